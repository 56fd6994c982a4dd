/* The plane waves of a medium, and the impedance they give a face. */
#ifndef BW_PHYSICS_WAVES_H
#define BW_PHYSICS_WAVES_H

#include "physics/medium.h"

typedef enum { BW_FAST_P, BW_SHEAR, BW_SLOW_P, BW_WAVE_KINDS } bw_wave_kind;

typedef struct {
    bool exists;
    double speed; /* m/s, of the phase */
    double q;     /* infinite without loss */
} bw_wave;

/* All of a material's waves at a frequency in Hz. */
void bw_plane_waves(const bw_material *material, double frequency, bw_wave waves[BW_WAVE_KINDS]);

const char *bw_wave_name(const bw_material *material, bw_wave_kind kind);

/* Whether a model with this motion has the wave. */
bool bw_motion_carries(bw_motion motion, bw_wave_kind kind);

enum { BW_FACE_MOTIONS = 4 };

/* The matrix Z with (tau n, -p) = -s Z (u, w.n) for waves that leave along the unit normal n. Rows
 * are the components of u, then w.n if the medium is porous. */
void bw_impedance(const bw_medium *medium, const double normal[3],
                  double complex impedance[BW_FACE_MOTIONS][BW_FACE_MOTIONS]);

#endif
