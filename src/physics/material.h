/* Rock physics: from what a laboratory measures to the constants of the wave equations. */
#ifndef BW_PHYSICS_MATERIAL_H
#define BW_PHYSICS_MATERIAL_H

#include "physics/attenuation.h"

typedef enum { BW_ELASTIC, BW_POROELASTIC, BW_ACOUSTIC } bw_material_kind;
typedef enum { BW_DARCY, BW_JKD } bw_drag;

typedef struct {
    double density;      /* kg/m3 */
    double bulk_modulus; /* Pa */
    double viscosity;    /* Pa s */
} bw_fluid;

typedef struct {
    double grain_density; /* kg/m3 */
    double grain_modulus; /* Pa */
    double bulk_modulus;  /* Pa, of the dry frame */
    double shear_modulus; /* Pa */
    double porosity;
    double permeability; /* m2 */
    double tortuosity;
} bw_rock;

typedef struct {
    bw_material_kind kind;
    double density;          /* rho, kg/m3, of the whole */
    double p_modulus;        /* Pa, dry */
    double shear_modulus;    /* Pa */
    double fluid_density;    /* rho_f, kg/m3 */
    double fluid_inertia;    /* g, kg/m3 */
    double resistivity;      /* b, Pa s/m2 */
    double biot_coefficient; /* alpha */
    double biot_modulus;     /* M, Pa; not positive for a frame too stiff for its grains */
    bw_drag drag;
    bw_attenuation attenuation;
} bw_material;

/* The single fluid that stands for finely mixed ones. The saturations add up to 1. */
bw_fluid bw_effective_fluid(int count, const bw_fluid *fluids, const double *saturations);

double bw_default_tortuosity(double porosity);

/* All are lossless, and the last has Darcy's drag. */
bw_material bw_acoustic_material(double density, double vp);
bw_material bw_elastic_material(double density, double vp, double vs);
bw_material bw_poroelastic_material(const bw_rock *rock, const bw_fluid *fluid);

/* The same material, measured in other units than kg/m3, m/s and s. */
bw_material bw_rescaled_material(const bw_material *material, double density, double speed,
                                 double time);

/* Hz; above it inertia governs the pore flow, below it viscosity. */
double bw_biot_frequency(const bw_material *material);

#endif
