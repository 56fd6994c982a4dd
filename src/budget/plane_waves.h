/* The errors of an initial state that is a plane wave, or a pulse along one direction. */
#ifndef BW_BUDGET_PLANE_WAVES_H
#define BW_BUDGET_PLANE_WAVES_H

#include "budget/errors.h"
#include "budget/sides.h"

typedef struct {
    double travel, reading; /* misfits: from dispersion and dissipation, and at a point */
    int material;           /* in which the first is worst, and of which wave */
    bw_wave_kind kind;
} bw_plane_wave_error;

/* The worst over such entries of the case; zeros without any. */
bw_plane_wave_error bw_plane_wave_errors(const bw_model *model, const bw_model_side *sides,
                                         const bw_method_errors *method, double cell_scale);

#endif
