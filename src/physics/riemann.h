/* The Riemann problem on a face: from the states on both sides to the one between them.
 *
 * A state is a velocity a and a traction t, each side's along its own outward normal. The normal
 * part is (u.n, w.n; n.tau.n, -p), and each tangential part (u; tau.n). */
#ifndef BW_PHYSICS_RIEMANN_H
#define BW_PHYSICS_RIEMANN_H

#include "physics/contact.h"

/* (The state between) - (own state), as a matrix on (own state, other state). */
typedef struct {
    double normal[4][8];
    double tangential[2][4];
} bw_riemann;

/* Both are exact, for media without loss, and take no energy from outside. */
bw_riemann bw_riemann_at_interface(const bw_medium *own, const bw_medium *other);
bw_riemann bw_riemann_at_boundary(const bw_medium *own, bw_boundary boundary);

/* Within one medium: the mean, with every jump damped as if it moved at `speed`. */
bw_riemann bw_riemann_lax_friedrichs(const bw_medium *medium, double speed);

#endif
