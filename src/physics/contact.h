/* What holds on a face: at the model's edge, and between two media. */
#ifndef BW_PHYSICS_CONTACT_H
#define BW_PHYSICS_CONTACT_H

#include "physics/medium.h"

typedef enum { BW_ABSORBING, BW_FREE, BW_RIGID, BW_PERIODIC } bw_boundary;

/* Of the face motions (u, w.n), the first `coupled` meet something beyond the face: the other
 * cell, or the impedance of an endless medium. The rest are held at zero, or else free of load. */
typedef struct {
    int coupled;
    bool rest_held;
} bw_contact;

/* A free surface is drained: the pore pressure vanishes there with the traction. */
static inline bw_contact bw_boundary_contact(const bw_medium *medium, bw_boundary boundary) {
    const int motions = bw_components(medium->motion) + medium->porous;
    return (bw_contact){boundary == BW_ABSORBING ? motions : 0, boundary == BW_RIGID};
}

/* Welded, with open pores between two porous media and no flow into one without pores. */
static inline bw_contact bw_interface_contact(const bw_medium *one, const bw_medium *other) {
    return (bw_contact){bw_components(one->motion) + (one->porous && other->porous), true};
}

#endif
