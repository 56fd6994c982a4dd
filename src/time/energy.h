#ifndef BW_TIME_ENERGY_H
#define BW_TIME_ENERGY_H

#include "time/grid.h"

/* Collective. Kinetic plus strain energy in J, per metre in 2D and per square metre in 1D. */
double bw_total_energy(const bw_grid *grid);

#endif
