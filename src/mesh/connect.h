/* Completes a whole mesh of which only vertices, shapes and corners are known. */
#ifndef BW_MESH_CONNECT_H
#define BW_MESH_CONNECT_H

#include "mesh/mesh.h"

/* A face that a mesh file lists in order to put it in groups. */
typedef struct {
    bw_index vertex[BW_MAX_FACE_CORNERS];
    int count;
    int32_t label;
} bw_facet;

/* Finds neighbours, labels the faces, colours the cells and fills in the ids and the summary.
 * Cells must be right-handed. Messages begin with `name`. */
bw_status bw_mesh_connect(bw_context *context, bw_mesh *mesh, const bw_facet *facets,
                          size_t facet_count, const char *name);

/* Sorts a few vertices in place, so that equal sets compare equal. */
void bw_sort_vertices(bw_index *vertices, int count);

#endif
