/* Puts rows that are scattered over the ranks into order of their global ids, an even slab to each
 * rank. Files written from slabs are contiguous to write and do not depend on the partition. */
#ifndef BW_PARALLEL_SLAB_H
#define BW_PARALLEL_SLAB_H

#include "mesh/mesh.h"
#include "parallel/team.h"

typedef struct {
    const bw_team *team;
    bw_global total, first; /* rows in all, and before this rank's slab */
    bw_index rows;          /* in this rank's slab */
    bw_index count;         /* that this rank supplies */
    int *destination;
    bw_parcel arriving_ids;
} bw_slab;

/* Not collective. Only where this rank's slab lies. */
bw_slab bw_even_slab(const bw_team *team, bw_global total);

/* Collective. To collect, every id below `total` must be supplied by some rank, and repeats must be
 * alike. */
bw_status bw_slab_plan(const bw_team *team, const bw_global *ids, bw_index count, bw_global total,
                       bw_slab *slab);

/* The same for the owned cells. With `on_root`, rank 0's slab is all of them. */
bw_status bw_slab_of_cells(const bw_team *team, const bw_mesh *mesh, bool on_root, bw_slab *slab);

/* Collective. Returns this rank's slab, newly allocated. */
bw_status bw_slab_collect(const bw_slab *slab, const void *rows, size_t row_size, void **collected);

/* Collective. The other way: from the slabs, the row of each planned id, newly allocated. */
bw_status bw_slab_fetch(const bw_slab *slab, const void *slab_rows, size_t row_size,
                        void **fetched);

void bw_slab_free(bw_slab *slab);

/* Collective. For each wanted id, the rank that has it among its own; newly allocated. */
bw_status bw_find_holders(const bw_team *team, const bw_global *own, bw_index own_count,
                          bw_global total, const bw_global *wanted, bw_index count, int **holders);

#endif
