/* Decides which part each cell belongs to, with METIS on one rank. */
#ifndef BW_PARALLEL_PARTITION_H
#define BW_PARALLEL_PARTITION_H

#include "parallel/load.h"
#include "parallel/slab.h"

/* All cells of a mesh, by id. */
typedef struct {
    bw_index count;
    int faces, tiers;
    const bw_side *side;
    const bw_load *load; /* NULL if all weigh the same */
} bw_graph;

/* A part may be empty. If `nested`, consecutive parts are compact together too. Not collective. */
bw_status bw_partition_graph(bw_context *context, const bw_graph *graph, int parts, bool nested,
                             int *part_of);

/* Sets the owner of every cell of a whole mesh, with all weighing the same. Not collective. */
bw_status bw_partition(bw_context *context, bw_mesh *mesh, int parts);

/* Collective. Gives rank 0 the graph of a distributed mesh, with tiers for so many parts. `cells`
 * is left for whatever else goes to that rank, or comes back. */
bw_status bw_gather_graph(const bw_team *team, const bw_mesh *mesh, bw_load *loads, int parts,
                          bw_slab *cells, bw_graph *graph);

/* How a partition would run. Each number but the first is the worst of any rank, and faces and
 * messages are counted as often as they are sent in a step of level 0. */
typedef struct {
    double ranks, imbalance, cells, cut_faces, messages;
} bw_quality;

/* With every `merged` consecutive parts on one rank. `order` lists the cells by part. */
bw_status bw_judge_partition(bw_context *context, const bw_graph *graph, const int *part_of,
                             const bw_index *order, int parts, int merged, bw_quality *quality);

#endif
