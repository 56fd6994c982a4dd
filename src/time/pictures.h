/* Snapshots of the polynomials, on a lattice of points in every cell. */
#ifndef BW_TIME_PICTURES_H
#define BW_TIME_PICTURES_H

#include "output/snapshots.h"
#include "time/grid.h"

/* Collective. */
bw_status bw_write_picture(const bw_grid *grid, bw_snapshots *file, int snapshot);

#endif
