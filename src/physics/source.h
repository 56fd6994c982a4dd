/* Point sources: f = (force delta - moment . grad delta) s(t). */
#ifndef BW_PHYSICS_SOURCE_H
#define BW_PHYSICS_SOURCE_H

#include "physics/wavelet.h"

typedef struct {
    double force[3];  /* N, by axis; per metre in 2D and per square metre in 1D */
    double moment[6]; /* N m, in Voigt order; likewise */
    bw_wavelet wavelet;
} bw_source;

#endif
