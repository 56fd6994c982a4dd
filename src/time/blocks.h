/* Packs a simplex's sparse matrix into the blocks of a bw_operator. */
#ifndef BW_TIME_BLOCKS_H
#define BW_TIME_BLOCKS_H

#include "time/kernel.h"

/* The operator has its size, and `matrix` is by rows. */
bw_status bw_store_blocks(bw_context *context, const bw_time_kernel *kernel, const double *matrix,
                          bw_operator *op);

#endif
