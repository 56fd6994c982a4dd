/* Single cells that the budget must not miss, wherever they lie. */
#ifndef BW_BUDGET_LANDMARKS_H
#define BW_BUDGET_LANDMARKS_H

#include "budget/standin.h"

typedef struct {
    double centre[3], cell_size; /* m */
    int material;
    /* The amplitude of a wave that goes by the cell, over that of the direct one; 0 if there is no
     * such cell. */
    double weight;
} bw_landmark;

/* All collective. The first is the material of the cell nearest a point, among those of a wanted
 * material unless that is BW_ANY_MATERIAL. */
int bw_material_near(const bw_model *model, const double point[3], int wanted);

/* Among the cells that a wave can visit within the record and that are far slower than anything in
 * the soundings, the one with the most wavelengths for its weight. */
bw_landmark bw_find_slow_cell(const bw_model *model, const bw_spread *spread,
                              const bw_sounding *soundings, int count);

/* Likewise, the cell whose gridded values differ most from a neighbour's. */
bw_landmark bw_find_steep_cell(const bw_model *model, const bw_spread *spread);

#endif
