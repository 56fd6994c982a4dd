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
    bw_traffic traffic;            /* of the busiest rank, while solving */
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
    bw_json_number(&json, "checkpoints", r->results.checkpoints.seconds);
    bw_json_number(&json, "output", r->output_seconds);
    bw_json_number(&json, "total", bw_seconds() - r->started);
    bw_json_close(&json, '}');
    bw_json_flag(&json, "restarted", r->results.checkpoints.resuming);
    bw_json_number(&json, "checkpoints", r->results.checkpoints.written);
    bw_json_open(&json, "traffic", '{');
    bw_json_number(&json, "reductions", r->traffic.reductions);
    bw_json_number(&json, "messages", r->traffic.messages);
    bw_json_number(&json, "halo_bytes", r->traffic.halo_bytes);
    bw_json_close(&json, '}');
    bw_json_number(&json, "peak_memory", r->peak_memory);
    bw_json_number(&json, "peak_memory_of_largest_rank", r->peak_memory_of_largest_rank);
    bw_json_close(&json, '}');
    return true;
}

/* The files take their space before the solve, so that a folder without room is found early. */
static bw_status open_results(run *r) {
    const bw_model *model = &r->study.model;
    BW_TRY(bw_directory_open(&r->directory));
    BW_TRY(bw_write_text(&r->directory, BW_CASE_FILE, write_case, model->input->root));
    BW_TRY(bw_agree(model->team, bw_traces_allocate(model, &r->results.traces)));
    FILE *log = model->team->context->log;
    model->team->context->log = NULL;
    const bw_status status = bw_write_traces(&r->directory, model, &r->results.traces);
    model->team->context->log = log;
    BW_TRY(status);
    return bw_picture_count(&model->input->record)
               ? bw_snapshots_open(&r->directory, model, model->input->solver.degree,
                                   &r->results.snapshots)
               : BW_OK;
}

static bw_status close_results(run *r) {
    if (bw_picture_count(&r->study.input.record))
        BW_TRY(bw_snapshots_close(&r->results.snapshots));
    return bw_write_traces(&r->directory, &r->study.model, &r->results.traces);
}

static bw_status commit_results(run *r) {
    BW_TRY(bw_write_text(&r->directory, BW_RUN_FILE, write_record, r));
    return bw_directory_commit(&r->directory);
}

static bw_status in_first_group(run *r, bw_status (*work)(run *)) {
    const bw_division *division = &r->study.division;
    return bw_agree_among_groups(division, bw_is_first_group(division) ? work(r) : BW_OK);
}

static bw_status solve_and_write(const bw_team *everyone, run *r) {
    const double opened = bw_seconds();
    BW_TRY(bw_open_checkpoint(&r->results.checkpoints));
    BW_TRY(in_first_group(r, open_results));
    BW_TRY(bw_take_over_snapshots(&r->results.checkpoints));
    everyone->context->traffic = (bw_traffic){0, 0, 0};
    const double solving = bw_seconds();
    const bw_status status = r->study.solver->solve(r->study.plan.state, &r->results);
    if (status != BW_OK && !r->results.worth_keeping)
        return status;
    /* The solver's failure waits while what it left is written. */
    memcpy(r->failure, everyone->context->message, sizeof r->failure);
    bw_forget_failure(everyone->context);
    r->solve_seconds = bw_seconds() - solving;
    r->traffic = everyone->context->traffic;
    bw_max(everyone, (double *)&r->traffic, sizeof r->traffic / sizeof(double));
    BW_TRY(in_first_group(r, close_results));
    r->output_seconds = bw_seconds() - opened - r->solve_seconds;
    r->peak_memory = bw_sum_of(everyone, bw_peak_memory());
    r->peak_memory_of_largest_rank = bw_max_of(everyone, bw_peak_memory());
    BW_TRY(in_first_group(r, commit_results));
    return status == BW_OK ? BW_OK : BW_FAIL(everyone->context, status, "%s", r->failure);
}

/* On rank 0. A job that is submitted again, or requeued at its very end, finds its work done. */
static bw_status accept_results(const run *r) {
    bw_context *context = r->directory.team->context;
    const bw_path case_path = bw_path_in(r->directory.name, BW_CASE_FILE);
    bw_node earlier = {.file = case_path.text, .line = 1};
    bw_file record, text;
    BW_TRY(bw_read_text(context, bw_path_in(r->directory.name, BW_RUN_FILE).text, SIZE_MAX / 4,
                        &record));
    BW_TRY(bw_read_text(context, case_path.text, BW_CASE_BYTES, &text));
    BW_TRY(bw_parse_yaml(context, text.bytes, &earlier));
    const bw_phrase difference = bw_case_difference(r->study.input.root, &earlier, true);
    if (*difference.text || !strstr(record.bytes, "\"finished\": true"))
        return BW_FAIL(context, BW_BAD_INPUT,
                       "%s holds no checkpoint, but the results of %s%s; choose another folder "
                       "with -o, or replace the results with --force",
                       r->directory.name, *difference.text ? "another case: " : "a run that failed",
                       difference.text);
    bw_say(context, "nothing to do: %s holds the finished results of this case", r->directory.name);
    return BW_OK;
}

static bw_status carry_out(const bw_team *everyone, const bw_run_request *request, run *r) {
    const char *directory = request->directory;
    BW_TRY(
        bw_directory_check(everyone, directory, request->force, request->restart, &r->directory));
    if (r->directory.has_record && !r->directory.force) {
        BW_TRY(bw_study_model(&r->study, true));
        return bw_agree(everyone, everyone->rank ? BW_OK : accept_results(r));
    }
    BW_TRY(bw_recall_memory(&r->directory, &r->study.recalled_memory));
    BW_TRY(bw_study_prepare(&r->study, true));
    r->directory.team = r->study.model.team;
    r->results.checkpoints = (bw_checkpoints){.directory = &r->directory,
                                              .model = &r->study.model,
                                              .snapshots = &r->results.snapshots,
                                              .stop = request->stop};
    bw_study_describe(&r->study);
    const bw_status status = solve_and_write(everyone, r);
    if (status == BW_OK) {
        bw_say(everyone->context, "done in %s; the results are in %s",
               bw_phrase_duration(bw_seconds() - r->started).text, directory);
        return BW_OK;
    }
    if (bw_failure_is_shared(everyone)) {
        bw_archive_close(&r->results.checkpoints.earlier);
        bw_hdf_close(&r->results.snapshots.hdf);
    }
    bw_directory_abandon(&r->directory);
    return status;
}

bw_status bw_run_case(const bw_team *team, const bw_node *tree, const bw_run_request *request) {
    run r = {.started = bw_seconds()};
    bw_status status = bw_study_open(team, tree, &r.study);
    if (status == BW_OK)
        status = carry_out(team, request, &r);
    bw_study_close(&r.study);
    return status;
}
