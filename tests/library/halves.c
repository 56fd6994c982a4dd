/* Even and odd ranks each run a case of their own, in the environment's locale, after calls that
 * must fail and change nothing. Each half prints the bits of one sample. */
#include <biotwave/biotwave.h>
#include <inttypes.h>
#include <locale.h>
#include <string.h>

#define EXPECT(condition)                                                                          \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "line %d: %s\n", __LINE__, bw_job_message(job));                       \
            return MPI_Abort(MPI_COMM_WORLD, 1);                                                   \
        }                                                                                          \
    } while (0)

int main(int argc, char **argv) {
    int rank;
    MPI_Comm half;
    bw_seismograms s;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &half);
    const char *folder = rank % 2 ? "odd.out" : "even.out";
    bw_job *job = bw_job_create(half);
    EXPECT(setlocale(LC_ALL, "") && *localeconv()->decimal_point == *argv[2]);
    bw_job_set_log(job, NULL);
    EXPECT(bw_job_run(job, folder, false) == BW_BAD_INPUT);
    EXPECT(bw_job_read_traces(job, folder, "pressure", &s) == BW_BAD_INPUT);
    EXPECT(bw_job_load(job, argv[1]) == BW_OK);
    EXPECT(bw_job_set(job, "mesh.box.cells=[1, ") == BW_BAD_INPUT);
    EXPECT(bw_job_set(job, "unknown..key=1") == BW_BAD_INPUT);
    EXPECT(bw_job_set(job, rank % 2 ? "materials.rock.vp=3.1 km/s" : "materials.rock.vp=2900.0") ==
           BW_OK);
    EXPECT(bw_job_run(job, folder, false) == BW_OK);
    EXPECT(bw_job_read_traces(job, folder, "displacement", &s) == BW_BAD_INPUT && !s.samples);
    EXPECT(bw_job_read_traces(job, folder, "pressure", &s) == BW_OK && !s.receivers == (rank > 1));
    EXPECT(bw_job_export(job, folder, "csv", 1, false) == BW_OK);
    EXPECT(*localeconv()->decimal_point == *argv[2]);
    if (rank < 2) {
        uint64_t bits;
        memcpy(&bits, bw_trace(&s, 0, 1, 0) + s.samples / 2, sizeof bits);
        printf("%s %s %016" PRIx64 "\n", folder, s.names[1], bits);
    }
    bw_job_destroy(job);
    MPI_Comm_free(&half);
    return MPI_Finalize();
}
