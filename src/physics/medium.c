#include "physics/medium.h"

#include <math.h>
#include <string.h>

bool bw_is_porous(const bw_material *material, bw_motion motion) {
    return material->kind != BW_ELASTIC && !motion.anti_plane;
}

unsigned bw_loaded_strains(bw_motion motion) {
    unsigned strains = 0;
    for (int c = 0; c < bw_components(motion); c++)
        for (int j = 0; j < motion.dimension; j++)
            strains |= 1U << bw_voigt(bw_component_axis(motion, c), j);
    return strains;
}

bool bw_leaves_motion(const bw_material *material, bw_motion motion, int strains[2]) {
    const unsigned loaded = bw_loaded_strains(motion);
    const double(*c)[BW_VOIGT] = material->stiffness.c;
    for (int k = 0; k < 3 * motion.dimension * BW_VOIGT; k++) {
        /* A stress that acts on the mesh's planes, and a strain that may cause it. */
        const int stress = bw_voigt(k / BW_VOIGT % 3, k / BW_VOIGT / 3), strain = k % BW_VOIGT;
        if (loaded >> stress & 1 || !(loaded >> strain & 1))
            continue;
        strains[0] = stress < strain ? stress : strain;
        strains[1] = stress + strain - strains[0];
        if (fabs(c[stress][strain]) > 1e-9 * c[strain][strain])
            return true;
        /* Through Biot's coefficient, the pores link a shear to every normal strain. */
        strains[0] = 2;
        strains[1] = motion.anti_plane ? strain : stress;
        if (material->kind == BW_POROELASTIC && fabs(c[2][strains[1]]) > 1e-9 * c[2][2])
            return true;
    }
    return false;
}

bw_factors bw_factors_at(const bw_material *material, double complex s) {
    const bw_attenuation *loss = &material->attenuation;
    bw_factors factors = {bw_attenuation_factor(loss, loss->qp, s),
                          bw_attenuation_factor(loss, loss->qs, s),
                          bw_attenuation_factor(loss, loss->qm, s),
                          {1, 1, 1}};
    for (int a = 0; a < 3; a++)
        if (bw_jkd_rate(material, a) > 0)
            factors.drag[a] = bw_jkd_factor(s / bw_jkd_rate(material, a));
    return factors;
}

bw_medium bw_medium_with(const bw_material *material, bw_motion motion, double complex s,
                         const bw_factors *factors) {
    bw_medium medium = {.motion = motion,
                        .s = s,
                        .isotropic = material->isotropic,
                        .porous = bw_is_porous(material, motion),
                        .solid = material->kind != BW_ACOUSTIC};
    memcpy(medium.axes, material->axes, sizeof medium.axes);
    if (!medium.solid) {
        medium.stiffness[BW_FLUID_STRAIN][BW_FLUID_STRAIN] =
            material->stiffness.c[0][0] * factors->p;
        for (int a = 0; a < 3; a++)
            medium.fluid_inertia[a] = material->density;
        return medium;
    }
    medium.density = material->density;
    const bw_mean_stiffness mean = bw_average_stiffness(&material->stiffness);
    const double complex excess = (factors->p - factors->shear) * mean.p_modulus;
    for (int i = 0; i < BW_VOIGT; i++)
        for (int j = 0; j < BW_VOIGT; j++)
            medium.stiffness[i][j] = factors->shear * material->stiffness.c[i][j] +
                                     excess * (mean.squeeze[i] * mean.squeeze[j]);
    if (material->kind == BW_ELASTIC)
        return medium;

    double content[BW_STRAINS] = {[BW_FLUID_STRAIN] = 1};
    memcpy(content, material->biot_coefficient, sizeof material->biot_coefficient);
    const double complex m = material->biot_modulus * factors->biot;
    for (int i = 0; i < BW_STRAINS; i++)
        for (int j = 0; j < BW_STRAINS; j++)
            medium.stiffness[i][j] += m * (content[i] * content[j]);
    for (int a = 0; a < 3; a++) {
        medium.drag[a] = material->resistivity[a] * factors->drag[a];
        medium.fluid_inertia[a] = material->fluid_inertia[a] + medium.drag[a] / s;
    }
    if (medium.porous)
        medium.fluid_density = material->fluid_density;
    else
        medium.density -=
            material->fluid_density * material->fluid_density / medium.fluid_inertia[2];
    return medium;
}

bw_medium bw_medium_at(const bw_material *material, bw_motion motion, double complex s) {
    const bw_factors factors = bw_factors_at(material, s);
    return bw_medium_with(material, motion, s, &factors);
}

void bw_pressure_row(const bw_medium *medium, double complex row[BW_STRAINS]) {
    const double complex(*c)[BW_STRAINS] = medium->stiffness;
    for (int j = 0; j < BW_STRAINS; j++)
        row[j] = medium->porous ? -c[BW_FLUID_STRAIN][j] : -(c[0][j] + c[1][j] + c[2][j]) / 3;
}

void bw_normal_stiffness(const bw_medium *medium, const double normal[3],
                         double complex stiffness[3][3]) {
    const bw_motion motion = medium->motion;
    memset(stiffness, 0, 3 * sizeof *stiffness);
    for (int j = 0; j < motion.dimension; j++)
        for (int l = 0; l < motion.dimension; l++) {
            const double weight = normal[j] * normal[l];
            for (int a = 0; a < bw_components(motion) && weight != 0; a++)
                for (int b = 0; b < bw_components(motion); b++)
                    stiffness[a][b] +=
                        weight * medium->stiffness[bw_voigt(bw_component_axis(motion, a), j)]
                                                  [bw_voigt(bw_component_axis(motion, b), l)];
        }
}
