/* What discontinuous Galerkin in time tells the error budget. */
#ifndef BW_TIME_ERRORS_H
#define BW_TIME_ERRORS_H

#include "output/solver.h"

bw_foresight bw_foresee_galerkin;
bw_tightening bw_tighten_galerkin;

#endif
