/* The state at time 0. */
#ifndef BW_PHYSICS_INITIAL_H
#define BW_PHYSICS_INITIAL_H

#include "physics/system.h"
#include "physics/waves.h"

typedef enum { BW_PULSE, BW_PLANE_WAVE } bw_initial_kind;

/* A pulse is exp(-r^2 / (2 width^2)), at a distance r from the position, or along the direction if
 * there is one. A plane wave has that profile, or else sin(2 pi r / wavelength), and travels. */
typedef struct {
    bw_initial_kind kind;
    double position[3];       /* m */
    double direction[3];      /* of length 1, or 0 */
    double width, wavelength; /* m; one of them is 0 */
    double velocity[3];       /* m/s, by axis: of a pulse, or the amplitude of a plane wave */
    double pressure;          /* Pa, of a pulse */
    bw_wave_kind mode;
} bw_initial;

static inline bool bw_is_round_pulse(const bw_initial *initial) {
    const double *direction = initial->direction;
    return initial->kind == BW_PULSE && direction[0] == 0 && direction[1] == 0 && direction[2] == 0;
}

/* Whether a material has the plane wave's mode. */
bool bw_has_mode(const bw_material *material, bw_motion motion, const bw_initial *initial);

/* The state is the real part of this, times the profile. A plane wave needs a simple, isotropic
 * system, and is an exact mode of it; a slow wave that does not travel is the mode that decays
 * least. */
void bw_initial_amplitudes(const bw_system *system, const bw_initial *initial,
                           double complex *amplitudes);
double complex bw_initial_profile(const bw_initial *initial, const double point[3]);

/* m; the wavelength that a mesh must resolve. */
double bw_initial_wavelength(const bw_initial *initial);

#endif
