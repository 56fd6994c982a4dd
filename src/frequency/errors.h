/* What the elements in frequency tell the error budget. */
#ifndef BW_FREQUENCY_ERRORS_H
#define BW_FREQUENCY_ERRORS_H

#include "output/solver.h"

bw_foresight bw_foresee_frequency;
bw_tightening bw_tighten_frequency;

/* Each element's part of the first: its errors, and the cost of so many frequencies. */
typedef void bw_element_foresight(const bw_model *model, const bw_case *trial,
                                  const bw_census *census, double frequencies,
                                  bw_method_errors *method);
bw_element_foresight bw_foresee_nonconforming, bw_foresee_interior;

/* Collective. The cost of factorising a matrix with so many unknowns in a cell. */
void bw_foresee_factors(const bw_model *model, const bw_case *trial, double unknowns, double row,
                        double frequencies, bw_method_errors *method);

#endif
