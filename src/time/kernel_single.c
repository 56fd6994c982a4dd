#define BW_REAL_BYTES 4
#include "time/kernel_plain.h"
#include "time/kernel_run.h"

const bw_time_kernel bw_time_kernel_single = {BW_LANES,    sizeof(bw_real), run,
                                              run_plainly, quadratic_form,  blend};
