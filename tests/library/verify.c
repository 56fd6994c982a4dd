/* Every rank prints the estimated misfit of a case, which leaves no files. */
#include <biotwave/biotwave.h>

int main(int argc, char **argv) {
    double misfit = -1;
    MPI_Init(&argc, &argv);
    bw_job *job = bw_job_create(MPI_COMM_WORLD);
    bw_job_set_log(job, NULL);
    bw_status status = bw_job_load(job, argv[1]);
    if (status == BW_OK)
        status = bw_job_verify(job, NULL, false, false, &misfit);
    printf("%.9g\n", misfit);
    bw_job_destroy(job);
    MPI_Finalize();
    return (int)status;
}
