#include "physics/initial.h"

#include "base/vector3.h"

#include <string.h>

bool bw_has_mode(const bw_material *material, bw_motion motion, const bw_initial *initial) {
    bw_wave waves[BW_WAVE_KINDS];
    bw_plane_waves(material, motion, 1, waves);
    return initial->kind == BW_PULSE || waves[initial->mode].exists;
}

double bw_initial_wavelength(const bw_initial *initial) {
    return initial->wavelength ? initial->wavelength : 2 * M_PI * initial->width;
}

double complex bw_initial_profile(const bw_initial *initial, const double point[3]) {
    double offset[3];
    bw_subtract(point, initial->position, offset);
    const double r =
        bw_length(initial->direction) > 0 ? bw_dot(offset, initial->direction) : bw_length(offset);
    if (initial->wavelength)
        return -I * cexp(2 * M_PI * r / initial->wavelength * I);
    return exp(-r * r / (2 * initial->width * initial->width));
}

/* The stress in a wave exp(i k direction.x + s t) of the given velocities. */
static void set_stress(const bw_system *system, const double *direction, double complex ik_over_s,
                       double complex *amplitudes) {
    for (int k = 0; k < system->stresses; k++) {
        amplitudes[system->velocities + k] = 0;
        for (const bw_term *term = system->terms; term < system->terms + system->term_count; term++)
            amplitudes[system->velocities + k] += system->stiffness[k][term->stress] * ik_over_s *
                                                  direction[term->axis] *
                                                  amplitudes[term->velocity];
    }
}

/* With s in units of k, a mode solves det(s^2 mass + s drag + e) = 0 between the groups. The fast
 * wave and the shear wave barely depend on the drag, so a fixed point finds them. The slow wave is
 * what is left of that quartic. */
static double complex find_mode(const bw_system *system, double e[2][2], double b, bool slow) {
    const double(*a)[2] = system->mass;
    const double lead = a[0][0] * a[1][1] - a[0][1] * a[0][1],
                 last = e[0][0] * e[1][1] - e[0][1] * e[0][1];
    double complex s = -sqrt(e[0][0] / a[0][0]) * I;
    for (int pass = 0; pass < 100 && system->groups == 2; pass++) {
        const double complex g = a[1][1] + b / s, mass = a[0][0] * g - a[0][1] * a[0][1];
        const double complex middle = (e[0][0] * g + e[1][1] * a[0][0] - 2 * e[0][1] * a[0][1]) / 2;
        s = -csqrt(middle / mass * (1 + csqrt(1 - last / middle * (mass / middle)))) * I;
    }
    if (!slow)
        return s;
    const double product = last / (lead * creal(s * conj(s))),
                 half = a[0][0] * b / (2 * lead) + creal(s);
    return -product / (half - csqrt(half * half - product) * (half * half < product ? 1 : -1));
}

static void set_plane_wave(const bw_system *system, const bw_initial *initial,
                           double complex *amplitudes) {
    const double complex(*c)[BW_STRAINS] = system->medium.stiffness;
    const int w = BW_FLUID_STRAIN, first = system->medium.solid ? 0 : w;
    double e[2][2] = {{creal(c[first][first]), creal(c[0][w])}, {creal(c[w][0]), creal(c[w][w])}};
    if (initial->mode == BW_SHEAR)
        memcpy(e, (double[]){creal(c[3][3]), 0, 0, 0}, sizeof e);
    const double k = 2 * M_PI / bw_initial_wavelength(initial);
    const double b = system->groups == 2 ? system->relaxation / system->inverse_mass[1][1] / k : 0;
    const double complex s = find_mode(system, e, b, initial->mode == BW_SLOW_P), square = s * s;
    /* w / u, from the equation that has no cancellation for this wave. */
    const double complex coupling = square * system->mass[0][1] + e[0][1];
    const double complex ratio = system->groups == 1 ? 0
                                 : initial->mode == BW_SLOW_P
                                     ? -(square * system->mass[0][0] + e[0][0]) / coupling
                                     : -coupling / (square * system->mass[1][1] + s * b + e[1][1]);
    for (int i = system->components; i < system->velocities; i++)
        amplitudes[i] = ratio * amplitudes[i - system->components];
    set_stress(system, initial->direction, I / s, amplitudes);
}

void bw_initial_amplitudes(const bw_system *system, const bw_initial *initial,
                           double complex *amplitudes) {
    memset(amplitudes, 0, BW_MAX_VARIABLES * sizeof *amplitudes);
    for (int c = 0; c < system->components; c++)
        amplitudes[c] = initial->velocity[bw_component_axis(system->medium.motion, c)];
    if (initial->kind == BW_PLANE_WAVE) {
        set_plane_wave(system, initial, amplitudes);
        return;
    }
    /* A pressure pulse is the stress of a uniform squeeze along the mesh's axes, without flow. */
    double pressure = 0, stress[BW_STRAINS] = {0};
    for (int k = 0; k < system->stresses; k++) {
        for (int l = 0; l < system->stresses; l++)
            if (system->strain_of[l] < 3 || !system->medium.solid)
                stress[k] += system->stiffness[k][l];
        pressure += system->pressure[system->velocities + k] * stress[k];
    }
    for (int k = 0; k < system->stresses && initial->pressure != 0; k++)
        amplitudes[system->velocities + k] = stress[k] * initial->pressure / pressure;
}
