/* What an absorbing side or a PML returns of a plane wave. */
#ifndef BW_BUDGET_ECHO_H
#define BW_BUDGET_ECHO_H

#include "budget/errors.h"
#include "budget/sides.h"
#include "physics/reflectivity.h"

/* A side at one frequency. All is 0 for one that only absorbs. */
typedef struct {
    double complex thickness; /* m, stretched */
    double floor;             /* what the layer returns at any angle, for being imperfect */
} bw_side_echo;

/* The model's layers must have been designed. */
bw_side_echo bw_echo_of_side(const bw_model *model, int side, const bw_method_errors *method,
                             double complex s);

/* Turns the reflection of an absorbing end of a stack into that of a PML which ends so. */
void bw_put_behind_pml(const bw_side_echo *echo, int direction, bw_layer_modes *layer);

/* Of a mode whose path is by a side at right angles to the strata. */
double bw_side_reflection(const bw_side_echo *echo, const bw_layer_modes *layer, int mode,
                          const bw_wave_path *path);

#endif
