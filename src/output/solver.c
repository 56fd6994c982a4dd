#include "output/solver.h"

#include "base/memory.h"

/* What a rank takes before it holds any of ours: MPI, HDF5, PETSc and the BLAS. */
#define LIBRARY_BYTES 40e6

bw_need bw_memory_need(const bw_model *model, double bytes) {
    const bw_team *team = model->team;
    bytes += LIBRARY_BYTES + (double)bw_memory_held(team->context) +
             (model->division->everyone.rank ? 0 : (double)bw_trace_bytes(model->input));
    return (bw_need){bw_sum_of(team, bytes), bw_max_of(team, bytes)};
}

bool bw_fits(const bw_model *model, bw_need need) {
    return need.total <= model->division->share * model->team->size &&
           need.largest <= model->division->ceiling;
}
