/* What holds on a face: at the model's edge, and between two media. */
#ifndef BW_PHYSICS_CONTACT_H
#define BW_PHYSICS_CONTACT_H

#include "physics/waves.h"

/* The outer faces of a perfectly matched layer absorb. */
typedef enum { BW_ABSORBING, BW_FREE, BW_RIGID, BW_PERIODIC, BW_PML, BW_BOUNDARIES } bw_boundary;

/* What the case says of a face. All zeros is an absorbing edge, or a weld with open pores. */
typedef struct {
    bw_boundary boundary;
    int sealed; /* not a bool, so that joints can be compared as bytes */
    double normal_compliance, tangential_compliance; /* m/Pa */
} bw_joint;

static inline bool bw_slips(const bw_joint *joint) {
    return joint->normal_compliance > 0 || joint->tangential_compliance > 0;
}

/* Each side has the motion a = (u, w.n) and the traction t = (tau n, -p), with its own outward
 * normal. They meet through the multipliers lambda from `first` up to `end`:
 *
 *     t = G' lambda on each side,     G a + G a (of the other) + compliance lambda = 0.
 *
 * A multiplier has the place of the motion that it joins. Seen from the other side, those of u
 * change their sign. Each side's motions from `held` on are zero; whatever else no multiplier
 * reaches is free of load. */
typedef struct {
    int first, end, held[2];
    double g[2][BW_FACE_MOTIONS][BW_FACE_MOTIONS]; /* of the own side, and the other */
    double along_normal[3][3];                     /* projects u on the normal */
} bw_contact;

/* `other` is NULL at the model's edge. Beyond an absorbing one lies the same medium. */
bw_contact bw_contact_of(const bw_medium *own, const bw_medium *other, const double normal[3],
                         const bw_joint *joint);

/* An entry of the matrix that has one value along the normal, and another across it. */
static inline double bw_across_face(const bw_contact *contact, double normal, double tangential,
                                    int a, int b) {
    return normal * contact->along_normal[a][b] +
           tangential * ((a == b) - contact->along_normal[a][b]);
}

#endif
