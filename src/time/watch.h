/* The watch on a shot's energy. Once the sources have ended the equations can only lose energy, so
 * a rise means that the step, the scheme or a PML is unstable. A force that lasts goes on doing
 * work, but the root of the energy then grows no faster than the time. */
#ifndef BW_TIME_WATCH_H
#define BW_TIME_WATCH_H

#include "store/archive.h"
#include "time/grid.h"

/* Start each shot from {0}. A checkpoint holds it as an array. */
typedef struct {
    double steps;      /* the finest ones, at the last reading */
    double peak;       /* J, of all readings */
    double at_end;     /* J, the first reading after the sources' end; 0 until then */
    double least;      /* of the readings since: J, or under a lasting force J/s2; 0 if none */
    double least_time; /* s */
    double rise;       /* the last reading over the least, if that is too much; otherwise 0 */
} bw_watch;

/* Collective. Reads the energy of the state at time t, if `spacing` steps have passed since the
 * last reading or the sources have just ended. Returns whether it has grown. */
bool bw_watch_energy(bw_watch *watch, const bw_grid *grid, double t, double steps, double spacing);

/* A checkpoint without one leaves the watch to start afresh. */
bw_status bw_archive_watch(bw_watch *watch, bw_archive *archive);

#endif
