#include "mesh/extrude.h"

#include "base/memory.h"
#include "mesh/draft.h"
#include "mesh/geometry.h"
#include "mesh/periodic.h"

#include <math.h>
#include <string.h>

/* Where a face meets the side: an edge in 3D, and in 2D a vertex, which is given twice. */
typedef struct {
    bw_index low, high;
} ridge;

typedef struct {
    const bw_mesh *parent;
    int side, rows;
    bw_draft draft;
    bw_index *column; /* by vertex: its copy in the first row, which the others follow; or 0 */
    bw_catalogue ridges;
    int32_t *ridge_label;
} extruder;

/* A cell in one row. Its corners are those of the swept face, at the row's inner or outer end. */
typedef struct {
    bw_shape shape;
    int corner[BW_MAX_CORNERS];
    bool outer[BW_MAX_CORNERS];
} piece;

/* By the count of the face's corners. */
static const piece swept[BW_MAX_FACE_CORNERS + 1] = {
    [1] = {BW_SEGMENT, {0, 0}, {0, 1}},
    [2] = {BW_QUADRILATERAL, {0, 1, 1, 0}, {0, 0, 1, 1}},
    [3] = {BW_PRISM, {0, 1, 2, 0, 1, 2}, {0, 0, 0, 1, 1, 1}},
    [4] = {BW_HEXAHEDRON, {0, 1, 2, 3, 0, 1, 2, 3}, {0, 0, 0, 0, 1, 1, 1, 1}}};

/* A prism, for a mesh that has tetrahedra alone. With the triangle's vertices in rising order, each
 * diagonal runs from the lower one's inner end, so that neighbours' faces match. */
static const piece tetrahedra[3] = {{BW_TETRAHEDRON, {0, 1, 2, 2}, {0, 0, 0, 1}},
                                    {BW_TETRAHEDRON, {0, 1, 1, 2}, {0, 0, 1, 1}},
                                    {BW_TETRAHEDRON, {0, 0, 1, 2}, {0, 1, 1, 1}}};

static bool is_swept(const extruder *e, bw_index cell, int face) {
    return bw_sides(e->parent, cell)[face].neighbour == BW_NO_CELL &&
           bw_lies_on_box_side(e->parent, cell, face, e->side);
}

static int vertices_of(const bw_mesh *mesh, bw_index cell, int face, bw_index *vertices) {
    const bw_shape_face *own = &bw_shape_of(mesh, cell)->face[face];
    for (int k = 0; k < own->count; k++)
        vertices[k] = bw_corners(mesh, cell)[own->corner[k]];
    return own->count;
}

static ridge ridge_between(bw_index a, bw_index b) {
    return a < b ? (ridge){a, b} : (ridge){b, a};
}

/* Counts the swept faces, and finds the harmonic mean of their cells' widths across the side. */
static double survey(const extruder *e, double *width) {
    const bw_mesh *mesh = e->parent;
    double faces = 0, sum = 0, min[3], max[3];
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++)
            if (is_swept(e, c, f)) {
                bw_cell_bounds(mesh, c, min, max);
                sum += 1 / (max[e->side / 2] - min[e->side / 2]);
                faces++;
            }
    *width = faces / sum;
    return faces;
}

static bw_status add_columns(extruder *e, bw_index cell, int face, double width) {
    const bw_mesh *mesh = e->parent;
    const int axis = e->side / 2;
    const double edge = e->side % 2 ? mesh->whole.max[axis] : mesh->whole.min[axis];
    bw_index vertices[BW_MAX_FACE_CORNERS];
    const int count = vertices_of(mesh, cell, face, vertices);
    for (int k = 0; k < count; k++) {
        if (e->column[vertices[k]])
            continue;
        e->column[vertices[k]] = e->draft.mesh.vertex_count;
        double point[3];
        memcpy(point, mesh->vertex[vertices[k]], sizeof point);
        for (int row = 1; row <= e->rows; row++) {
            point[axis] = edge + (e->side % 2 ? width : -width) * row / e->rows;
            BW_TRY(bw_draft_add_vertex(&e->draft, point));
        }
    }
    return BW_OK;
}

/* A face of the boundary decides a ridge's label, even if it has none. */
static bw_status label_ridges(extruder *e, bw_index cell, int face) {
    const bw_side side = bw_sides(e->parent, cell)[face];
    const bool outer = side.neighbour == BW_NO_CELL;
    bw_index vertices[BW_MAX_FACE_CORNERS], number;
    const int count = vertices_of(e->parent, cell, face, vertices);
    for (int k = 0; k < count && (outer || side.label); k++) {
        const ridge r = ridge_between(vertices[k], vertices[count > 2 ? (k + 1) % count : k]);
        const bw_index known = e->ridges.count;
        if (!e->column[r.low] || !e->column[r.high])
            continue;
        BW_TRY(bw_catalogue_add(e->draft.context, &e->ridges, &r, &number));
        BW_GROW(e->draft.context, e->ridge_label, number);
        if (outer || number == known)
            e->ridge_label[number] = side.label;
    }
    return BW_OK;
}

/* `cap` is the label of the row's outer end. */
static int32_t label_of(const extruder *e, const bw_index *base, int count, const piece *p,
                        int face, int32_t cap) {
    const bw_shape_face *own = &bw_shapes[p->shape].face[face];
    unsigned bits = 0;
    int outer = 0;
    for (int k = 0; k < own->count; k++) {
        bits |= 1U << p->corner[own->corner[k]];
        outer += p->outer[own->corner[k]];
    }
    if (__builtin_popcount(bits) == count)
        return outer == own->count ? cap : 0;
    const ridge r = ridge_between(base[__builtin_ctz(bits)], base[31 - __builtin_clz(bits)]);
    const bw_index number = bw_catalogue_find(&e->ridges, &r);
    return number < 0 ? 0 : e->ridge_label[number];
}

static bool has_tetrahedra_alone(const bw_mesh *mesh) {
    return mesh->whole.cells_of_shape[BW_TETRAHEDRON] == mesh->whole.cells;
}

static bw_status add_piece(extruder *e, bw_index cell, int face, int row, const piece *p) {
    const int32_t cap = row == e->rows - 1 ? bw_sides(e->parent, cell)[face].label : 0;
    bw_index base[BW_MAX_FACE_CORNERS], corners[BW_MAX_CORNERS];
    int32_t labels[BW_MAX_FACES];
    const int count = vertices_of(e->parent, cell, face, base);
    if (count == 3)
        bw_sort_vertices(base, count);
    for (int k = 0; k < bw_shapes[p->shape].corners; k++) {
        const bw_index vertex = base[p->corner[k]], level = row + p->outer[k];
        corners[k] = level ? e->column[vertex] + level - 1 : vertex;
    }
    for (int f = 0; f < bw_shapes[p->shape].faces; f++)
        labels[f] = label_of(e, base, count, p, f, cap);
    return bw_draft_add_cell(&e->draft, &e->parent->cell[cell], p->shape, corners, labels);
}

static bw_status sweep(extruder *e, bw_index cell, int face) {
    const bool split = has_tetrahedra_alone(e->parent);
    const piece *pieces =
        split ? tetrahedra : &swept[bw_shape_of(e->parent, cell)->face[face].count];
    for (int row = 0; row < e->rows; row++)
        for (int n = 0; n < (split ? BW_COUNT(tetrahedra) : 1); n++)
            BW_TRY(add_piece(e, cell, face, row, &pieces[n]));
    return BW_OK;
}

static bw_status copy_cell(extruder *e, bw_index cell) {
    const bw_mesh *mesh = e->parent;
    int32_t labels[BW_MAX_FACES];
    for (int f = 0; f < bw_shape_of(mesh, cell)->faces; f++) {
        labels[f] = 0;
        if (is_swept(e, cell, f))
            continue;
        labels[f] = bw_sides(mesh, cell)[f].label;
        BW_TRY(label_ridges(e, cell, f));
    }
    return bw_draft_add_cell(&e->draft, &mesh->cell[cell], mesh->cell[cell].shape,
                             bw_corners(mesh, cell), labels);
}

bw_status bw_extrude_side(bw_context *context, int box_side, double width, const char *name,
                          bw_mesh *mesh) {
    extruder e = {.parent = mesh, .side = box_side, .ridges.key_size = sizeof(ridge)};
    double cell_width;
    const double faces = survey(&e, &cell_width);
    if (faces == 0)
        return BW_FAIL(context, BW_BAD_INPUT,
                       "%s: no face of the mesh's boundary lies flat on this side of its bounding "
                       "box, so it can have no margin",
                       name);
    const double rows = ceil(width / cell_width - 1e-6 * fmin(1, width / cell_width));
    BW_TRY(bw_draft_start(context, mesh,
                          mesh->cell_count + faces * rows * (has_tetrahedra_alone(mesh) ? 3 : 1),
                          name, &e.draft));
    e.rows = (int)rows;
    BW_NEW(context, e.column, mesh->vertex_count);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++)
            if (is_swept(&e, c, f))
                BW_TRY(add_columns(&e, c, f, width));
    for (bw_index c = 0; c < mesh->cell_count; c++)
        BW_TRY(copy_cell(&e, c));
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++)
            if (is_swept(&e, c, f))
                BW_TRY(sweep(&e, c, f));
    bw_free(context, e.column);
    bw_free(context, e.ridge_label);
    bw_catalogue_free(context, &e.ridges);
    mesh->whole.margin[box_side] = (bw_margin){width, width / rows};
    return bw_draft_finish(&e.draft, name, mesh);
}
