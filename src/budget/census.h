/* What a method's cost rests on, from an even sample of the cells. */
#ifndef BW_BUDGET_CENSUS_H
#define BW_BUDGET_CENSUS_H

#include "model/model.h"

/* All but the first are means over the cells. A cell's rate is its fastest speed times its surface
 * over twice its volume. */
typedef struct {
    double highest_rate, rate; /* 1/s */
    double motions;            /* on a face: the components of u, and w.n */
    double simplices, lossy, gridded;
} bw_census;

/* Whether a cell is one of the sample, which does not depend on the partition. */
bool bw_is_in_census(const bw_model *model, bw_index cell);

/* Collective. */
bw_census bw_take_census(const bw_model *model);

#endif
