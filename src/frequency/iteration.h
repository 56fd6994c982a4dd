/* Solves x = sweep(x) + sources for the face records, at one frequency. */
#ifndef BW_FREQUENCY_ITERATION_H
#define BW_FREQUENCY_ITERATION_H

#include "frequency/taps.h"

typedef struct {
    bw_index sweeps;
    double residual; /* |sweep(x) + sources - x| over its value at x = 0; never an estimate */
} bw_convergence;

typedef struct {
    bw_taps *taps;
    const bw_solver_choice *choice;
    bw_index max_sweeps;
    bw_krylov state; /* the solution is its x */
    void *sent;      /* for the relaxed iteration: what each cell sent last */
    void (*heartbeat)(void *user, bw_convergence so_far); /* may be NULL */
    void *user;
} bw_iteration;

size_t bw_iteration_bytes(const bw_sweeper *sweeper, const bw_solver_choice *choice);
bw_status bw_iteration_create(bw_taps *taps, const bw_solver_choice *choice,
                              bw_iteration *iteration);

/* Collective. Ends at the tolerance, at the limit of sweeps, or when the residual stops falling;
 * the caller must look at it. */
bw_convergence bw_iterate(bw_iteration *iteration);

#endif
