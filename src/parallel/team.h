/* The ranks that work on one case. Every function here is collective. MPI's own errors are left
 * fatal, as its default is. */
#ifndef BW_PARALLEL_TEAM_H
#define BW_PARALLEL_TEAM_H

#include "base/file.h"

#include <mpi.h>

typedef struct {
    bw_context *context;
    MPI_Comm communicator;
    int rank, size;
} bw_team;

bw_team bw_team_of(bw_context *context, MPI_Comm communicator);

/* The ranks of the same colour. The caller frees its communicator. */
bw_team bw_split_team(const bw_team *whole, int colour);

/* Gives every rank the failure of the lowest rank that has one. Call it after work that can fail
 * on some ranks only, before any other communication. */
bw_status bw_agree(const bw_team *team, bw_status mine);

/* The same, after work that each part of the team did as a team of its own. */
bw_status bw_agree_beyond(const bw_team *part, const bw_team *whole, bw_status mine);

/* Not collective. Bad input and a solver's failure are agreed on, or else found from data that all
 * ranks hold alike. Only a lack of memory, or an error inside a library, can strike one rank
 * between two agreements. */
static inline bool bw_failure_is_shared(const bw_team *team) {
    const bw_context *context = team->context;
    return team->size == 1 || context->shared ||
           (context->status != BW_NO_RESOURCE && !context->lonely);
}

/* In place, on every rank. */
void bw_sum(const bw_team *team, double *values, size_t count);
void bw_max(const bw_team *team, double *values, size_t count);

double bw_sum_of(const bw_team *team, double value);
double bw_max_of(const bw_team *team, double value);

uint64_t bw_sum_of_bits(const bw_team *team, uint64_t value); /* modulo 2^64 */

/* The sum over the ranks below this one. */
bw_global bw_count_before(const bw_team *team, bw_global count);

/* From rank 0. */
void bw_broadcast(const bw_team *team, void *bytes, size_t size);

/* To rank 0, in order of rank. */
void bw_gather(const bw_team *team, const void *bytes, size_t size, void *gathered);

/* bw_read_text on rank 0 alone, so that a large job does not storm the file system. */
bw_status bw_share_text(const bw_team *team, const char *path, size_t limit, bw_file *file);

/* Records of one size, each bound for some rank. */
typedef struct {
    size_t record_size;
    bw_index count;
    void *records;
} bw_parcel;

/* Delivers record k to rank destination[k]. What arrives is newly allocated, ordered by sender and
 * then as sent. */
bw_status bw_deliver(const bw_team *team, bw_parcel sent, const int *destination,
                     bw_parcel *arrived);

/* The records of all ranks, newly allocated on each of them, in order of rank. */
bw_status bw_gather_everywhere(const bw_team *team, bw_parcel own, bw_parcel *all);

#endif
