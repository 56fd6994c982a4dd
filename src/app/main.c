#include "app/arguments.h"
#include "base/memory.h"

#include <biotwave/biotwave.h>
#include <hdf5.h>
#include <signal.h>
#include <time.h>

/* A signal's handler can reach nothing but a global. */
static volatile sig_atomic_t asked_to_stop;

static void ask_to_stop(int signal) {
    (void)signal;
    asked_to_stop = 1;
}

static void stop_on_signals(void) {
    const struct sigaction action = {.sa_handler = ask_to_stop, .sa_flags = SA_RESTART};
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

static bw_status carry_out(bw_job *job, const bw_arguments *arguments) {
    if (arguments->command == BW_EXPORT)
        return bw_job_export(job, arguments->case_path, arguments->formats.text,
                             arguments->header_scale, arguments->force);
    BW_TRY(bw_job_load(job, arguments->case_path));
    for (int k = 0; k < arguments->setting_count; k++)
        BW_TRY(bw_job_set(job, arguments->settings[k]));
    for (char **word = arguments->petsc_options; word && *word; word++)
        BW_TRY(bw_job_add_petsc_option(job, *word));
    if (arguments->shot >= 0)
        BW_TRY(bw_job_choose_shot(job, arguments->shot));
    bw_job_watch(job, &asked_to_stop);
    if (arguments->command == BW_RUN)
        return (arguments->restart ? bw_job_restart : bw_job_run)(job, arguments->output,
                                                                  arguments->force);
    if (arguments->command == BW_PARTITION)
        return bw_job_partition(job, arguments->output, arguments->ranks, arguments->force);
    if (arguments->command == BW_VERIFY)
        return bw_job_verify(job, arguments->output, arguments->force, arguments->json, NULL);
    if (arguments->command == BW_CHECK)
        return bw_job_check(job, arguments->json);
    return bw_job_print_materials(job, arguments->frequencies, arguments->frequency_count);
}

static void complain(const char *message) {
    fprintf(stderr, "biotwave: %s\n", message);
}

/* For a failure that other ranks may not know of. Higher ranks wait a little, so that when many
 * fail alike the lowest one speaks. An abort takes a second, so it also tells the next in turn. */
static void abort_all(int rank, bw_status status, const char *message) {
    enum { TOLD = 64, TAG = 32767 };
    int size, said = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    for (int tenths = rank < 3 ? 20 * rank : 60; tenths >= 0 && !said; tenths--) {
        nanosleep(&(struct timespec){.tv_nsec = 100000000}, NULL);
        MPI_Iprobe(MPI_ANY_SOURCE, TAG, MPI_COMM_WORLD, &said, MPI_STATUS_IGNORE);
    }
    if (said)
        nanosleep(&(struct timespec){.tv_sec = 10}, NULL);
    else
        complain(message);
    for (int other = 0; other < size && other < TOLD; other++) {
        MPI_Request request;
        MPI_Isend(NULL, 0, MPI_BYTE, other, TAG, MPI_COMM_WORLD, &request);
        MPI_Request_free(&request);
    }
    MPI_Abort(MPI_COMM_WORLD, (int)status);
}

static bw_status run_job(int rank, const bw_arguments *arguments) {
    bw_job *job = bw_job_create(MPI_COMM_WORLD);
    if (!job) {
        abort_all(rank, BW_NO_RESOURCE, "out of memory");
        return BW_NO_RESOURCE;
    }
    const bw_status status = carry_out(job, arguments);
    if (status != BW_OK && !bw_job_failure_is_shared(job))
        abort_all(rank, status, bw_job_message(job));
    if (status != BW_OK && rank == 0)
        complain(bw_job_message(job));
    bw_job_destroy(job);
    return status;
}

int main(int argc, char **argv) {
    bw_context context = {0};
    bw_arguments arguments;
    int rank, support;
    bw_status status = bw_parse_arguments(&context, argc, argv, &arguments);
    if (status == BW_OK && arguments.command == BW_PLOT)
        return bw_plot(argv + 2);
    if (status == BW_OK && arguments.command == BW_RUN)
        stop_on_signals();
    /* HDF5's own clean-up crashes on a file that a full disk kept it from closing. Started before
     * MPI, it does not hook that clean-up into MPI_Finalize either. */
    H5dont_atexit();
    H5open();
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &support);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    signal(SIGXFSZ, SIG_IGN);
    if (status == BW_OK && arguments.command < BW_HELP)
        status = run_job(rank, &arguments);
    else if (status == BW_OK && rank == 0)
        fputs(arguments.command == BW_HELP ? bw_usage : "biotwave " BW_VERSION "\n", stdout);
    else if (rank == 0)
        complain(context.message);
    bw_release_since(&context, 0);
    MPI_Finalize();
    return (int)status;
}
