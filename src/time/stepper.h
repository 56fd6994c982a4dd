/* Advances a grid by steps. */
#ifndef BW_TIME_STEPPER_H
#define BW_TIME_STEPPER_H

#include "time/excitation.h"

typedef struct {
    bw_grid *grid;
    bw_excitation excitation;
    double step; /* s */
    void *scratch;
    uint64_t mark;         /* of the memory before the programs */
    bw_index runaway_cell; /* the first, or BW_NO_CELL */
    double runaway_time;
} bw_stepper;

/* Collective. Sets the state at time 0. */
bw_status bw_stepper_create(bw_grid *grid, bw_stepper *stepper);

/* Writes the programs for a step in seconds. It releases all memory taken since the last call. */
bw_status bw_stepper_set_step(bw_stepper *stepper, double step);

/* Collective over neighbours. */
void bw_take_step(bw_stepper *stepper, double t);

/* This rank's useful floating-point operations in a step: none on idle lanes or on zeros. */
double bw_step_operations(const bw_grid *grid);

#endif
