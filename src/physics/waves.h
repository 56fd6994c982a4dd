/* The plane waves of a medium, and the impedance they give a face. */
#ifndef BW_PHYSICS_WAVES_H
#define BW_PHYSICS_WAVES_H

#include "physics/medium.h"

/* Only an anisotropic medium in 3D has the last. */
typedef enum { BW_FAST_P, BW_SHEAR, BW_SLOW_P, BW_SLOW_SHEAR, BW_WAVE_KINDS } bw_wave_kind;

/* Below this Q a wave dies within a wavelength: it diffuses, and needs no resolving. */
#define BW_LEAST_Q_OF_A_WAVE 2.0

typedef struct {
    bool exists;
    double speed; /* m/s, of the phase */
    double q;     /* infinite without loss */
} bw_wave;

/* The waves of the medium's motion along a unit vector; s must be imaginary. */
void bw_waves_along(const bw_medium *medium, const double direction[3],
                    bw_wave waves[BW_WAVE_KINDS]);

/* The complex slowness r of each wave exp(s (t - r x)) that an isotropic medium has, at any s. */
void bw_isotropic_slownesses(const bw_medium *medium, double complex r[BW_WAVE_KINDS]);

/* Each wave of a material at a frequency in Hz, in the direction in which it is slowest. */
void bw_plane_waves(const bw_material *material, bw_motion motion, double frequency,
                    bw_wave waves[BW_WAVE_KINDS]);

const char *bw_wave_name(const bw_material *material, bw_motion motion, bw_wave_kind kind);

/* Whether a model with this motion has the wave. */
bool bw_motion_carries(bw_motion motion, bw_wave_kind kind);

/* Unit vectors spread evenly over the directions of a mesh, up to their sign. `fineness` of them
 * span a right angle. Returns how many there are; there is no vector beyond the last. */
int bw_direction(int dimension, int fineness, int number, double direction[3]);

enum { BW_FACE_MOTIONS = 4 };

/* The squared angular frequencies of a solid's plane waves with a complex wave vector, and with the
 * constants as they are at the medium's s. Returns their count. */
int bw_squared_frequencies(const bw_medium *medium, const double complex wave[3],
                           double complex squares[BW_FACE_MOTIONS]);

/* Likewise; over a few directions, so it may be some per cent short in an anisotropic medium. */
double bw_highest_speed(const bw_medium *medium);

/* The face motions (u, w.n) are the components of u, and then w.n. A medium has those from the
 * first up to the end, and its matrices are zero elsewhere. */
static inline int bw_first_motion(const bw_medium *medium) {
    return medium->solid ? 0 : bw_components(medium->motion);
}

static inline int bw_end_of_motions(const bw_medium *medium) {
    return bw_components(medium->motion) + medium->porous;
}

typedef struct {
    double complex m[BW_FACE_MOTIONS][BW_FACE_MOTIONS];
} bw_face_matrix;

/* The inverse on the motions from `first` up to `end`, and zero elsewhere. */
bw_face_matrix bw_invert_motions(const bw_face_matrix *matrix, int first, int end);

/* What waves along a unit normal meet: the stiffness E, and the mass that is left when the
 * tangential w is eliminated. */
void bw_face_constants(const bw_medium *medium, const double normal[3], bw_face_matrix *stiffness,
                       bw_face_matrix *mass);

/* The matrix Z with (tau n, -p) = -s Z (u, w.n) for waves that leave along the unit normal n. */
bw_face_matrix bw_impedance(const bw_medium *medium, const double normal[3]);

#endif
