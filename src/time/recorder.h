/* Seismograms. Receivers are read after every step, and the samples, and the displacement as the
 * velocity's integral, come from polynomials through ten such readings. */
#ifndef BW_TIME_RECORDER_H
#define BW_TIME_RECORDER_H

#include "output/traces.h"
#include "time/grid.h"

enum { BW_WINDOW = 10 };

typedef struct {
    bw_index number; /* in the case */
    bw_index cell;
    double *basis;                /* at its position */
    double *pressure;             /* its weight on each unknown */
    double reading[BW_WINDOW][4]; /* velocity and pressure; reading n is at n % BW_WINDOW */
    double displacement[3];       /* at the end of the finished intervals */
} bw_station;

typedef struct {
    const bw_grid *grid;
    bw_index count;
    bw_station *stations;
    double *values[BW_FIELDS]; /* [station][component][sample] */
    double time[BW_WINDOW];
    int64_t readings, finished; /* intervals between readings */
    bw_index samples;           /* so far */
} bw_recorder;

bw_status bw_recorder_create(const bw_grid *grid, bw_recorder *recorder);

/* Reads the state, which is that of time t. */
void bw_recorder_read(bw_recorder *recorder, double t);

/* Collective. Gives rank 0 the shot's samples up to time t. */
bw_status bw_recorder_finish(bw_recorder *recorder, double t, bw_traces *traces);

#endif
