#include "physics/system.h"

#include <string.h>

static void add_term(bw_system *system, int velocity, int axis, int strain) {
    int stress = 0;
    while (stress < system->stresses && system->strain_of[stress] != strain)
        stress++;
    system->stresses += stress == system->stresses;
    system->strain_of[stress] = strain;
    system->terms[system->term_count++] = (bw_term){velocity, axis, stress};
}

static void set_mass(bw_system *system, const bw_material *material) {
    if (system->groups == 1) {
        system->mass[0][0] = material->density;
        system->inverse_mass[0][0] = 1 / material->density;
        return;
    }
    const int first = bw_component_axis(system->medium.motion, 0);
    const double rho = material->density, rho_f = material->fluid_density,
                 g = material->fluid_inertia[first];
    const double determinant = rho * g - rho_f * rho_f;
    const double mass[2][2] = {{rho, rho_f}, {rho_f, g}};
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++) {
            system->mass[i][j] = mass[i][j];
            system->inverse_mass[i][j] = (i == j ? mass[1 - i][1 - j] : -rho_f) / determinant;
        }
    system->relaxing[0][1] = -rho_f / rho;
    system->relaxing[1][1] = 1;
    for (int a = 1; a < system->components; a++)
        system->simple &=
            material->fluid_inertia[a] == g && material->resistivity[a] == material->resistivity[0];
}

bw_system bw_system_of(const bw_material *material, const bw_fit *fit, bw_motion motion) {
    bw_system system = {.medium = bw_front_medium(material, fit, motion),
                        .groups = material->kind == BW_POROELASTIC ? 2 : 1,
                        .components = bw_components(motion)};
    system.velocities = system.groups * system.components;
    for (int c = 0; c < system.components && system.medium.solid; c++)
        for (int j = 0; j < motion.dimension; j++)
            add_term(&system, c, j, bw_voigt(bw_component_axis(motion, c), j));
    for (int c = 0; c < system.components && system.medium.porous; c++)
        add_term(&system, system.velocities - system.components + c, c, BW_FLUID_STRAIN);
    for (int k = 0; k < system.stresses; k++)
        for (int l = 0; l < system.stresses; l++)
            system.stiffness[k][l] =
                creal(system.medium.stiffness[system.strain_of[k]][system.strain_of[l]]);
    bw_find_modes(material, fit, &system);
    system.simple = system.memories == 0;
    set_mass(&system, material);
    return system;
}

bw_filter bw_mode_filter(const bw_mode *mode) {
    const int last = mode->branches - 1;
    bw_filter filter = {.order = mode->branches};
    filter.a[last][last] = -mode->rate[0];
    filter.b[last] = mode->weight[0];
    filter.c[last] = 1;
    for (int l = 1; l < mode->branches; l++) {
        filter.a[l - 1][l - 1] = -mode->rate[l];
        filter.b[l - 1] = 1;
        filter.a[last][l - 1] = (mode->rate[0] - mode->rate[l]) * mode->weight[l];
        filter.b[last] += mode->weight[l];
    }
    return filter;
}

uint64_t bw_system_pattern(const bw_system *system) {
    uint64_t pattern = 0;
    for (const bw_modes *modes = system->modes; modes < system->modes + 2; modes++)
        for (const bw_mode *mode = modes->mode; mode < modes->mode + modes->count; mode++) {
            uint64_t bits = 2 * (uint64_t)mode->branches + (mode->rate[0] != 0);
            for (int k = 0; k < modes->count; k++)
                bits = 8 * bits + (unsigned)(4 * (mode->in[k] != 0) + 2 * (mode->out[k] != 0) +
                                             (mode->dual[k] != 0));
            pattern = bw_mix(pattern + bits);
        }
    return pattern;
}

/* Each branch holds half its weight times the square of its memory, and the first one what the
 * others leave of the amplitude. */
void bw_energy_form(const bw_system *system, double *form) {
    const int n = bw_unknowns(system);
    memset(form, 0, (size_t)(n * n) * sizeof *form);
    for (const bw_modes *modes = system->modes; modes < system->modes + 2; modes++)
        for (const bw_mode *mode = modes->mode; mode < modes->mode + modes->count; mode++) {
            /* The amplitude again, unless the mode's input and output differ. */
            double first[BW_MAX_UNKNOWNS_IN_TIME] = {0}, twin[BW_MAX_UNKNOWNS_IN_TIME] = {0};
            bool alike = true;
            for (int k = 0; k < modes->count; k++)
                alike &= mode->in[k] == mode->out[k];
            memcpy(first + modes->first, mode->dual, (size_t)modes->count * sizeof *first);
            memcpy(twin + modes->first, alike ? mode->dual : mode->in,
                   (size_t)modes->count * sizeof *twin);
            for (int l = 1, k = mode->first_memory; l < mode->branches; l++, k++) {
                first[k] = twin[k] = -mode->weight[l];
                form[k * n + k] += mode->weight[l] / 2;
            }
            for (int i = 0; i < n; i++)
                for (int j = 0; j < n && first[i] != 0; j++)
                    form[i * n + j] += first[i] * twin[j] / (2 * mode->weight[0]);
        }
}

void bw_source_strengths(const bw_system *system, const bw_source *source, double *strengths) {
    for (int i = 0; i < system->velocities; i++)
        strengths[i] =
            i < system->components ? source->force[bw_component_axis(system->medium.motion, i)] : 0;
    for (int k = 0; k < system->stresses; k++)
        strengths[system->velocities + k] =
            -bw_source_moment(source, system->medium.solid, system->strain_of[k]);
}
