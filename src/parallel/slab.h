/* Puts rows that are scattered over the ranks into order of their global ids, an even slab to each
 * rank. Files written from slabs are contiguous to write and do not depend on the partition. */
#ifndef BW_PARALLEL_SLAB_H
#define BW_PARALLEL_SLAB_H

#include "parallel/team.h"

typedef struct {
    const bw_team *team;
    bw_global total, first; /* rows in all, and before this rank's slab */
    bw_index rows;          /* in this rank's slab */
    bw_index count;         /* that this rank supplies */
    int *destination;
    bw_parcel arriving_ids;
} bw_slab;

/* Collective. Every id below `total` must be supplied by some rank; repeats must be alike. */
bw_status bw_slab_plan(const bw_team *team, const bw_global *ids, bw_index count, bw_global total,
                       bw_slab *slab);

/* Collective. Returns this rank's slab, newly allocated. */
bw_status bw_slab_collect(const bw_slab *slab, const void *rows, size_t row_size, void **collected);

#endif
