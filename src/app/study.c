#include "app/study.h"

#include "base/memory.h"
#include "base/system.h"
#include "frequency/solver.h"
#include "time/galerkin.h"

#include <math.h>

bw_status bw_study_open(const bw_team *team, const bw_node *tree, bw_study *study) {
    *study = (bw_study){
        .tree = tree, .mark = bw_memory_mark(team->context), .division = bw_undivided(team)};
    return bw_case_read(team, tree, &study->input);
}

/* Starts afresh with a model for each group. All that it has to say has been said. */
static bw_status regroup(bw_study *study, int groups) {
    bw_division *division = &study->division;
    bw_context *context = division->everyone.context;
    FILE *log = context->log;
    context->log = NULL;
    bw_release_since(context, study->mark);
    bw_divide(division, groups);
    bw_status status = bw_case_read(&division->everyone, study->tree, &study->input);
    if (status == BW_OK)
        status =
            bw_agree_among_groups(division, bw_model_build(division, &study->input, &study->model));
    context->log = log;
    return status;
}

static void weigh_memory(bw_study *study) {
    const bw_division *division = &study->division;
    const bw_need need = bw_memory_need(&study->model, study->plan.bytes);
    study->memory = (bw_need){bw_sum_of(&division->peers, need.total),
                              bw_max_of(&division->peers, need.largest)};
    if (bw_max_of(&division->peers, !bw_fits(&study->model, need)) == 0)
        return;
    const int ranks = division->everyone.size;
    bw_phrase *message = &study->shortage;
    if (study->memory.total > division->share * ranks)
        bw_append(message, "this run needs about %.3g GB of memory, and its %d rank%s %.3g GB",
                  1e-9 * study->memory.total, ranks, ranks > 1 ? "s have" : " has",
                  1e-9 * division->share * ranks);
    else
        bw_append(message, "this run needs about %.3g GB of memory on one rank, which has %.3g GB",
                  1e-9 * study->memory.largest, 1e-9 * division->ceiling);
    const bool capped = study->input.solver.memory == division->share;
    bw_append(message, "; use %s%s, or fewer cells", study->plan.leaner.text,
              capped ? "a higher solver.memory" : "more nodes");
    if (study->input.record.samples)
        bw_append(message, study->input.record.snapshot_count ? " or snapshots" : " or samples");
}

bw_status bw_study_prepare(bw_study *study, bool must_run) {
    bw_case *input = &study->input;
    bw_context *context = study->division.everyone.context;
    const char *lack = bw_case_lacks(input);
    if (lack && must_run)
        return BW_REFUSE(context, input->root, "the case cannot run: %s", lack);
    const double started = bw_seconds();
    bw_measure_memory(&study->division);
    BW_TRY(bw_model_build(&study->division, input, &study->model));
    study->model_seconds = bw_seconds() - started;

    study->solver = input->solver.in_time ? &bw_galerkin_solver : &bw_frequency_solver;
    study->obstacle = study->solver->objection(&study->model);
    if (*study->obstacle.text && (must_run || input->solver.named))
        return BW_FAIL(context, BW_BAD_INPUT, "%s", study->obstacle.text);
    if (lack && !*study->obstacle.text)
        bw_append(&study->obstacle, "%s", lack);
    if (*study->obstacle.text)
        return BW_OK;

    int groups = 1;
    bw_limit_memory(&study->division, input->solver.memory);
    if (study->solver->count_groups)
        BW_TRY(study->solver->count_groups(&study->model, &groups));
    if (groups > 1)
        BW_TRY(regroup(study, groups));
    study->model_seconds = bw_seconds() - started;
    BW_TRY(study->solver->plan(&study->model, &study->plan));
    study->plan_seconds = bw_seconds() - started - study->model_seconds;
    weigh_memory(study);
    if (*study->shortage.text && must_run)
        return bw_agree(&study->division.everyone,
                        BW_FAIL(context, BW_NO_RESOURCE, "%s", study->shortage.text));
    return BW_OK;
}

/* After a failure of one rank alone the others would not take part. */
void bw_study_close(bw_study *study) {
    const bw_team *everyone = &study->division.everyone;
    if (everyone->context->status != BW_OK && !bw_failure_is_shared(everyone))
        return;
    if (study->plan.state && study->solver->release)
        study->solver->release(study->plan.state);
    bw_reunite(&study->division);
}
