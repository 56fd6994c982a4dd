#include "physics/medium.h"

bool bw_is_porous(const bw_material *material, bw_motion motion) {
    return material->kind != BW_ELASTIC && !motion.anti_plane;
}

static double complex drag_at(const bw_material *material, double complex s) {
    const double b = material->resistivity;
    if (material->drag == BW_DARCY || b == 0)
        return b;
    return b * csqrt(1 + s * material->fluid_inertia / (2 * b));
}

bw_medium bw_medium_at(const bw_material *material, bw_motion motion, double complex s) {
    const bw_attenuation *loss = &material->attenuation;
    const double complex p = material->p_modulus * bw_attenuation_factor(loss, loss->qp, s);
    const double complex mu = material->shear_modulus * bw_attenuation_factor(loss, loss->qs, s);
    bw_medium medium = {.motion = motion,
                        .s = s,
                        .porous = bw_is_porous(material, motion),
                        .solid = material->kind != BW_ACOUSTIC};
    if (!medium.solid) {
        medium.stiffness[BW_FLUID_STRAIN][BW_FLUID_STRAIN] = p;
        medium.fluid_inertia = material->density;
        return medium;
    }
    medium.density = material->density;
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++)
            medium.stiffness[i][j] = i == j ? p : p - 2 * mu;
        medium.stiffness[3 + i][3 + i] = mu;
    }
    if (material->kind == BW_ELASTIC)
        return medium;

    const double alpha = material->biot_coefficient;
    const double content[BW_STRAINS] = {alpha, alpha, alpha, 0, 0, 0, 1};
    const double complex m = material->biot_modulus * bw_attenuation_factor(loss, loss->qm, s);
    for (int i = 0; i < BW_STRAINS; i++)
        for (int j = 0; j < BW_STRAINS; j++)
            medium.stiffness[i][j] += m * content[i] * content[j];

    medium.drag = drag_at(material, s);
    medium.fluid_inertia = material->fluid_inertia + medium.drag / s;
    if (medium.porous)
        medium.fluid_density = material->fluid_density;
    else
        medium.density -= material->fluid_density * material->fluid_density / medium.fluid_inertia;
    return medium;
}

void bw_pressure_row(const bw_medium *medium, double complex row[BW_STRAINS]) {
    const double complex(*c)[BW_STRAINS] = medium->stiffness;
    for (int j = 0; j < BW_STRAINS; j++)
        row[j] = medium->porous ? -c[BW_FLUID_STRAIN][j] : -(c[0][j] + c[1][j] + c[2][j]) / 3;
}

void bw_normal_stiffness(const bw_medium *medium, const double normal[3],
                         double complex stiffness[3][3]) {
    const bw_motion motion = medium->motion;
    for (int a = 0; a < bw_components(motion); a++)
        for (int b = 0; b < bw_components(motion); b++) {
            const int i = bw_component_axis(motion, a), k = bw_component_axis(motion, b);
            stiffness[a][b] = 0;
            for (int j = 0; j < motion.dimension; j++)
                for (int l = 0; l < motion.dimension; l++)
                    stiffness[a][b] +=
                        normal[j] * normal[l] * medium->stiffness[bw_voigt(i, j)][bw_voigt(k, l)];
        }
}
