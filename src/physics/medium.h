/* A material at one frequency, in the form that all media share:
 *
 *     s^2 (mass) q = div (stiffness) strain(q) + f,     q = (u, w).
 *
 * Strain is (xx, yy, zz, 2 yz, 2 xz, 2 xy, div w), and stress is (tau in that order, -p). */
#ifndef BW_PHYSICS_MEDIUM_H
#define BW_PHYSICS_MEDIUM_H

#include "physics/material.h"

enum { BW_STRAINS = 7, BW_FLUID_STRAIN = 6 };

/* Which components of u a model has: one per axis of the mesh, or z alone for SH waves. */
typedef struct {
    int dimension;
    bool anti_plane;
} bw_motion;

static inline int bw_components(bw_motion motion) {
    return motion.anti_plane ? 1 : motion.dimension;
}

static inline int bw_component_axis(bw_motion motion, int component) {
    return motion.anti_plane ? 2 : component;
}

/* A bit for each strain of u that the motion has. */
unsigned bw_loaded_strains(bw_motion motion);

/* Whether the motion would pull on a component that it lacks. If so, names two strains at fault. */
bool bw_leaves_motion(const bw_material *material, bw_motion motion, int strains[2]);

/* What multiplies the material's constants at one frequency. */
typedef struct {
    double complex p, shear, biot, drag[3];
} bw_factors;

bw_factors bw_factors_at(const bw_material *material, double complex s);

typedef struct {
    bw_motion motion;
    double complex s;
    bool isotropic;
    bool solid;  /* it has a u; a fluid has w alone, with M its modulus and g its density */
    bool porous; /* fluid crosses faces; not so for SH waves, where w is folded into the density */
    double complex stiffness[BW_STRAINS][BW_STRAINS]; /* Pa */
    double complex density;                           /* kg/m3; the mass of u */
    double complex fluid_density;                     /* between u and w */
    double axes[3][3];                                /* along which the next two are given */
    double complex fluid_inertia[3];                  /* of w: g + drag / s */
    double complex drag[3];                           /* Pa s/m2 */
} bw_medium;

bool bw_is_porous(const bw_material *material, bw_motion motion);

/* The dry stiffness is shear C + (p - shear) P e e', with the mean P modulus and the squeeze e of
 * stiffness.h. That puts qp on the P modulus and qs on the shear modulus of an isotropic solid. */
bw_medium bw_medium_with(const bw_material *material, bw_motion motion, double complex s,
                         const bw_factors *factors);
bw_medium bw_medium_at(const bw_material *material, bw_motion motion, double complex s);

/* Pressure is row . strain: the pore pressure, or -tr(tau)/3 where there are no pores. */
void bw_pressure_row(const bw_medium *medium, double complex row[BW_STRAINS]);

/* The traction on a plane of the given normal, per normal derivative of u, with no flow. */
void bw_normal_stiffness(const bw_medium *medium, const double normal[3],
                         double complex stiffness[3][3]);

#endif
