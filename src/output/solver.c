#include "output/solver.h"

#include "base/memory.h"
#include "base/threads.h"

#include <math.h>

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

bw_status bw_choose_threads(const bw_model *model, double least_cells, int *threads) {
    const bw_solver_choice *choice = &model->input->solver;
    bw_context *context = model->team->context;
    const int cores = model->division->cores;
    const int asked = choice->threads ? choice->threads : model->division->threads;
    int support;
    MPI_Query_thread(&support);
    const char *obstacle = !bw_has_threads() ? "this build has no OpenMP"
                           : support < MPI_THREAD_FUNNELED
                               ? "MPI was started without MPI_THREAD_FUNNELED"
                               : NULL;
    const double useful = (double)model->mesh.whole.cells / model->team->size / least_cells;
    *threads = obstacle ? 1 : asked ? asked : (int)fmax(1, fmin(cores, useful));
    if (obstacle && choice->threads > 1)
        return BW_REFUSE(context, bw_optional(choice->node, "threads"), "%s; remove the key",
                         obstacle);
    if (obstacle && asked > 1)
        bw_warn(context, "OMP_NUM_THREADS has no effect, since %s", obstacle);
    else if (*threads > cores)
        bw_warn(
            context,
            "%s asks for %d threads, but a rank has only %d core%s to itself, so the run may be "
            "slow; give it more, as with srun --cpus-per-task=%d or mpirun --map-by slot:PE=%d",
            choice->threads ? "solver.threads" : "OMP_NUM_THREADS", asked, cores,
            cores > 1 ? "s" : "", asked, asked);
    return BW_OK;
}
