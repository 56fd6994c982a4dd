/* Rock physics: from what a laboratory measures to the constants of the wave equations. */
#ifndef BW_PHYSICS_MATERIAL_H
#define BW_PHYSICS_MATERIAL_H

#include "physics/attenuation.h"
#include "physics/stiffness.h"

typedef enum { BW_ELASTIC, BW_POROELASTIC, BW_ACOUSTIC } bw_material_kind;
typedef enum { BW_DARCY, BW_JKD } bw_drag;
typedef enum { BW_ISOTROPIC, BW_THOMSEN, BW_CONSTANTS } bw_elasticity;

enum { BW_MAX_FLUIDS = 16 };

typedef struct {
    double density;      /* kg/m3 */
    double bulk_modulus; /* Pa */
    double viscosity;    /* Pa s */
    double saturation;   /* negative for whatever the other fluids leave */
} bw_fluid;

/* A material as its user describes it, in its own axes. */
typedef struct {
    bw_material_kind kind;
    bw_elasticity elasticity;
    double density, vp, vs;             /* kg/m3 and m/s, without pores */
    double bulk_modulus, shear_modulus; /* Pa, of a dry frame */
    bw_thomsen thomsen;
    bw_stiffness constants; /* on and above the diagonal */
    double tilt, azimuth;   /* degrees */
    double grain_density;   /* kg/m3 */
    double grain_modulus;   /* Pa */
    double porosity;
    double permeability[3]; /* m2 */
    double tortuosity[3];   /* 0 for the default */
    int fluid_count;
    bw_fluid fluids[BW_MAX_FLUIDS];
    bw_drag drag;
    bw_attenuation attenuation;
} bw_recipe;

typedef struct {
    bw_material_kind kind;
    bool isotropic;
    double density;                    /* rho, kg/m3, of the whole */
    bw_stiffness stiffness;            /* dry, on the model's axes */
    double fluid_density;              /* rho_f, kg/m3 */
    double axes[3][3];                 /* unit vectors, along which the next two are given */
    double fluid_inertia[3];           /* g, kg/m3 */
    double resistivity[3];             /* b, Pa s/m2 */
    double biot_coefficient[BW_VOIGT]; /* alpha */
    double biot_modulus; /* M, Pa; not positive for a frame too stiff for its grains */
    bw_drag drag;
    bw_attenuation attenuation;
} bw_material;

/* The saturation of one fluid, with a negative one worked out. */
double bw_saturation(const bw_recipe *recipe, int fluid);

double bw_default_tortuosity(double porosity);

/* The mesh's last axis is the vertical: Thomsen's axis of symmetry, and the one that a tilt turns
 * towards x. The azimuth then turns all about z, from x towards y. */
bw_material bw_make_material(const bw_recipe *recipe, int dimension);

/* The same material, measured in other units than kg/m3, m/s and s. */
bw_material bw_rescaled_material(const bw_material *material, double density, double speed,
                                 double time);

/* Whether it has attenuation or JKD drag. */
bool bw_has_memory(const bw_material *material);

/* JKD drag along one of the material's axes is Darcy's times the factor of s / rate. The rate, in
 * 1/s, is 0 where that does not apply. */
double bw_jkd_rate(const bw_material *material, int axis);
double complex bw_jkd_factor(double complex x);

/* Hz, for flow along a unit vector; above it inertia governs the pore flow, below it viscosity. */
double bw_biot_frequency(const bw_material *material, const double direction[3]);

#endif
