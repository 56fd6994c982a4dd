#include "physics/material.h"

#include "base/vector3.h"

double bw_saturation(const bw_recipe *recipe, int fluid) {
    if (recipe->fluids[fluid].saturation >= 0)
        return recipe->fluids[fluid].saturation;
    double rest = 1;
    for (int i = 0; i < recipe->fluid_count; i++)
        rest -= i == fluid ? 0 : recipe->fluids[i].saturation;
    return fmax(rest, 0);
}

/* The single fluid that stands for finely mixed ones. */
static bw_fluid effective_fluid(const bw_recipe *recipe) {
    bw_fluid mix = {0};
    double compressibility = 0;
    for (int i = 0; i < recipe->fluid_count; i++) {
        const double saturation = bw_saturation(recipe, i);
        mix.density += saturation * recipe->fluids[i].density;
        mix.viscosity += saturation * recipe->fluids[i].viscosity;
        compressibility += saturation / recipe->fluids[i].bulk_modulus;
    }
    mix.bulk_modulus = 1 / compressibility;
    return mix;
}

double bw_default_tortuosity(double porosity) {
    return (1 + 1 / porosity) / 2;
}

/* Turns the axes in the plane of two of the model's, exactly so by right angles. */
static void turn(double axes[3][3], int from, int towards, double degrees) {
    double cosine = cos(degrees * M_PI / 180), sine = sin(degrees * M_PI / 180);
    if (fmod(degrees, 90) == 0) {
        cosine = round(cosine);
        sine = round(sine);
    }
    for (int a = 0; a < 3; a++) {
        const double x = axes[a][from], y = axes[a][towards];
        axes[a][from] = cosine * x - sine * y;
        axes[a][towards] = sine * x + cosine * y;
    }
}

static bw_stiffness own_stiffness(const bw_recipe *recipe, int vertical) {
    if (recipe->elasticity == BW_CONSTANTS) {
        bw_stiffness whole = recipe->constants;
        for (int i = 0; i < BW_VOIGT; i++)
            for (int j = 0; j < i; j++)
                whole.c[i][j] = whole.c[j][i];
        return whole;
    }
    const bool frame = recipe->kind == BW_POROELASTIC;
    const double shear = frame ? recipe->shear_modulus : recipe->density * recipe->vs * recipe->vs;
    const double p =
        frame ? recipe->bulk_modulus + 4 * shear / 3 : recipe->density * recipe->vp * recipe->vp;
    return recipe->elasticity == BW_THOMSEN
               ? bw_thomsen_stiffness(p, shear, recipe->thomsen, vertical)
               : bw_isotropic_stiffness(p, shear);
}

static void saturate(const bw_recipe *recipe, bw_material *material) {
    const bw_fluid fluid = effective_fluid(recipe);
    const bw_mean_stiffness dry = bw_average_stiffness(&material->stiffness);
    const double phi = recipe->porosity, share = dry.bulk_modulus / recipe->grain_modulus;
    material->density = (1 - phi) * recipe->grain_density + phi * fluid.density;
    material->fluid_density = fluid.density;
    material->biot_modulus =
        1 / ((1 - phi - share) / recipe->grain_modulus + phi / fluid.bulk_modulus);
    for (int k = 0; k < BW_VOIGT; k++)
        material->biot_coefficient[k] = (k < 3) - share * dry.squeeze[k];
    for (int a = 0; a < 3; a++) {
        const double tortuosity =
            recipe->tortuosity[a] ? recipe->tortuosity[a] : bw_default_tortuosity(phi);
        material->fluid_inertia[a] = tortuosity * fluid.density / phi;
        material->resistivity[a] = fluid.viscosity / recipe->permeability[a];
        material->isotropic &= material->fluid_inertia[a] == material->fluid_inertia[0] &&
                               material->resistivity[a] == material->resistivity[0];
    }
}

bw_material bw_make_material(const bw_recipe *recipe, int dimension) {
    bw_material material = {.kind = recipe->kind,
                            .isotropic = recipe->elasticity == BW_ISOTROPIC,
                            .density = recipe->density,
                            .stiffness = own_stiffness(recipe, dimension - 1),
                            .drag = recipe->drag,
                            .attenuation = recipe->attenuation};
    bw_pad_identity(0, material.axes);
    if (recipe->tilt != 0 || recipe->azimuth != 0) {
        turn(material.axes, dimension - 1, 0, recipe->tilt);
        turn(material.axes, 0, 1, recipe->azimuth);
        if (!material.isotropic)
            material.stiffness =
                bw_turned_stiffness(&material.stiffness, ((const bw_material *)&material)->axes);
    }
    if (recipe->kind == BW_POROELASTIC)
        saturate(recipe, &material);
    return material;
}

bw_material bw_rescaled_material(const bw_material *material, double density, double speed,
                                 double time) {
    bw_material scaled = *material;
    const double modulus = density * speed * speed;
    scaled.density /= density;
    scaled.fluid_density /= density;
    for (int a = 0; a < 3; a++) {
        scaled.fluid_inertia[a] /= density;
        scaled.resistivity[a] *= time / density;
    }
    for (int k = 0; k < BW_VOIGT * BW_VOIGT; k++)
        scaled.stiffness.c[k / BW_VOIGT][k % BW_VOIGT] /= modulus;
    scaled.biot_modulus /= modulus;
    scaled.attenuation.reference_frequency *= time;
    scaled.attenuation.band[0] *= time;
    scaled.attenuation.band[1] *= time;
    return scaled;
}

bool bw_has_memory(const bw_material *material) {
    const bw_attenuation *loss = &material->attenuation;
    return loss->qp + loss->qs + loss->qm > 0 || bw_jkd_rate(material, 0) > 0;
}

double bw_jkd_rate(const bw_material *material, int axis) {
    return material->drag == BW_JKD
               ? 2 * material->resistivity[axis] / material->fluid_inertia[axis]
               : 0;
}

double complex bw_jkd_factor(double complex x) {
    return csqrt(1 + x);
}

double bw_biot_frequency(const bw_material *material, const double direction[3]) {
    double lightness = 0, mobility = 0;
    for (int a = 0; a < 3; a++) {
        const double share = pow(bw_dot(material->axes[a], direction), 2);
        lightness += share / material->fluid_inertia[a];
        mobility += share ? share / material->resistivity[a] : 0;
    }
    return lightness / mobility / (2 * M_PI);
}
