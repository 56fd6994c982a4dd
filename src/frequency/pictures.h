/* Builds the snapshots from cell-centre values, one frequency at a time. */
#ifndef BW_FREQUENCY_PICTURES_H
#define BW_FREQUENCY_PICTURES_H

#include "frequency/band.h"
#include "frequency/taps.h"
#include "output/snapshots.h"

typedef struct {
    const bw_model *model;
    double *sum[BW_FIELDS];    /* [snapshot][cell][component]; none for the curl */
    double complex s, *weight; /* of the present frequency; a weight for each snapshot */
} bw_pictures;

size_t bw_picture_bytes(const bw_model *model);
bw_status bw_pictures_create(const bw_model *model, bw_pictures *pictures);

void bw_pictures_tune(bw_pictures *pictures, const bw_band *band, bw_index frequency);

/* A bw_cell_visitor. */
void bw_pictures_add(void *pictures, bw_index cell, const bw_sample *sample);

/* Collective. */
bw_status bw_pictures_write(bw_pictures *pictures, bw_snapshots *file);

#endif
