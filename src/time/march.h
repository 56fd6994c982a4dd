/* The time solver's state, and its way through the shots and the record. */
#ifndef BW_TIME_MARCH_H
#define BW_TIME_MARCH_H

#include "output/progress.h"
#include "output/solver.h"
#include "time/recorder.h"
#include "time/stepper.h"
#include "time/watch.h"

/* How far a run has come. A checkpoint holds it as an array. */
typedef struct {
    double shot, stop, cycles; /* the last since the stop before */
    double start, time;        /* s, of that stop and of the state */
    double steps, readings;    /* in this shot: the finest steps, and readings of the energy */
    double readings_in_a_shot;
    double seconds; /* in all steps */
} bw_position;

typedef struct {
    const bw_model *model;
    bw_step_limit limit;
    bw_grid_terms terms;
    double planned;     /* finest steps in a shot */
    double missed_gain; /* of local steps, if they are not taken */
    bw_grid grid;       /* of the present shot */
    bw_stepper stepper;
    bw_recorder recorder;
    bw_results *results;
    bw_progress progress;
    bw_position at;
    bw_watch watch;
    double sound_time; /* s; when the state was last seen to be sound */
    double operations; /* for each finest step, on all ranks */
} bw_march;

/* s; the longest cycle. */
static inline double bw_longest_cycle(const bw_march *march) {
    return march->terms.levels.finest * (1 << (march->terms.levels.count - 1));
}

/* Collective. The grid must be planned for the first shot. */
bw_status bw_march_through(bw_march *march, bw_results *results);

/* Of a checkpoint. The first reads no more than the position. */
bw_state_mover bw_archive_position, bw_archive_march;

#endif
