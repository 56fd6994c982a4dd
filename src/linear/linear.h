/* A sparse complex system that is assembled and solved again at each frequency. Its unknowns are
 * scaled to a diagonal of size 1, and the residual is that of the scaled system. */
#ifndef BW_LINEAR_LINEAR_H
#define BW_LINEAR_LINEAR_H

#include "linear/pattern.h"

#include <complex.h>

enum { BW_MOST_SIDES = 16 };

typedef struct {
    bw_index iterations;
    double residual;
} bw_convergence;

static inline void bw_add_convergence(bw_convergence *total, bw_convergence more) {
    total->iterations += more.iterations;
    total->residual = more.residual > total->residual ? more.residual : total->residual;
}

/* Someone to tell how a long solve is going. */
typedef struct {
    void (*call)(void *user, bw_convergence so_far); /* may be NULL */
    void *user;
} bw_listener;

static inline void bw_tell(const bw_listener *listener, bw_convergence so_far) {
    if (listener->call)
        listener->call(listener->user, so_far);
}

typedef struct {
    int row_count, column_count;
    const bw_strip *rows, *columns;
    const double complex *values; /* by rows */
} bw_patch;

/* What each kind of solver starts with. All but `add` are collective. A failure's message gives the
 * cause and a remedy, but no place. */
typedef struct bw_linear {
    bw_status (*clear)(struct bw_linear *linear);
    bw_status (*add)(struct bw_linear *linear, const bw_patch *patch); /* to any rank's rows */
    bw_status (*factorise)(struct bw_linear *linear);
    /* Each of the `count` sides has this rank's rows, and becomes its solution. Adds to the
     * iterations, and keeps the worst residual. */
    bw_status (*solve)(struct bw_linear *linear, int count, double complex *sides,
                       bw_convergence *reached);
    void (*destroy)(struct bw_linear *linear);
    double bytes; /* that it will take on this rank, beyond the context's memory */
    /* NULL, or a diagonal that the assembly fills for this rank's rows. A preconditioner is built
     * with it added to the matrix. */
    double complex *damping;
    int most_sides; /* at once */
    bw_listener listener;
} bw_linear;

/* Collective. Divides a vector by its norm, and returns that. */
double bw_normalise(const bw_team *team, double complex *values, size_t count);

#endif
