#include "app/study.h"
#include "base/blas.h"
#include "base/memory.h"
#include "case/syntax.h"

#include <biotwave/biotwave.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct bw_job {
    bw_context context;
    bw_team team;
    bw_node *tree;
    const volatile sig_atomic_t *stop;
    uint64_t mark; /* memory from here on belongs to the call in progress */
};

bw_job *bw_job_create(MPI_Comm communicator) {
    bw_job *job = calloc(1, sizeof *job);
    if (job)
        job->team = bw_team_of(&job->context, communicator);
    bw_prepare_blas();
    return job;
}

void bw_job_destroy(bw_job *job) {
    if (job)
        bw_release_since(&job->context, 0);
    free(job);
}

const char *bw_job_message(const bw_job *job) {
    return job->context.message;
}

bool bw_job_failure_is_shared(const bw_job *job) {
    return bw_failure_is_shared(&job->team);
}

static void reset(bw_job *job, FILE *log) {
    bw_forget_failure(&job->context);
    job->context.log = job->team.rank ? NULL : log;
    job->mark = bw_memory_mark(&job->context);
}

static bw_status begin(bw_job *job, FILE *log) {
    reset(job, log);
    return job->tree ? BW_OK : BW_FAIL(&job->context, BW_BAD_INPUT, "no case is loaded");
}

static bw_status end(bw_job *job, bw_status status) {
    bw_release_since(&job->context, job->mark);
    return status;
}

bw_status bw_job_load(bw_job *job, const char *path) {
    bw_context *context = &job->context;
    bw_release_since(context, 0);
    job->tree = NULL;
    reset(job, stdout);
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

bw_status bw_job_set(bw_job *job, const char *assignment) {
    BW_TRY(begin(job, stdout));
    return bw_apply_setting(&job->context, job->tree, assignment);
}

bw_status bw_job_add_petsc_option(bw_job *job, const char *word) {
    BW_TRY(begin(job, stdout));
    return bw_add_petsc_option(&job->context, job->tree, word);
}

bw_status bw_job_choose_shot(bw_job *job, int shot) {
    BW_TRY(begin(job, stdout));
    return bw_keep_one_shot(&job->context, job->tree, shot);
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
    BW_TRY(begin(job, json ? stderr : stdout));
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
    BW_TRY(begin(job, stderr));
    return end(job, print_materials(job, frequencies, count));
}

static bw_status run(bw_job *job, const char *directory, bool force, bool restart) {
    BW_TRY(begin(job, stdout));
    return end(job, bw_run_case(&job->team, job->tree,
                                &(bw_run_request){directory, force, restart, job->stop}));
}

bw_status bw_job_run(bw_job *job, const char *directory, bool force) {
    return run(job, directory, force, false);
}

bw_status bw_job_restart(bw_job *job, const char *directory, bool force) {
    return run(job, directory, force, true);
}

void bw_job_watch(bw_job *job, const volatile sig_atomic_t *stop) {
    job->stop = stop;
}

bw_status bw_job_partition(bw_job *job, const char *path, int ranks, bool force) {
    BW_TRY(begin(job, stdout));
    if (ranks < 0)
        return BW_FAIL(&job->context, BW_BAD_INPUT, "a mesh cannot be partitioned for %d ranks",
                       ranks);
    return end(job, bw_partition_case(&job->team, job->tree, path, ranks, force));
}
