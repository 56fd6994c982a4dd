/* An unstructured mesh: the whole of one, or one rank's part with a layer of ghost cells. */
#ifndef BW_MESH_MESH_H
#define BW_MESH_MESH_H

#include "element/shape.h"
#include "mesh/groups.h"

enum { BW_NO_CELL = -1, BW_MAX_COLOURS = BW_MAX_FACES + 1 };

/* The most cells that one rank holds. */
enum { BW_MAX_WHOLE_CELLS = 300000000 };

/* Rows of cells that were added outside one side of the bounding box. What lies within all margins
 * is the core. */
typedef struct {
    double width, row; /* m; of all the rows, and of one */
} bw_margin;

/* Facts about the whole mesh, the same in every part. */
typedef struct {
    int dimension, colours;
    bw_global cells, vertices, cells_of_shape[BW_SHAPES];
    double min[3], max[3]; /* m */
    double volume;         /* m^dimension */
    bw_margin margin[BW_MAX_FACES];
} bw_mesh_summary;

/* A margin has the materials of the core's edge. So this moves a point in a margin back to that
 * edge, and so many rows further in. Returns whether it moved. */
bool bw_hold_in_core(const bw_mesh_summary *whole, double rows, double point[3]);

typedef struct {
    bw_global id;     /* its place in the whole mesh, from 0 */
    bw_global number; /* what the mesh file calls it */
    int32_t label;    /* its groups */
    int32_t owner;    /* rank */
    uint8_t shape;
    uint8_t colour; /* differs from that of every cell across a face */
} bw_cell;

typedef struct {
    bw_index neighbour; /* BW_NO_CELL on the boundary, and where a ghost faces no owned cell */
    unsigned int neighbour_face : 3;
    signed int label : 29;
} bw_side;

/* Owned cells come first, by id; then the ghosts, by owner and id. All cells are right-handed. */
typedef struct {
    bw_mesh_summary whole;
    bw_groups groups;
    bw_index vertex_count, cell_count, ghost_count;
    double (*vertex)[3]; /* m */
    bw_global *vertex_id;
    bw_cell *cell;
    bw_index *corner; /* through bw_corners */
    bw_side *side;    /* through bw_sides */
} bw_mesh;

static inline int bw_corner_stride(const bw_mesh *mesh) {
    return 1 << mesh->whole.dimension;
}

static inline int bw_face_stride(const bw_mesh *mesh) {
    return 2 * mesh->whole.dimension;
}

static inline bw_index *bw_corners(const bw_mesh *mesh, bw_index cell) {
    return mesh->corner + (size_t)cell * (size_t)bw_corner_stride(mesh);
}

/* The place of a cell's face in any array with an entry per side. */
static inline size_t bw_side_index(const bw_mesh *mesh, bw_index cell, int face) {
    return (size_t)cell * (size_t)bw_face_stride(mesh) + (size_t)face;
}

static inline bw_side *bw_sides(const bw_mesh *mesh, bw_index cell) {
    return mesh->side + bw_side_index(mesh, cell, 0);
}

static inline const bw_shape_facts *bw_shape_of(const bw_mesh *mesh, bw_index cell) {
    return &bw_shapes[mesh->cell[cell].shape];
}

/* Compares records that start with a global id, for qsort. */
int bw_by_id(const void *a, const void *b);

/* Allocates the arrays for the dimension and counts that are set. */
bw_status bw_mesh_allocate(bw_context *context, bw_mesh *mesh);

/* Frees those arrays, and leaves the groups. */
void bw_mesh_free(bw_context *context, bw_mesh *mesh);

/* Whether indices are in range, neighbours are mutual and their colours differ. */
bool bw_mesh_is_valid(const bw_mesh *mesh);

#endif
