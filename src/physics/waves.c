#include "physics/waves.h"

#include <math.h>
#include <string.h>

enum { W = BW_FLUID_STRAIN, SHEAR = 3 };

/* The slownesses r, with waves exp(s (t - r x)). The P waves solve det(A - r^2 E) = 0 for the mass
 * A and the stiffness E of (u.n, w.n). */
static void slownesses(const bw_medium *medium, double complex r[BW_WAVE_KINDS]) {
    const double complex h = medium->stiffness[0][0], mu = medium->stiffness[SHEAR][SHEAR];
    const double complex rho = medium->density;
    if (!medium->solid) {
        r[BW_FAST_P] = csqrt(medium->fluid_inertia / medium->stiffness[W][W]);
        r[BW_SHEAR] = r[BW_SLOW_P] = 0;
        return;
    }
    if (!medium->porous) {
        r[BW_FAST_P] = csqrt(rho / h);
        r[BW_SHEAR] = csqrt(rho / mu);
        r[BW_SLOW_P] = 0;
        return;
    }
    const double complex c = medium->stiffness[0][W], m = medium->stiffness[W][W];
    const double complex rho_f = medium->fluid_density, g = medium->fluid_inertia;
    const double complex stiffness = h * m - c * c, mass = rho * g - rho_f * rho_f;
    const double complex middle = (h * g + m * rho - 2 * c * rho_f) / 2;
    /* Each root comes without a subtraction: in tight rock they are twelve decades apart. */
    const double complex larger = middle * (1 + csqrt(1 - stiffness / middle * (mass / middle)));
    r[BW_FAST_P] = csqrt(mass / larger);
    r[BW_SLOW_P] = csqrt(larger / stiffness);
    r[BW_SHEAR] = csqrt(mass / g / mu);
}

void bw_plane_waves(const bw_material *material, double frequency, bw_wave waves[BW_WAVE_KINDS]) {
    const bw_medium medium =
        bw_medium_at(material, (bw_motion){3, false}, 2 * M_PI * frequency * I);
    double complex r[BW_WAVE_KINDS];
    slownesses(&medium, r);
    for (int kind = 0; kind < BW_WAVE_KINDS; kind++) {
        const double complex square = r[kind] * r[kind];
        waves[kind] = (bw_wave){0};
        if (r[kind] != 0)
            waves[kind] = (bw_wave){true, 1 / creal(r[kind]),
                                    cimag(square) == 0 ? INFINITY : -creal(square) / cimag(square)};
    }
}

const char *bw_wave_name(const bw_material *material, bw_wave_kind kind) {
    if (kind == BW_FAST_P)
        return material->kind == BW_POROELASTIC ? "fast P" : "P";
    return kind == BW_SHEAR ? "S" : "slow P";
}

bool bw_motion_carries(bw_motion motion, bw_wave_kind kind) {
    if (kind == BW_SHEAR)
        return motion.anti_plane || motion.dimension > 1;
    return !motion.anti_plane;
}

void bw_impedance(const bw_medium *medium, const double normal[3],
                  double complex impedance[BW_FACE_MOTIONS][BW_FACE_MOTIONS]) {
    double complex r[BW_WAVE_KINDS];
    slownesses(medium, r);
    memset(impedance, 0, BW_FACE_MOTIONS * sizeof *impedance);

    /* For two P waves, E (E^-1 A)^(1/2) = (A + r1 r2 E) / (r1 + r2). It holds for one with r2 = 0.
     */
    const double complex product = r[BW_FAST_P] * r[BW_SLOW_P];
    const double complex over_sum = 1 / (r[BW_FAST_P] + r[BW_SLOW_P]);
    const double complex along = (medium->density + product * medium->stiffness[0][0]) * over_sum;
    const double complex across = medium->stiffness[SHEAR][SHEAR] * r[BW_SHEAR];
    const int count = bw_components(medium->motion);
    for (int a = 0; a < count; a++)
        for (int b = 0; b < count; b++) {
            const double projection = normal[bw_component_axis(medium->motion, a)] *
                                      normal[bw_component_axis(medium->motion, b)];
            impedance[a][b] = along * projection + across * ((a == b) - projection);
        }
    if (!medium->porous)
        return;
    for (int a = 0; a < count; a++)
        impedance[a][count] = impedance[count][a] =
            normal[a] * (medium->fluid_density + product * medium->stiffness[0][W]) * over_sum;
    impedance[count][count] =
        (medium->fluid_inertia + product * medium->stiffness[W][W]) * over_sum;
}
