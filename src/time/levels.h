/* Local time steps. A cell of level n takes 2^n of the finest steps at once, and neighbours differ
 * by at most one level. A cycle is a step of the top level, after which all cells are at one time.
 * Nothing here depends on the partition. */
#ifndef BW_TIME_LEVELS_H
#define BW_TIME_LEVELS_H

#include "parallel/load.h"
#include "time/limit.h"

typedef struct {
    int count;     /* 1 if all cells take the same step */
    double finest; /* s; the longest that it is */
    /* How many times fewer steps the cells take than if all took the least stable one; and that
     * with no two cells bound to each other, or to powers of two. */
    double gain, ideal_gain;
    double cells[BW_MAX_LEVELS]; /* on all ranks */
    uint8_t *of_cell;            /* ghosts too */
} bw_levels;

/* Collective. Chooses the finest step and the count of levels that end the record with the least
 * work, and gives each cell the highest level that it can have. Unless `local`, the count is 1. */
bw_status bw_choose_levels(const bw_media *media, const bw_step_limit *limit, bool local,
                           bw_levels *levels);

/* The cycles end on every snapshot's time and on the record's end, and are equal in between. */
static inline double bw_stop_time(const bw_record *record, int stop) {
    return stop < 0                        ? 0
           : stop < record->snapshot_count ? record->snapshot_times[stop]
                                           : record->duration;
}

double bw_cycles_to_stop(const bw_record *record, int stop, double longest);
double bw_cycles_in_record(const bw_record *record, double longest);

#endif
