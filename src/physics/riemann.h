/* The Riemann problem on a face: from the states on both sides to the one between them.
 *
 * A state is the velocity a and the traction t of contact.h. A face may have a memory of its own:
 * first the traction that its slip has built up, and then what a stretch of its area needs. That of
 * an absorbing edge is its recent motion. Last come the states of a diffusion layer's network, and
 * what a stretch of the area needs for those. */
#ifndef BW_PHYSICS_RIEMANN_H
#define BW_PHYSICS_RIEMANN_H

#include "physics/contact.h"
#include "physics/network.h"
#include "physics/stretch.h"

enum {
    BW_MAX_FACE_MEMORY = 9 + BW_MAX_NETWORK + 2,
    BW_MEMORY_ROW = 2 * BW_FACE_MOTIONS,
    BW_MEMORY_COLUMN = 4 * BW_FACE_MOTIONS
};

/* Its columns are the own a and t, the other side's a and t, and the memory. Its rows are what the
 * own a and t change by to become the state between, and the memory's rate of change. */
typedef struct {
    int memory;
    double m[BW_MEMORY_ROW + BW_MAX_FACE_MEMORY][BW_MEMORY_COLUMN + BW_MAX_FACE_MEMORY];
} bw_riemann;

/* The media are those of a front, and `other` is NULL at the model's edge. With a stretch, tau n
 * and w.n are those on the stretched area, per unit of the true one. */
typedef struct {
    const bw_medium *own, *other;
    const bw_medium *outside; /* beyond an absorbing edge: the own, at the dominant frequency */
    bool remembers;           /* that edge matches the phase of its impedance too */
    double normal[3];
    bw_joint joint;
    bw_stretch stretch;
    bw_network layer; /* in series with the flow through open pores; see diffusion.h */
} bw_face;

/* Whether loss gives the impedance of a wave that travels a phase worth matching. */
bool bw_absorbs_with_memory(const bw_medium *outside);

/* Whether it may have a memory, whatever its media. */
static inline bool bw_may_remember(const bw_face *face) {
    return face->remembers || bw_slips(&face->joint) || bw_stretched_axes(&face->stretch) ||
           face->layer.order;
}

int bw_face_memory(const bw_face *face);

/* The place of the network's states in that memory. */
int bw_first_layer_memory(const bw_face *face);

/* Exact, and takes no energy from outside. */
bw_riemann bw_solve_riemann(const bw_face *face);

/* Within one medium: the mean, with every jump damped as if it moved at `speed`. */
bw_riemann bw_riemann_lax_friedrichs(const bw_face *face, double speed);

#endif
