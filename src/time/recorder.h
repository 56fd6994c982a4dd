/* Seismograms. Receivers are read after every step of their cell, and the samples, and the
 * displacement as the velocity's integral, come from polynomials through ten such readings. */
#ifndef BW_TIME_RECORDER_H
#define BW_TIME_RECORDER_H

#include "output/traces.h"
#include "store/rows.h"
#include "time/grid.h"

enum { BW_WINDOW = 10 };

typedef struct {
    bw_index number; /* in the case */
    bw_index cell;
    int level;
    double *basis;                /* at its position */
    double *pressure;             /* its weight on each unknown */
    double reading[BW_WINDOW][4]; /* velocity and pressure; reading n is at n % BW_WINDOW */
    double displacement[3];       /* at the end of the finished intervals */
} bw_station;

/* When the stations of one level have been read. */
typedef struct {
    double time[BW_WINDOW];
    int64_t readings, finished; /* intervals between readings */
    int64_t samples;            /* so far */
} bw_clock;

typedef struct {
    const bw_grid *grid;
    bw_index count;
    bw_station *stations;              /* by level */
    bw_index first[BW_MAX_LEVELS + 1]; /* of each level */
    double *values[BW_FIELDS];         /* [station][component][sample] */
    bw_clock clocks[BW_MAX_LEVELS];
} bw_recorder;

bw_status bw_recorder_create(const bw_grid *grid, bw_recorder *recorder);

/* Reads the cells of one level, which are at time t. */
void bw_recorder_read(bw_recorder *recorder, int level, double t);

/* Collective. The first gives rank 0 the shot's samples up to time t. */
bw_status bw_recorder_finish(bw_recorder *recorder, double t, bw_traces *traces);
bw_status bw_archive_recorder(bw_recorder *recorder, bw_archive *archive);

#endif
