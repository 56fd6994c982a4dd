/* Block LU for a system on one rank whose blocks form chains, in whatever order they are numbered.
 */
#ifndef BW_LINEAR_TRIDIAGONAL_H
#define BW_LINEAR_TRIDIAGONAL_H

#include "linear/linear.h"

/* A block has at most BW_DENSE_MAX unknowns, and two neighbours. */
bw_status bw_tridiagonal_create(const bw_pattern *pattern, double tolerance, bw_linear **linear);

#endif
