/* The frequency-domain solver: the nonconforming element and the red-black iteration. */
#ifndef BW_FREQUENCY_RED_BLACK_H
#define BW_FREQUENCY_RED_BLACK_H

#include "output/solver.h"

extern const bw_solver bw_red_black_solver;

#endif
