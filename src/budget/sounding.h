/* A sounding is the model along one straight line, taken as a stack of flat, isotropic strata. */
#ifndef BW_BUDGET_SOUNDING_H
#define BW_BUDGET_SOUNDING_H

#include "budget/crossings.h"

typedef struct {
    double low, high; /* m */
    int material;
    bw_material constants;
    bw_cell_span span; /* of its cells */
    bw_joint above;
} bw_stratum;

typedef struct {
    int axis, count;
    bw_stratum *strata; /* rising; there are none if the line misses the mesh */
    bw_joint end[2];    /* the lower and the upper */
    bool at_pml[2];     /* that end is the inner edge of a PML */
} bw_sounding;

/* Collective. Like cells are joined, and then less like ones, until there are few strata. */
bw_status bw_take_sounding(const bw_model *model, int axis, const double point[3],
                           bw_sounding *sounding);

/* Collective. Two soundings that differ only inside the gridded cells that vary most: the first has
 * those cells' values, and the second the grids'. The lost variation of the whole line is `scale`
 * times that of those cells; it is 0 if no cell varies. */
bw_status bw_take_fine_soundings(const bw_model *model, int axis, const double point[3],
                                 bw_sounding pair[2], double *scale);

bool bw_soundings_are_alike(const bw_sounding *a, const bw_sounding *b);

#endif
