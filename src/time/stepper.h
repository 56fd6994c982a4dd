/* Advances a grid by cycles. */
#ifndef BW_TIME_STEPPER_H
#define BW_TIME_STEPPER_H

#include "time/excitation.h"

/* What each thread has to itself. */
typedef struct {
    char *scratch, *spare_state;
    bw_index runaway_cell; /* the first, or BW_NO_CELL */
    double runaway_time;
} bw_worker;

/* Told when the cells of a level below the top have reached a time within a cycle. */
typedef struct {
    void (*reached)(void *user, int level, double t);
    void *user;
} bw_step_watcher;

typedef struct {
    bw_grid *grid;
    bw_excitation excitation;
    double step; /* s, of a cycle */
    bw_worker *workers;
    uint64_t mark; /* of the memory before the programs */
} bw_stepper;

/* Collective. Sets the state at time 0. */
bw_status bw_stepper_create(bw_grid *grid, bw_stepper *stepper);

/* Writes the programs for a cycle in seconds. It releases all memory taken since the last call. */
bw_status bw_stepper_set_step(bw_stepper *stepper, double step);

/* Collective over neighbours. */
void bw_take_cycle(bw_stepper *stepper, double t, bw_step_watcher watcher);

/* The worker that met this rank's earliest runaway; or NULL. */
const bw_worker *bw_first_runaway(const bw_stepper *stepper);

/* This rank's useful floating-point operations for each finest step: none on idle lanes or on
 * zeros. */
double bw_step_operations(const bw_grid *grid);

#endif
