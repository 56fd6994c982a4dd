/* A material's equations in time, as a first-order system of velocities v and stresses s:
 *
 *     mass v_t = force(s) - drag v,     s_t = stiffness strain(v),
 *
 * where the drag and the stiffness may have memory. The velocities come in one or two groups, of a
 * component each per axis of the motion: those of u and of w, whichever the medium has. The
 * stresses are those of medium.h that the motion loads. */
#ifndef BW_PHYSICS_SYSTEM_H
#define BW_PHYSICS_SYSTEM_H

#include "physics/maxwell.h"
#include "physics/source.h"

enum {
    BW_MAX_VELOCITIES = 6,
    BW_MAX_VARIABLES = BW_MAX_VELOCITIES + BW_STRAINS,
    BW_MAX_MEMORY = (3 + BW_STRAINS) * BW_MAX_MECHANISMS,
    BW_MAX_UNKNOWNS_IN_TIME = BW_MAX_VARIABLES + BW_MAX_MEMORY,
    BW_MAX_TERMS = 12
};

/* The derivative of this velocity along the axis adds to the strain; and so that of the stress adds
 * to the force on the velocity. */
typedef struct {
    int velocity, axis, stress;
} bw_term;

/* Both equations have one form. The velocities answer the forces, and the stresses the strain
 * rates, as a sum of modes. A mode's input is `in` . those, and its amplitude
 *
 *     dual . variables = sum over its branches of weight / (s + rate) times the input.
 *
 * Each branch but the first has a memory variable, which is its input over s + rate. */
typedef struct {
    double in[BW_STRAINS], out[BW_STRAINS], dual[BW_STRAINS];
    int branches, first_memory; /* among all unknowns */
    double weight[BW_MAX_STATES], rate[BW_MAX_STATES];
} bw_mode;

/* The modes of the velocities or of the stresses; there are as many as variables. */
typedef struct {
    int first, count;
    bw_mode mode[BW_STRAINS];
} bw_modes;

enum { BW_VELOCITIES, BW_STRESSES };

typedef struct {
    bw_medium medium; /* what a wave front meets */
    int groups, components, velocities, stresses, memories, term_count;
    int strain_of[BW_STRAINS]; /* the place of each stress in medium.h's order */
    bw_term terms[BW_MAX_TERMS];
    bw_modes modes[2];
    double stiffness[BW_STRAINS][BW_STRAINS]; /* unrelaxed */
    double pressure[BW_MAX_UNKNOWNS_IN_TIME]; /* the recorded pressure is this . unknowns */
    double relaxation;                        /* 1/s, the highest rate of any branch */
    /* A simple system has no memory, and the same mass and drag along each axis. Then these hold
     * between the groups; mass^-1 drag is `relaxation` times the last, a projector onto flow that
     * carries no momentum. */
    bool simple;
    double mass[2][2], inverse_mass[2][2], relaxing[2][2];
} bw_system;

bw_system bw_system_of(const bw_material *material, const bw_fit *fit, bw_motion motion);

/* The part of that which finds the modes, the memory and the pressure. */
void bw_find_modes(const bw_material *material, const bw_fit *fit, bw_system *system);

/* The unknowns are the velocities, the stresses, and then the memory. */
static inline int bw_variables(const bw_system *system) {
    return system->velocities + system->stresses;
}

static inline int bw_unknowns(const bw_system *system) {
    return bw_variables(system) + system->memories;
}

/* From a mode's input to its amplitude, which is the last state; the others are its memory. */
bw_filter bw_mode_filter(const bw_mode *mode);

/* Equal for systems that differ only in the size of their numbers. */
uint64_t bw_system_pattern(const bw_system *system);

/* The energy density is x' form x, over the unknowns. */
void bw_energy_form(const bw_system *system, double *form);

/* Per unit of delta: the source's force on each velocity, per s(t); then the stress that it takes
 * away, which is how a moment acts. */
void bw_source_strengths(const bw_system *system, const bw_source *source, double *strengths);

#endif
