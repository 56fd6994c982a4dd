/* The frequency domain: a method solves one frequency after another, and their sum is the traces.
 */
#ifndef BW_FREQUENCY_SOLVER_H
#define BW_FREQUENCY_SOLVER_H

#include "output/solver.h"

extern const bw_solver bw_frequency_solver;

#endif
