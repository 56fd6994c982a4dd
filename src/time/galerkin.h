/* The time-domain solver: discontinuous Galerkin, by ADER or Runge-Kutta. */
#ifndef BW_TIME_GALERKIN_H
#define BW_TIME_GALERKIN_H

#include "output/solver.h"

extern const bw_solver bw_galerkin_solver;

#endif
