#define BW_REAL_BYTES 4
#include "frequency/kernel_krylov.h"
#include "frequency/kernel_scatter.h"

const bw_kernel bw_kernel_single = {
    BW_PAIRS, sizeof(number), store_matrix,   store_lane, scatter, relax, get,
    put,      krylov_step,    inner_products, combine,
};
