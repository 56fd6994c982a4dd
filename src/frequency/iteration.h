/* Solves x = sweep(x) + sources for the face records, at one frequency and for some shots at once.
 */
#ifndef BW_FREQUENCY_ITERATION_H
#define BW_FREQUENCY_ITERATION_H

#include "frequency/forecast.h"
#include "frequency/taps.h"

/* BiCGStab works on passes of this many sweeps. Its vector updates cost as much as a sweep, and
 * end in a sum over all ranks; taking them a quarter as often adds only a tenth to the sweeps. */
enum { BW_SWEEPS_PER_PASS = 4 };

/* One shot's way to its solution. */
typedef struct {
    int shot;
    bw_krylov state;        /* the solution is its x */
    bw_krylov_step opening; /* of its next pass, whose closing step is the next one */
    bool done;
    void *start; /* a predicted solution, which x becomes after the first pass; or NULL */
    /* Sweeps; and the change that a pass makes to x, over the change that it makes to 0. */
    bw_convergence progress;
    bw_convergence halved; /* when BiCGStab's own estimate last was */
    double first, least;   /* that change to 0, and the least true residual */
    int fruitless;         /* restarts in a row */
    double complex rho;
    double complex sums[BW_MOST_SUMS]; /* of its last closing step */
} bw_trial;

typedef struct {
    bw_sweeper *sweeper;
    bw_taps *taps;
    const bw_solver_choice *choice;
    bw_index max_sweeps, sweeps_per_pass;
    bw_trial trials[BW_MOST_SHOTS];
    /* The trials solve in the vectors of these. Each shot has one, unless their depth is 1; then
     * each trial has, and starts from zero. */
    bw_history *histories;
    double complex (*partial_sums)[BW_MOST_SHOTS][BW_MOST_SUMS]; /* by thread */
    void *sent; /* for the relaxed iteration, which takes one shot: what each cell sent last */
} bw_iteration;

/* With `shots` to a sweep, and histories of that depth. */
size_t bw_iteration_bytes(const bw_sweeper *sweeper, int shots, int depth);
bw_status bw_iteration_create(bw_sweeper *sweeper, bw_taps *taps, int depth,
                              bw_iteration *iteration);

/* Whether the limit leaves room for a step of two passes, and a third to check it. */
static inline bool bw_may_continue(const bw_iteration *iteration, bw_convergence so_far) {
    return so_far.iterations + 3 * iteration->sweeps_per_pass <= iteration->max_sweeps;
}

/* Collective. Each trial ends at the tone's tolerance, at the limit of sweeps, or when its residual
 * stops falling; the caller must look at that. It is computed from the solution, never estimated.
 */
void bw_iterate(bw_iteration *iteration, int first_shot, int count);

/* Collective. Sweeps the solutions once more, which changes them, and has the taps read the cells.
 */
void bw_read_solutions(bw_iteration *iteration, int count);

#endif
