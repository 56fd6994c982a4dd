#include "app/study.h"

#include "base/memory.h"
#include "base/system.h"
#include "frequency/red_black.h"
#include "time/galerkin.h"

/* What a rank takes before it holds any of ours: MPI, HDF5 and the BLAS. */
#define LIBRARY_BYTES 30e6

bw_status bw_study_prepare(const bw_team *team, bool must_run, bw_study *study) {
    bw_case *input = &study->input;
    const char *lack = bw_case_lacks(input);
    if (lack && must_run)
        return BW_REFUSE(team->context, input->root, "the case cannot run: %s", lack);
    const double started = bw_seconds();
    BW_TRY(bw_model_build(team, input, &study->model));
    study->model_seconds = bw_seconds() - started;

    study->solver = input->solver.in_time ? &bw_galerkin_solver : &bw_red_black_solver;
    study->obstacle = study->solver->objection(&study->model);
    if (*study->obstacle.text && (must_run || input->solver.named))
        return BW_FAIL(team->context, BW_BAD_INPUT, "%s", study->obstacle.text);
    if (lack && !*study->obstacle.text)
        bw_append(&study->obstacle, "%s", lack);
    if (*study->obstacle.text)
        return BW_OK;

    BW_TRY(study->solver->plan(&study->model, &study->plan));
    study->plan_seconds = bw_seconds() - started - study->model_seconds;
    const double bytes = LIBRARY_BYTES + (double)bw_memory_held(team->context) + study->plan.bytes +
                         (team->rank ? 0 : (double)bw_trace_bytes(input));
    study->memory = bw_sum_of(team, bytes);
    study->memory_of_largest_rank = bw_max_of(team, bytes);
    return BW_OK;
}
