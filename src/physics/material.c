#include "physics/material.h"

#include <math.h>

bw_fluid bw_effective_fluid(int count, const bw_fluid *fluids, const double *saturations) {
    bw_fluid mix = {0};
    double compressibility = 0;
    for (int i = 0; i < count; i++) {
        mix.density += saturations[i] * fluids[i].density;
        mix.viscosity += saturations[i] * fluids[i].viscosity;
        compressibility += saturations[i] / fluids[i].bulk_modulus;
    }
    mix.bulk_modulus = 1 / compressibility;
    return mix;
}

double bw_default_tortuosity(double porosity) {
    return (1 + 1 / porosity) / 2;
}

bw_material bw_acoustic_material(double density, double vp) {
    return (bw_material){.kind = BW_ACOUSTIC, .density = density, .p_modulus = density * vp * vp};
}

bw_material bw_elastic_material(double density, double vp, double vs) {
    return (bw_material){.kind = BW_ELASTIC,
                         .density = density,
                         .p_modulus = density * vp * vp,
                         .shear_modulus = density * vs * vs};
}

bw_material bw_poroelastic_material(const bw_rock *rock, const bw_fluid *fluid) {
    const double phi = rock->porosity, alpha = 1 - rock->bulk_modulus / rock->grain_modulus;
    return (bw_material){
        .kind = BW_POROELASTIC,
        .density = (1 - phi) * rock->grain_density + phi * fluid->density,
        .p_modulus = rock->bulk_modulus + 4 * rock->shear_modulus / 3,
        .shear_modulus = rock->shear_modulus,
        .fluid_density = fluid->density,
        .fluid_inertia = rock->tortuosity * fluid->density / phi,
        .resistivity = fluid->viscosity / rock->permeability,
        .biot_coefficient = alpha,
        .biot_modulus = 1 / ((alpha - phi) / rock->grain_modulus + phi / fluid->bulk_modulus),
    };
}

bw_material bw_rescaled_material(const bw_material *material, double density, double speed,
                                 double time) {
    bw_material scaled = *material;
    const double modulus = density * speed * speed;
    scaled.density /= density;
    scaled.fluid_density /= density;
    scaled.fluid_inertia /= density;
    scaled.resistivity *= time / density;
    scaled.p_modulus /= modulus;
    scaled.shear_modulus /= modulus;
    scaled.biot_modulus /= modulus;
    scaled.attenuation.reference_frequency *= time;
    scaled.attenuation.band[0] *= time;
    scaled.attenuation.band[1] *= time;
    return scaled;
}

double bw_biot_frequency(const bw_material *material) {
    return material->resistivity / (2 * M_PI * material->fluid_inertia);
}
