/* What sets the model moving: the initial state and the sources. */
#ifndef BW_TIME_EXCITATION_H
#define BW_TIME_EXCITATION_H

#include "time/grid.h"

typedef struct {
    bw_index count;
    bw_injection *injections; /* those of this rank, by batch */
    bw_injection *halves;     /* the same, for the first half of a step */
    const bw_wavelet **wavelets;
    uint8_t *levels;
} bw_excitation;

/* Collective. Chooses the grid's unit of velocity, sets its state at time 0, and gives its batches
 * their sources. */
bw_status bw_excite(bw_grid *grid, bw_excitation *excitation);

/* Sets the terms in time of a level's sources, for one stage of the step from t, in seconds. */
void bw_excitation_at(const bw_grid *grid, bw_excitation *excitation, int level, int stage,
                      double t, double step);

#endif
