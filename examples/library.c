/* Runs a case at several frequencies through the library, and prints each receiver's peak velocity.
 *
 *   cc library.c -o library $(pkg-config --cflags --libs biotwave)
 *   mpirun -n 2 ./library case.yaml 10 15
 */
#include <biotwave/biotwave.h>

static void print_peaks(const char *frequency, const bw_seismograms *all) {
    for (int r = 0; r < all->receivers; r++) {
        const double *trace = bw_trace(all, 0, r, all->components - 1);
        int peak = 0;
        for (int n = 0; n < all->samples; n++)
            peak = trace[n] * trace[n] > trace[peak] * trace[peak] ? n : peak;
        printf("%s Hz, %s: %.6e %s along %c at %g s\n", frequency, all->names[r], trace[peak],
               all->units, all->axes[all->components - 1], peak * all->interval);
    }
}

static bw_status run_at(bw_job *job, const char *frequency) {
    char setting[128];
    bw_seismograms velocity;
    snprintf(setting, sizeof setting, "sources.0.wavelet.frequency=%s", frequency);
    bw_status status = bw_job_set(job, setting);
    if (status == BW_OK)
        status = bw_job_run(job, "library.out", true);
    if (status == BW_OK)
        status = bw_job_read_traces(job, "library.out", "velocity", &velocity);
    if (status == BW_OK)
        print_peaks(frequency, &velocity); /* only rank 0 has any receivers */
    return status;
}

int main(int argc, char **argv) {
    int rank, support;
    if (argc < 3) {
        fputs("usage: library CASE.yaml FREQUENCY...\n", stderr);
        return BW_BAD_INPUT;
    }
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &support);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    bw_job *job = bw_job_create(MPI_COMM_WORLD);
    if (!job)
        return MPI_Abort(MPI_COMM_WORLD, BW_NO_RESOURCE);
    bw_job_set_log(job, NULL);
    bw_status status = bw_job_load(job, argv[1]);
    for (int k = 2; k < argc && status == BW_OK; k++)
        status = run_at(job, argv[k]);
    if (status != BW_OK && (rank == 0 || !bw_job_failure_is_shared(job)))
        fprintf(stderr, "%s\n", bw_job_message(job));
    if (status != BW_OK && !bw_job_failure_is_shared(job))
        MPI_Abort(MPI_COMM_WORLD, (int)status);
    bw_job_destroy(job);
    MPI_Finalize();
    return (int)status;
}
