/* The detail of a model that its cells lose: the edges of regions that do not lie on faces, and the
 * variation of grids inside cells. Both functions are collective. */
#ifndef BW_MODEL_DETAIL_H
#define BW_MODEL_DETAIL_H

#include "model/model.h"

/* The volume that lies on the wrong side of some region's `inside`, judged by the cells' bounding
 * boxes. It is 0 if all their edges lie on faces. */
double bw_misplaced_volume(const bw_model *model);

enum { BW_MOST_HALVINGS = 5 };

typedef struct {
    /* By axis, and by how often the cells are halved along it: the integral over the material of
     * the grid's variance inside cells, each relative to the square of the cell's largest value. */
    double lost[3][BW_MOST_HALVINGS + 1];
    double worst; /* the greatest such variance in a cell that is not halved */
} bw_lost_variation;

bw_status bw_measure_lost_variation(const bw_model *model, int material, int grid,
                                    bw_lost_variation *variation);

#endif
