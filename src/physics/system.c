#include "physics/system.h"

#include "base/dense.h"
#include "physics/waves.h"

#include <math.h>
#include <string.h>

static void add_term(bw_system *system, int velocity, int axis, int strain) {
    int stress = 0;
    while (stress < system->stresses && system->strain_of[stress] != strain)
        stress++;
    system->stresses += stress == system->stresses;
    system->strain_of[stress] = strain;
    system->terms[system->term_count++] = (bw_term){velocity, axis, stress};
}

static void set_stiffness(bw_system *system) {
    double complex pressure[BW_STRAINS];
    double copy[BW_STRAINS][BW_STRAINS];
    bw_pressure_row(&system->medium, pressure);
    for (int k = 0; k < system->stresses; k++) {
        for (int l = 0; l < system->stresses; l++)
            system->stiffness[k][l] =
                creal(system->medium.stiffness[system->strain_of[k]][system->strain_of[l]]);
        system->compliance[k][k] = 1;
    }
    memcpy(copy, system->stiffness, sizeof copy);
    bw_solve_real(system->stresses, BW_STRAINS, *copy, system->stresses, *system->compliance);
    for (int k = 0; k < system->stresses; k++)
        for (int l = 0; l < system->stresses; l++)
            system->pressure[l] += creal(pressure[system->strain_of[k]]) * system->compliance[k][l];
}

static void set_mass(bw_system *system, const bw_material *material) {
    if (system->groups == 1) {
        system->mass[0][0] = material->density;
        system->inverse_mass[0][0] = 1 / material->density;
        return;
    }
    const double rho = material->density, rho_f = material->fluid_density,
                 g = material->fluid_inertia;
    const double determinant = rho * g - rho_f * rho_f;
    const double mass[2][2] = {{rho, rho_f}, {rho_f, g}};
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++) {
            system->mass[i][j] = mass[i][j];
            system->inverse_mass[i][j] = (i == j ? mass[1 - i][1 - j] : -rho_f) / determinant;
        }
    system->relaxation = material->resistivity * rho / determinant;
    system->relaxing[0][1] = -rho_f / rho;
    system->relaxing[1][1] = 1;
}

bw_system bw_system_of(const bw_material *material, bw_motion motion) {
    bw_material ideal = *material;
    ideal.resistivity = 0;
    ideal.attenuation = (bw_attenuation){0};
    bw_system system = {.medium = bw_medium_at(&ideal, motion, 1),
                        .groups = material->kind == BW_POROELASTIC ? 2 : 1,
                        .components = bw_components(motion)};
    system.velocities = system.groups * system.components;
    for (int c = 0; c < system.components && system.medium.solid; c++)
        for (int j = 0; j < motion.dimension; j++)
            add_term(&system, c, j, bw_voigt(bw_component_axis(motion, c), j));
    for (int c = 0; c < system.components && system.medium.porous; c++)
        add_term(&system, system.velocities - system.components + c, c, BW_FLUID_STRAIN);
    set_stiffness(&system);
    set_mass(&system, material);
    bw_wave waves[BW_WAVE_KINDS];
    bw_plane_waves(&ideal, 1, waves);
    system.speed = waves[motion.anti_plane ? BW_SHEAR : BW_FAST_P].speed;
    const double shear = waves[BW_SHEAR].speed / system.speed;
    system.sideways =
        fmax(fmax(shear, 1 - 2 * shear * shear), waves[BW_SLOW_P].speed / system.speed);
    return system;
}

void bw_energy_form(const bw_system *system, double *form) {
    const int n = system->components, first = system->velocities;
    for (int i = 0; i < bw_variables(system); i++)
        for (int j = 0; j < bw_variables(system); j++)
            if (i >= first && j >= first)
                *form++ = system->compliance[i - first][j - first] / 2;
            else
                *form++ =
                    i < first && j < first && i % n == j % n ? system->mass[i / n][j / n] / 2 : 0;
}

void bw_source_strengths(const bw_system *system, const bw_source *source, double *strengths) {
    for (int i = 0; i < system->velocities; i++)
        strengths[i] =
            i < system->components ? source->force[bw_component_axis(system->medium.motion, i)] : 0;
    for (int k = 0; k < system->stresses; k++) {
        const int strain = system->strain_of[k];
        strengths[system->velocities + k] = strain != BW_FLUID_STRAIN ? -source->moment[strain]
                                            : system->medium.solid    ? 0
                                                                      : -source->moment[0];
    }
}

bool bw_carries_moment(const bw_material *material, bw_motion motion, const bw_source *source) {
    bool isotropic = source->moment[3] == 0 && source->moment[4] == 0 && source->moment[5] == 0;
    for (int i = 1; i < motion.dimension; i++)
        isotropic &= source->moment[i] == source->moment[0];
    return isotropic || material->kind != BW_ACOUSTIC;
}
