#include "app/study.h"
#include "base/blas.h"
#include "base/memory.h"
#include "case/syntax.h"
#include "output/export.h"

#include <biotwave/biotwave.h>
#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>

struct bw_job {
    bw_context context;
    bw_team team;
    bw_node *tree;
    const volatile sig_atomic_t *stop;
    uint64_t mark;    /* memory from here on belongs to the call in progress */
    bw_context shelf; /* owns the traces that were read last */
    FILE *log;
    locale_t plain, callers; /* a program's own locale may have decimal commas */
};

bw_job *bw_job_create(MPI_Comm communicator) {
    bw_job *job = calloc(1, sizeof *job);
    if (!job || !(job->plain = newlocale(LC_ALL_MASK, "C", NULL))) {
        free(job);
        return NULL;
    }
    job->team = bw_team_of(&job->context, communicator);
    job->log = stdout;
    bw_prepare_blas();
    return job;
}

void bw_job_destroy(bw_job *job) {
    if (!job)
        return;
    bw_release_since(&job->context, 0);
    bw_release_since(&job->shelf, 0);
    freelocale(job->plain);
    free(job);
}

void bw_job_set_log(bw_job *job, FILE *stream) {
    job->log = stream;
}

const char *bw_job_message(const bw_job *job) {
    return job->context.message;
}

bool bw_job_failure_is_shared(const bw_job *job) {
    return bw_failure_is_shared(&job->team);
}

/* Every call lies between this and `end`. Its notes stay out of what it `prints`. */
static void start(bw_job *job, bool prints) {
    bw_forget_failure(&job->context);
    job->context.log = job->team.rank ? NULL : prints && job->log == stdout ? stderr : job->log;
    job->mark = bw_memory_mark(&job->context);
    job->callers = uselocale(job->plain);
}

static bw_status end(bw_job *job, bw_status status) {
    bw_release_since(&job->context, job->mark);
    uselocale(job->callers);
    return status;
}

static bw_status end_and_keep(bw_job *job, bw_status status) {
    job->mark = bw_memory_mark(&job->context);
    return end(job, status);
}

/* A start that needs a case. */
static bw_status begin(bw_job *job, bool prints) {
    start(job, prints);
    return job->tree ? BW_OK : end(job, BW_FAIL(&job->context, BW_BAD_INPUT, "no case is loaded"));
}

static bw_status load(bw_job *job, const char *path) {
    bw_context *context = &job->context;
    bw_file file;
    bw_node *tree;
    BW_TRY(bw_share_text(&job->team, path, BW_CASE_BYTES, &file));
    BW_NEW(context, tree, 1);
    *tree = (bw_node){.file = bw_copy_text(context, path), .line = 1};
    BW_TRY(context->status);
    BW_TRY(bw_parse_yaml(context, file.bytes, tree));
    bw_free(context, file.bytes);
    job->tree = tree;
    return BW_OK;
}

bw_status bw_job_load(bw_job *job, const char *path) {
    bw_release_since(&job->context, 0);
    job->tree = NULL;
    start(job, false);
    return end_and_keep(job, load(job, path));
}

/* It is tried on a copy first. */
bw_status bw_job_set(bw_job *job, const char *assignment) {
    BW_TRY(begin(job, false));
    bw_node copy = {0};
    if (bw_node_copy(&job->context, &copy, job->tree) != BW_OK ||
        bw_apply_setting(&job->context, &copy, assignment) != BW_OK)
        return end(job, job->context.status);
    bw_release_since(&job->context, job->mark);
    return end_and_keep(job, bw_apply_setting(&job->context, job->tree, assignment));
}

bw_status bw_job_add_petsc_option(bw_job *job, const char *word) {
    BW_TRY(begin(job, false));
    return end_and_keep(job, bw_add_petsc_option(&job->context, job->tree, word));
}

bw_status bw_job_choose_shot(bw_job *job, int shot) {
    BW_TRY(begin(job, false));
    if (bw_keep_one_shot(&job->context, job->tree, shot) == BW_OK)
        bw_skip_shot_numbers(&job->context, job->tree, shot);
    return end_and_keep(job, job->context.status);
}

static bw_status finish_output(bw_job *job) {
    if (job->team.rank == 0 && (fflush(stdout) || ferror(stdout)))
        bw_record_failure(&job->context, BW_NO_RESOURCE, "cannot write to standard output: %s",
                          strerror(errno));
    return bw_agree(&job->team, job->context.status);
}

static bw_status check(bw_job *job, const bw_study *study, bool json) {
    bw_study_describe(study);
    if (json && job->team.rank == 0) {
        bw_json writer = {.stream = stdout};
        bw_json_open(&writer, NULL, '{');
        bw_study_report(study, &writer);
        bw_json_close(&writer, '}');
    }
    return finish_output(job);
}

bw_status bw_job_check(bw_job *job, bool json) {
    BW_TRY(begin(job, json));
    bw_study study;
    bw_status status = bw_study_open(&job->team, job->tree, &study);
    if (status == BW_OK)
        status = bw_study_prepare(&study, false);
    if (status == BW_OK)
        status = check(job, &study, json);
    bw_study_close(&study);
    return end(job, status);
}

static bw_status print_materials(bw_job *job, const double *frequencies, int count) {
    bw_case input;
    BW_TRY(bw_case_read(&job->team, job->tree, &input));
    const double own = bw_dominant_frequency(&input);
    if (!count && !input.source_count)
        return BW_REFUSE(&job->context, job->tree, "the case has no source; give a --frequency");
    for (int k = 0; k < count; k++)
        if (!(frequencies[k] >= 1e-30 && frequencies[k] <= 1e30))
            return BW_FAIL(&job->context, BW_BAD_INPUT,
                           "the frequency %g is out of range; give one above 0 Hz", frequencies[k]);
    bool needs_mesh = false;
    for (int m = 0; m < input.material_count; m++)
        needs_mesh |= bw_needs_mesh(&input.materials[m]);
    const bw_division division = bw_undivided(&job->team);
    if (needs_mesh)
        BW_TRY(bw_model_build(&division, &input, NULL, &(bw_model){0}));
    if (job->team.rank == 0)
        bw_print_materials(&input, count ? frequencies : &own, count ? count : 1, stdout);
    return finish_output(job);
}

bw_status bw_job_print_materials(bw_job *job, const double *frequencies, int count) {
    BW_TRY(begin(job, true));
    return end(job, print_materials(job, frequencies, count));
}

static bw_status run(bw_job *job, const char *directory, bool force, bool restart) {
    BW_TRY(begin(job, false));
    return end(job, bw_run_case(&job->team, job->tree,
                                &(bw_run_request){.directory = directory,
                                                  .force = force,
                                                  .restart = restart,
                                                  .stop = job->stop}));
}

bw_status bw_job_run(bw_job *job, const char *directory, bool force) {
    return run(job, directory, force, false);
}

bw_status bw_job_restart(bw_job *job, const char *directory, bool force) {
    return run(job, directory, force, true);
}

bw_status bw_job_verify(bw_job *job, const char *directory, bool force, bool json, double *misfit) {
    BW_TRY(begin(job, json));
    double worst;
    bw_status status =
        bw_verify_case(&job->team, job->tree, &(bw_verify_request){directory, force, json}, &worst);
    if (status == BW_OK)
        status = finish_output(job);
    if (status == BW_OK && misfit)
        *misfit = worst;
    return end(job, status);
}

void bw_job_watch(bw_job *job, const volatile sig_atomic_t *stop) {
    job->stop = stop;
}

bw_status bw_job_partition(bw_job *job, const char *path, int ranks, bool force) {
    BW_TRY(begin(job, false));
    if (ranks < 0)
        return end(job, BW_FAIL(&job->context, BW_BAD_INPUT,
                                "a mesh cannot be partitioned for %d ranks", ranks));
    return end(job, bw_partition_case(&job->team, job->tree, path, ranks, force));
}

static bw_status read_traces(bw_job *job, const char *directory, const char *name,
                             bw_seismograms *seismograms) {
    const bw_node word = {.kind = BW_SCALAR, .text = name, .file = "the field"};
    const bw_field field =
        (bw_field)bw_as_choice(&job->context, &word, "displacement velocity pressure", NULL);
    if (job->team.rank || job->context.status != BW_OK)
        return job->context.status;
    if (bw_read_seismograms(&job->shelf, directory, field, seismograms) != BW_OK)
        return BW_FAIL(&job->context, job->shelf.status, "%s", job->shelf.message);
    return seismograms->values
               ? BW_OK
               : BW_FAIL(&job->context, BW_BAD_INPUT,
                         "%s has no traces of %s; add it to record.fields", directory, name);
}

bw_status bw_job_read_traces(bw_job *job, const char *directory, const char *field,
                             bw_seismograms *seismograms) {
    bw_seismograms found = {0};
    start(job, false);
    bw_release_since(&job->shelf, 0);
    bw_forget_failure(&job->shelf);
    const bw_status status = bw_agree(&job->team, read_traces(job, directory, field, &found));
    *seismograms = status == BW_OK ? found : (bw_seismograms){0};
    return end(job, status);
}

bw_status bw_job_export(bw_job *job, const char *directory, const char *formats,
                        double header_scale, bool force) {
    start(job, false);
    return end(job, bw_export_results(&job->team, directory, formats, header_scale, force));
}
