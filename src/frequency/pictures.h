/* Builds the snapshots and the complex fields, one frequency at a time. */
#ifndef BW_FREQUENCY_PICTURES_H
#define BW_FREQUENCY_PICTURES_H

#include "frequency/band.h"
#include "frequency/sample.h"
#include "output/checkpoint.h"

/* The nonconforming element has one point in a cell, its centre, and gives no curl. */
typedef struct {
    const bw_model *model;
    bw_lattice lattice;
    double *(*sum)[BW_FIELDS]; /* by picture: [shot][cell][point][component], or NULL */
    /* Of the present frequency, which adds to the pictures from `first` up to `end`. */
    int first, end;
    double complex s, *weight;
} bw_pictures;

double bw_picture_bytes(const bw_model *model);
bw_status bw_pictures_create(const bw_model *model, bw_pictures *pictures);

/* Whether any picture needs this frequency. */
bool bw_pictures_tune(bw_pictures *pictures, const bw_band *band, bw_index frequency);

void bw_pictures_add(const bw_pictures *pictures, int shot, bw_index cell, int point,
                     const bw_sample *sample);

/* Collective over all ranks. Moves all groups' sums to the first; and that group then writes them.
 */
void bw_pictures_collect(bw_pictures *pictures);
bw_status bw_pictures_write(bw_pictures *pictures, bw_snapshots *file);

/* Collective over the first group. */
bw_status bw_archive_pictures(bw_pictures *pictures, bw_archive *archive);

#endif
