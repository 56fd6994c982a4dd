#include "app/restart.h"
#include "app/study.h"
#include "base/memory.h"
#include "base/system.h"
#include "case/syntax.h"

#include <string.h>

typedef struct {
    bw_study study;
    bw_directory directory;
    bw_earlier_run earlier;
    bw_inputs inputs;
    bw_results results;
    FILE *log; /* which a quiet run turns off until it solves */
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
    bw_report_inputs(&r->inputs, &json);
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

static bw_status allocate_traces(run *r) {
    return bw_agree(r->study.model.team, bw_traces_allocate(&r->study.model, &r->results.traces));
}

/* The files take their space before the solve, so that a folder without room is found early. */
static bw_status open_results(run *r) {
    const bw_model *model = &r->study.model;
    BW_TRY(bw_directory_open(&r->directory));
    BW_TRY(bw_write_text(&r->directory, BW_CASE_FILE, write_case, model->input->root));
    BW_TRY(allocate_traces(r));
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

static bw_status check_directory(const bw_team *everyone, const bw_run_request *request, run *r) {
    return bw_directory_check(everyone, request->directory, request->force, request->restart,
                              &r->directory);
}

/* The files' checksums outlast the study's readings of the case. */
static bw_status sum_inputs(const bw_team *everyone, run *r) {
    BW_TRY(bw_sum_input_files(everyone, r->study.input.root, &r->inputs));
    bw_keep_before(everyone->context, r->study.mark, r->inputs.files);
    for (int k = 0; k < r->inputs.file_count; k++)
        bw_keep_before(everyone->context, r->study.mark, (void *)r->inputs.files[k].path);
    return BW_OK;
}

static bw_status solve_in_memory(run *r) {
    BW_TRY(in_first_group(r, allocate_traces));
    return r->study.solver->solve(r->study.plan.state, &r->results);
}

static bw_status solve_into_directory(const bw_team *everyone, run *r) {
    const bw_status status = solve_and_write(everyone, r);
    if (status == BW_OK)
        return BW_OK;
    if (bw_failure_is_shared(everyone)) {
        bw_archive_close(&r->results.checkpoints.earlier);
        bw_hdf_close(&r->results.snapshots.hdf);
    }
    bw_directory_abandon(&r->directory);
    return status;
}

static bw_status carry_out(const bw_team *everyone, const bw_run_request *request, run *r) {
    const char *directory = request->directory;
    if (directory && !request->restart)
        BW_TRY(check_directory(everyone, request, r));
    if (directory)
        BW_TRY(sum_inputs(everyone, r));
    if (bw_has_results_to_keep(&r->directory)) {
        BW_TRY(bw_study_model(&r->study, true));
        return bw_agree(everyone, everyone->rank
                                      ? BW_OK
                                      : bw_accept_results(&r->directory, &r->earlier,
                                                          r->study.input.root, &r->inputs));
    }
    r->study.recalled_memory = r->earlier.memory;
    r->study.resumed = r->earlier.resumed;
    BW_TRY(bw_study_prepare(&r->study, true));
    r->directory.team = r->study.model.team;
    r->results.checkpoints = (bw_checkpoints){.directory = &r->directory,
                                              .model = &r->study.model,
                                              .snapshots = &r->results.snapshots,
                                              .stop = request->stop,
                                              .given_keys = r->inputs.given.text};
    bw_study_describe(&r->study);
    if (*r->earlier.kept.text)
        bw_say(everyone->context,
               "note: where the case leaves the solver open, the checkpoint has %s",
               r->earlier.kept.text);
    everyone->context->log = r->log;
    if (request->quiet)
        bw_say(everyone->context, "solver: %.0f cells; %s", (double)r->study.model.mesh.whole.cells,
               r->study.plan.description.text);
    BW_TRY(directory ? solve_into_directory(everyone, r) : solve_in_memory(r));
    bw_say(everyone->context, "done in %s%s%s", bw_phrase_duration(bw_seconds() - r->started).text,
           directory ? "; the results are in " : "", directory ? directory : "");
    return request->receive ? request->receive(request->user, &r->study, &r->results.traces)
                            : BW_OK;
}

bw_status bw_run_case(const bw_team *team, const bw_node *tree, const bw_run_request *request) {
    run r = {.started = bw_seconds(), .inputs.given = bw_given_solver_keys(tree)};
    if (request->restart) {
        BW_TRY(check_directory(team, request, &r));
        BW_TRY(bw_recall_run(&r.directory, &r.earlier, &tree));
    }
    r.log = team->context->log;
    if (request->quiet)
        team->context->log = NULL;
    bw_status status = bw_study_open(team, tree, &r.study);
    if (status == BW_OK)
        status = carry_out(team, request, &r);
    team->context->log = r.log;
    bw_study_close(&r.study);
    return status;
}
