/* Solves y = map(y) + c by PETSc's GMRES, or by repeating the map with relaxation. */
#ifndef BW_LINEAR_FIXED_POINT_H
#define BW_LINEAR_FIXED_POINT_H

#include "linear/linear.h"
#include "linear/session.h"

/* Fill in all but the last two. */
typedef struct {
    bw_session *session;
    const bw_team *team;
    bw_index size; /* on this rank */
    /* Linear and collective; it fails on all ranks or on none. */
    bw_status (*map)(void *user, const double complex *in, double complex *out);
    void *user;
    double relaxation; /* 0 for GMRES */
    bw_index most_iterations;
    bw_listener listener;
    double tolerance; /* PETSc's options may change it */
    struct bw_fixed_point_objects *objects;
} bw_fixed_point;

double bw_fixed_point_bytes(const bw_fixed_point *problem);

/* Collective. It is to be destroyed even after a failure. */
bw_status bw_fixed_point_create(bw_fixed_point *problem);
void bw_fixed_point_destroy(bw_fixed_point *problem);

/* Collective. Replaces c by y, with a residual of at most `share` of the tolerance, relative to c.
 * If that is not reached, `cause` says why, and is otherwise NULL. */
bw_status bw_find_fixed_point(bw_fixed_point *problem, double share, double complex *values,
                              bw_convergence *reached, const char **cause);

#endif
