/* What is said of the nonconforming element, whichever way it is solved. */
#ifndef BW_FREQUENCY_NONCONFORMING_H
#define BW_FREQUENCY_NONCONFORMING_H

#include "output/solver.h"

bw_phrase bw_object_to_element(const bw_model *model);

/* Starts the description, and sets what the element needs of a mesh. */
void bw_describe_element(bw_plan *plan);

#endif
