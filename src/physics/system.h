/* A material's equations in time, as a first-order system of velocities v and stresses s:
 *
 *     mass v_t = force(s) - drag v,     s_t = stiffness strain(v).
 *
 * The velocities come in one or two groups, of a component each per axis of the motion: those of u
 * and of w, whichever the medium has. The stresses are those of medium.h that the motion loads. */
#ifndef BW_PHYSICS_SYSTEM_H
#define BW_PHYSICS_SYSTEM_H

#include "physics/medium.h"
#include "physics/source.h"

enum {
    BW_MAX_VELOCITIES = 6,
    BW_MAX_VARIABLES = BW_MAX_VELOCITIES + BW_STRAINS,
    BW_MAX_TERMS = 12
};

/* The derivative of this velocity along the axis adds to the strain; and so that of the stress adds
 * to the force on the velocity. */
typedef struct {
    int velocity, axis, stress;
} bw_term;

typedef struct {
    bw_medium medium; /* without loss or drag: what a wave front meets */
    int groups, components, velocities, stresses, term_count;
    int strain_of[BW_STRAINS]; /* the place of each stress in medium.h's order */
    bw_term terms[BW_MAX_TERMS];
    double stiffness[BW_STRAINS][BW_STRAINS], compliance[BW_STRAINS][BW_STRAINS];
    double pressure[BW_STRAINS];           /* the recorded pressure is this . s */
    double mass[2][2], inverse_mass[2][2]; /* between groups */
    /* mass^-1 drag is `relaxation` times this projector, onto flow that carries no momentum. */
    double relaxing[2][2];
    double relaxation; /* 1/s */
    double speed;      /* m/s, of the fastest wave */
    /* Over that speed, the greatest of the other speeds and of the share of a normal stress that
     * acts across it. It is 1 for a fluid, and at least 1/2. */
    double sideways;
} bw_system;

bw_system bw_system_of(const bw_material *material, bw_motion motion);

static inline int bw_variables(const bw_system *system) {
    return system->velocities + system->stresses;
}

/* The variables are the velocities, then the stresses. The energy density is x' form x. */
void bw_energy_form(const bw_system *system, double *form);

/* Per unit of delta: the source's force on each velocity, per s(t); then the stress that it takes
 * away, which is how a moment acts. */
void bw_source_strengths(const bw_system *system, const bw_source *source, double *strengths);

/* Whether the medium can carry the moment. A fluid has pressure only. */
bool bw_carries_moment(const bw_material *material, bw_motion motion, const bw_source *source);

#endif
