/* Point sources: f = (force delta - moment . grad delta) s(t). */
#ifndef BW_PHYSICS_SOURCE_H
#define BW_PHYSICS_SOURCE_H

#include "physics/medium.h"
#include "physics/wavelet.h"

typedef struct {
    double force[3];  /* N, by axis; per metre in 2D and per square metre in 1D */
    double moment[6]; /* N m, in Voigt order; likewise */
    bw_wavelet wavelet;
} bw_source;

/* The part of the moment that works on one of the strains of medium.h. */
static inline double bw_source_moment(const bw_source *source, bool in_solid, int strain) {
    if (in_solid)
        return strain == BW_FLUID_STRAIN ? 0 : source->moment[strain];
    return strain == BW_FLUID_STRAIN ? source->moment[0] : 0;
}

/* Whether the material can carry the moment. A fluid has pressure only. */
static inline bool bw_carries_moment(const bw_material *material, bw_motion motion,
                                     const bw_source *source) {
    bool isotropic = source->moment[3] == 0 && source->moment[4] == 0 && source->moment[5] == 0;
    for (int i = 1; i < motion.dimension; i++)
        isotropic &= source->moment[i] == source->moment[0];
    return isotropic || material->kind != BW_ACOUSTIC;
}

#endif
