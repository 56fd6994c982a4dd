/* Collects what each frequency gives, from all groups, and makes the traces and pictures of it. */
#ifndef BW_FREQUENCY_HARVEST_H
#define BW_FREQUENCY_HARVEST_H

#include "frequency/method.h"

typedef struct {
    bw_outcome outcome;
    double seconds;
} bw_tally;

/* One group's frequency. */
typedef struct {
    bw_tally tally;
    bw_sample receivers[];
} bw_crop;

typedef struct {
    const bw_model *model;
    bw_band band;
    bw_pictures pictures;
    bw_crop *crop;
    bw_tally *tallies; /* by frequency; filled on rank 0 */
    /* The rest is on rank 0 alone. */
    char *gathered;                     /* a crop from each group */
    double complex *spectra[BW_FIELDS]; /* [shot][receiver][component][damped frequency] */
    bw_synthesiser synthesiser;
} bw_harvest;

bw_status bw_harvest_plan(const bw_model *model, bw_harvest *harvest);
double bw_harvest_bytes(const bw_harvest *harvest);
bw_status bw_harvest_create(bw_harvest *harvest);

/* Around the solve of a frequency. Closing is collective over the group. */
void bw_harvest_open(bw_harvest *harvest, bw_index frequency, bw_tone *tone);
void bw_harvest_close(bw_harvest *harvest, const bw_tone *tone);

/* Collective over all ranks: after the groups have solved the frequencies from `first` up to `end`,
 * and after the last. */
void bw_harvest_gather(bw_harvest *harvest, bw_index first, bw_index end, bw_traces *traces);
bw_status bw_harvest_finish(bw_harvest *harvest, bw_results *results);

/* Collective over the first group. Writes or reads all that the first `solved` frequencies gave,
 * and their count. The pictures must have been collected. */
bw_status bw_archive_harvest(bw_harvest *harvest, bw_archive *archive, bw_index *solved,
                             bw_traces *traces);

#endif
