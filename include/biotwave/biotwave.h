/* biotwave: waves in fluid-saturated rock.
 *
 * A job holds one case file and the ranks that work on it. MPI must be running. Every function
 * that returns a bw_status is collective, and takes the same arguments on every rank. */
#ifndef BIOTWAVE_BIOTWAVE_H
#define BIOTWAVE_BIOTWAVE_H

#include <biotwave/seismograms.h>
#include <biotwave/status.h>
#include <mpi.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

#define BW_VERSION "0.1.0"

typedef struct bw_job bw_job;

/* NULL when memory is short. The communicator must outlive the job. */
bw_job *bw_job_create(MPI_Comm communicator);
void bw_job_destroy(bw_job *job);

/* Where rank 0 writes notes and progress, in place of standard output. Warnings go to standard
 * error. NULL silences both. */
void bw_job_set_log(bw_job *job, FILE *stream);

/* Reads a case file, in place of any read before. */
bw_status bw_job_load(bw_job *job, const char *path);

/* Applies "dotted.path=YAML value" to the loaded case. A failure leaves the case as it was. */
bw_status bw_job_set(bw_job *job, const char *assignment);

/* Adds one word, an option or its value, to the case's solver.petsc_options. A call that needs
 * PETSc starts and ends it, unless the program has started it. */
bw_status bw_job_add_petsc_option(bw_job *job, const char *word);

/* Removes all shots from the loaded case but one, which is counted from 0. */
bw_status bw_job_choose_shot(bw_job *job, int shot);

/* Validates the case and describes it on rank 0's standard output. */
bw_status bw_job_check(bw_job *job, bool json);

/* Prints each material's wave speeds and Q as CSV, at the given frequencies in Hz or, with none,
 * at the sources' own. */
bw_status bw_job_print_materials(bw_job *job, const double *frequencies, int count);

/* Solves the case and writes its results. Earlier results are replaced only with `force`. */
bw_status bw_job_run(bw_job *job, const char *directory, bool force);

/* The same, but from the folder's checkpoint if it has one. Without `force`, the finished results
 * of this case are left as they are. */
bw_status bw_job_restart(bw_job *job, const char *directory, bool force);

/* Solves the case, a finer one and, if its boundaries could echo, a wider one, and logs each
 * receiver's estimated misfit; with `json` rank 0's standard output gets them too. Unless `misfit`
 * is NULL, every rank gets the worst there, as a fraction. If `directory` is not NULL, the runs'
 * results go to folders in it, and replace earlier ones only with `force`. It writes no
 * checkpoints. */
bw_status bw_job_verify(bw_job *job, const char *directory, bool force, bool json, double *misfit);

/* Reads "displacement", "velocity" or "pressure" from a folder of results; no case need be loaded.
 * Rank 0 gets them, and the other ranks get counts of 0. The arrays are the job's, and last until
 * it reads again or is destroyed. */
bw_status bw_job_read_traces(bw_job *job, const char *directory, const char *field,
                             bw_seismograms *seismograms);

/* Adds a folder's traces to it in other formats: any of "segy", "su" and "csv", parted by commas.
 * The first two multiply the times and lengths in their headers by `header_scale`, usually 1. */
bw_status bw_job_export(bw_job *job, const char *directory, const char *formats,
                        double header_scale, bool force);

/* Has a run write a checkpoint, and return BW_STOPPED, soon after the flag is set on any rank. The
 * library handles no signals itself. NULL watches nothing. */
void bw_job_watch(bw_job *job, const volatile sig_atomic_t *stop);

/* Writes the case's mesh to a file that any number of ranks read in slices. It suits the divisors
 * of `ranks` best; 0 stands for a large power of two. */
bw_status bw_job_partition(bw_job *job, const char *path, int ranks, bool force);

/* Why the last call failed. */
const char *bw_job_message(const bw_job *job);

/* Whether every rank knows of the last failure. Only a rank that runs out of memory, or meets an
 * error inside PETSc, can fail alone; the others may then be waiting for it, and the caller should
 * use MPI_Abort. */
bool bw_job_failure_is_shared(const bw_job *job);

#ifdef __cplusplus
}
#endif

#endif
