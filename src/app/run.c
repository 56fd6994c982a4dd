#include "app/study.h"
#include "base/system.h"
#include "case/syntax.h"

#include <string.h>

typedef struct {
    bw_study study;
    bw_directory directory;
    bw_results results;
    double started, solve_seconds, output_seconds;
    double peak_memory, peak_memory_of_largest_rank;
    char failure[BW_MESSAGE_SIZE]; /* empty if the solver finished */
} run;

static bool write_case(const void *root, FILE *stream) {
    return bw_emit_yaml(root, stream);
}

static bool write_record(const void *finished, FILE *stream) {
    const run *r = finished;
    bw_json json = {.stream = stream};
    bw_json_open(&json, NULL, '{');
    bw_json_number(&json, "format_version", BW_FORMAT_VERSION);
    bw_json_flag(&json, "finished", !*r->failure);
    if (*r->failure)
        bw_json_text(&json, "failure", r->failure);
    bw_study_report(&r->study, &json);
    bw_json_open(&json, "seconds", '{');
    bw_json_number(&json, "model", r->study.model_seconds);
    bw_json_number(&json, "plan", r->study.plan_seconds);
    bw_json_number(&json, "solve", r->solve_seconds);
    bw_json_number(&json, "output", r->output_seconds);
    bw_json_number(&json, "total", bw_seconds() - r->started);
    bw_json_close(&json, '}');
    bw_json_number(&json, "peak_memory", r->peak_memory);
    bw_json_number(&json, "peak_memory_of_largest_rank", r->peak_memory_of_largest_rank);
    bw_json_close(&json, '}');
    return true;
}

/* The files take their space before the solve, so that a folder without room is found early. */
static bw_status solve_and_write(const bw_team *team, run *r) {
    const bw_model *model = &r->study.model;
    const bool pictures = model->input->record.snapshot_count > 0;
    const double opened = bw_seconds();
    BW_TRY(bw_directory_open(&r->directory));
    BW_TRY(bw_write_text(&r->directory, BW_CASE_FILE, write_case, model->input->root));
    BW_TRY(bw_agree(team, bw_traces_allocate(model, &r->results.traces)));
    BW_TRY(bw_write_traces(&r->directory, model, &r->results.traces));
    if (pictures)
        BW_TRY(bw_snapshots_open(&r->directory, model, r->study.plan.subdivisions,
                                 &r->results.snapshots));
    const double solving = bw_seconds();
    const bw_status status = r->study.solver->solve(r->study.plan.state, &r->results);
    if (status != BW_OK && !r->results.worth_keeping)
        return status;
    /* The solver's failure waits while what it left is written. */
    memcpy(r->failure, team->context->message, sizeof r->failure);
    bw_forget_failure(team->context);
    r->solve_seconds = bw_seconds() - solving;
    if (pictures)
        BW_TRY(bw_snapshots_close(&r->results.snapshots));
    BW_TRY(bw_write_traces(&r->directory, model, &r->results.traces));
    r->output_seconds = bw_seconds() - opened - r->solve_seconds;
    r->peak_memory = bw_sum_of(team, bw_peak_memory());
    r->peak_memory_of_largest_rank = bw_max_of(team, bw_peak_memory());
    BW_TRY(bw_write_text(&r->directory, BW_RUN_FILE, write_record, r));
    BW_TRY(bw_directory_commit(&r->directory));
    return status == BW_OK ? BW_OK : BW_FAIL(team->context, status, "%s", r->failure);
}

bw_status bw_run_case(const bw_team *team, const bw_node *tree, const char *directory, bool force) {
    run r = {.started = bw_seconds()};
    BW_TRY(bw_case_read(team, tree, &r.study.input));
    BW_TRY(bw_directory_check(team, directory, force, &r.directory));
    BW_TRY(bw_study_prepare(team, true, &r.study));
    bw_study_describe(&r.study);
    const bw_status status = solve_and_write(team, &r);
    if (status == BW_OK) {
        bw_say(team->context, "done in %s; the results are in %s",
               bw_phrase_duration(bw_seconds() - r.started).text, directory);
        return BW_OK;
    }
    if (bw_failure_is_shared(team))
        bw_hdf_close(&r.results.snapshots.hdf);
    bw_directory_abandon(&r.directory);
    return status;
}
