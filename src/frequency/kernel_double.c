#define BW_REAL_BYTES 8
#include "frequency/kernel_krylov.h"
#include "frequency/kernel_scatter.h"

const bw_kernel bw_kernel_double = {
    BW_PAIRS, sizeof(number), store_matrix,   store_lane, scatter, relax, get,
    put,      krylov_step,    inner_products, combine,
};
