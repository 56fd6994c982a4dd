/* The threads of one rank, and the cores that they may run on. Only this file's source uses OpenMP.
 */
#ifndef BW_BASE_THREADS_H
#define BW_BASE_THREADS_H

#include <sched.h>
#include <stdbool.h>

enum { BW_MAX_THREADS = 256 };

/* It may not allocate, record a failure, or call MPI unless `piece` is 0. */
typedef void bw_piece_of_work(void *user, int piece);

/* Does every piece, each on a thread of its own with the caller's floating-point mode. Work that is
 * not `worthwhile` stays on the calling thread, as piece 0 always does. */
void bw_in_parallel(int pieces, bool worthwhile, bw_piece_of_work *work, void *user);

/* Where a piece's even share of `count` items starts. */
static inline long bw_share_start(long count, int piece, int pieces) {
    return count * piece / pieces;
}

bool bw_has_threads(void);      /* whether the build has OpenMP */
int bw_threads_asked_for(void); /* by OMP_NUM_THREADS; else 0 */

/* The cores that this process may run on, each by its lowest hardware thread. */
void bw_allowed_cores(cpu_set_t *cores);

#endif
