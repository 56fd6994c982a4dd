/* A whole mesh that is being made from another, each new cell from one of its parent's cells. */
#ifndef BW_MESH_DRAFT_H
#define BW_MESH_DRAFT_H

#include "mesh/connect.h"

typedef struct {
    bw_context *context;
    bw_mesh mesh;
    bw_facet *facets;
    size_t facet_count;
} bw_draft;

/* Starts with the parent's vertices and groups, and with room for so many cells. */
bw_status bw_draft_start(bw_context *context, const bw_mesh *parent, double cells, const char *name,
                         bw_draft *draft);

/* Its number is the count of vertices before it. */
bw_status bw_draft_add_vertex(bw_draft *draft, const double point[3]);

/* A cell with the groups and the number of `parent`, and a label for each of its faces. The corners
 * may be of either handedness. */
bw_status bw_draft_add_cell(bw_draft *draft, const bw_cell *parent, bw_shape shape,
                            const bw_index *corners, const int32_t *labels);

/* Connects the cells, and puts the result in place of the parent. Periodic sides are not joined. */
bw_status bw_draft_finish(bw_draft *draft, const char *name, bw_mesh *parent);

/* A bit for each of the cell's corners that the face has. */
static inline unsigned bw_corner_bits(const bw_shape_face *face) {
    unsigned bits = 0;
    for (int k = 0; k < face->count; k++)
        bits |= 1U << face->corner[k];
    return bits;
}

#endif
