/* The cells where sources feed the nonconforming element, and receivers read it. */
#ifndef BW_FREQUENCY_TAPS_H
#define BW_FREQUENCY_TAPS_H

#include "frequency/kinds.h"
#include "frequency/method.h"
#include "frequency/stencil.h"

typedef struct {
    bw_index place, cell;
    bw_index first_entry, end_of_entries;
    bool loaded; /* in some shot */
} bw_tap;

/* What each thread has to itself while it reads cells. */
typedef struct {
    bw_tone tone; /* with receivers of its own, on all but the first */
    bw_index spare_kind;
    bw_response spare;
} bw_reader;

/* A cell's values are those of scattering.h, in its kind's order and in the unit of their shot. */
typedef struct {
    const bw_model *model;
    const bw_kinds *kinds;
    bw_index count;
    bw_tap *taps; /* in order of place */
    bw_stencil_entry *entries;
    bw_response **response; /* by kind; kept for the loaded cells, and otherwise NULL */
    /* Of the present frequency: */
    const bw_tone *tone;
    double complex *strength; /* of each source, in that unit */
    double *unit; /* of each shot, chosen so that single precision neither over- nor underflows */
    int reader_count;
    bw_reader *readers;
} bw_taps;

/* Both are collective. `place_of` gives the order in which the solver goes through the cells. */
bw_status bw_find_taps(const bw_model *model, const bw_kinds *kinds, const bw_index *place_of,
                       int threads, bw_taps *taps);
bw_status bw_tune_taps(bw_taps *taps, const bw_tone *tone);

/* That of the shot's first source. */
double complex bw_first_strength(const bw_taps *taps, int shot);

/* The first tap at or after a place, or the end of them. */
const bw_tap *bw_tap_from(const bw_taps *taps, bw_index place);

/* Whether the shot loads the tap's cell; if so, what that makes it send. */
bool bw_radiate(const bw_taps *taps, const bw_tap *tap, int shot,
                double complex sent[BW_MAX_UNKNOWNS]);

/* Adds a cell to the tone's receivers and pictures, from what it receives. `tap` is NULL if it has
 * none. A cell's shots are best read together. */
void bw_read_cell(bw_taps *taps, int thread, bw_index cell, const bw_tap *tap, int shot,
                  const double complex *incoming);

/* Moves what the other threads have read to the tone. */
void bw_join_readers(bw_taps *taps);

#endif
