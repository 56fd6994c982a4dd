/* Solves x = sweep(x) + sources for the face records, at one frequency. */
#ifndef BW_FREQUENCY_ITERATION_H
#define BW_FREQUENCY_ITERATION_H

#include "frequency/taps.h"

/* BiCGStab works on passes of this many sweeps. Its vector updates cost as much as a sweep, and
 * end in a sum over all ranks; taking them a quarter as often adds only a tenth to the sweeps. */
enum { BW_SWEEPS_PER_PASS = 4 };

typedef struct {
    bw_index sweeps;
    double residual; /* the change that a pass makes to x, over the change that it makes to 0 */
} bw_convergence;

typedef struct {
    bw_taps *taps;
    const bw_solver_choice *choice;
    bw_index max_sweeps, sweeps_per_pass;
    bw_krylov state; /* the solution is its x */
    void *sent;      /* for the relaxed iteration: what each cell sent last */
    void (*heartbeat)(void *user, bw_convergence so_far); /* may be NULL */
    void *user;
} bw_iteration;

size_t bw_iteration_bytes(const bw_sweeper *sweeper, const bw_solver_choice *choice);
bw_status bw_iteration_create(bw_taps *taps, const bw_solver_choice *choice,
                              bw_iteration *iteration);

/* Whether the limit leaves room for a step of two passes, and a third to check it. */
static inline bool bw_may_continue(const bw_iteration *iteration, bw_convergence so_far) {
    return so_far.sweeps + 3 * iteration->sweeps_per_pass <= iteration->max_sweeps;
}

/* Collective. Ends at the tolerance, at the limit of sweeps, or when the residual stops falling;
 * the caller must look at it. It is computed from the solution, never estimated. */
bw_convergence bw_iterate(bw_iteration *iteration);

#endif
