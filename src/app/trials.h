/* The runs that `verify` holds a case against. The finer one has smaller cells and tighter
 * tolerances. The wider one has the case's cells, and a margin with a thick PML on each side that
 * could echo. Each is the case with some settings, like those of --set. */
#ifndef BW_APP_TRIALS_H
#define BW_APP_TRIALS_H

#include "app/study.h"

/* Start from {0}. */
typedef struct {
    int count;
    bw_phrase line[4 * BW_MAX_FACES];
} bw_lines;

/* An empty line to append to. */
static inline bw_phrase *bw_new_line(bw_lines *lines) {
    return &lines->line[lines->count++];
}

typedef struct {
    bw_lines settings;
    double factor[3]; /* how many times smaller its cells are, along each axis */
    double variation; /* the share of the grids' lost variation that it loses too; 0 without any */
} bw_finer_run;

typedef struct {
    bw_lines settings; /* none if there is no echo to test */
    bw_lines untested; /* the boundaries that could echo and stay as they are, and why */
} bw_wider_run;

/* Both collective over all ranks. The study must be prepared. */
bw_status bw_plan_finer_run(const bw_study *study, bw_finer_run *finer);
void bw_plan_wider_run(const bw_study *study, bw_wider_run *wider);

#endif
