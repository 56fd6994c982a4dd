#include "mesh/refine.h"

#include "base/vector3.h"
#include "mesh/draft.h"

/* Each corner of a child is the mean of some corners of its parent, and has a bit for each. */
typedef struct {
    bw_shape shape;
    unsigned corner[BW_MAX_CORNERS];
} child;

enum { MOST_CHILDREN = 10 };

/* The parent's corners, in Gmsh's order. */
enum { A = 1, B = 2, C = 4, D = 8, E = 16 };

static const unsigned triangles[4][3] = {
    {A, A | B, A | C}, {A | B, B, B | C}, {A | C, B | C, C}, {A | B, B | C, A | C}};

/* The parent shrunk to half its size, towards one corner. */
static child shrunk(bw_shape shape, int corner) {
    child c = {shape, {0}};
    for (int k = 0; k < bw_shapes[shape].corners; k++)
        c.corner[k] = 1U << corner | 1U << k;
    return c;
}

/* Corner k of the child at corner n is the centre of the edge, face or cell that both span. */
static int split_tensor_cell(bw_shape shape, child *children) {
    const bw_shape_facts *facts = &bw_shapes[shape];
    for (int n = 0; n < facts->corners; n++) {
        children[n] = (child){shape, {0}};
        for (int k = 0; k < facts->corners; k++)
            for (int spanned = 0; spanned < facts->corners; spanned++)
                if (((spanned ^ n) & ~(k ^ n)) == 0)
                    children[n].corner[facts->of_cube[k]] |= 1U << facts->of_cube[spanned];
    }
    return facts->corners;
}

static int split_triangle(child *children) {
    for (int n = 0; n < 4; n++)
        children[n] = (child){BW_TRIANGLE, {triangles[n][0], triangles[n][1], triangles[n][2]}};
    return 4;
}

/* The top triangle's corners come three after the bottom one's. */
static int split_prism(child *children) {
    for (int n = 0; n < 4; n++) {
        children[n].shape = children[n + 4].shape = BW_PRISM;
        for (int k = 0; k < 3; k++) {
            const unsigned bottom = triangles[n][k], top = bottom << 3;
            children[n].corner[k] = bottom;
            children[n].corner[k + 3] = children[n + 4].corner[k] = bottom | top;
            children[n + 4].corner[k + 3] = top;
        }
    }
    return 8;
}

static void find_point(const bw_mesh *mesh, bw_index cell, unsigned bits, double point[3]) {
    const double *first = mesh->vertex[bw_corners(mesh, cell)[__builtin_ctz(bits)]];
    double offset[3];
    for (int i = 0; i < 3; i++)
        point[i] = first[i];
    for (int k = 0; k < bw_shape_of(mesh, cell)->corners; k++)
        if (bits >> k & 1) {
            bw_subtract(mesh->vertex[bw_corners(mesh, cell)[k]], first, offset);
            bw_add_scaled(point, 1.0 / __builtin_popcount(bits), offset);
        }
}

/* The octahedron in the middle is cut along its shortest diagonal, which keeps the cells' quality.
 */
static int split_tetrahedron(const bw_mesh *mesh, bw_index cell, child *children) {
    static const struct {
        unsigned ends[2], ring[4];
    } diagonals[3] = {{{A | B, C | D}, {A | C, A | D, B | D, B | C}},
                      {{A | C, B | D}, {A | B, A | D, C | D, B | C}},
                      {{A | D, B | C}, {A | B, A | C, C | D, B | D}}};
    double least = INFINITY;
    int best = 0;
    for (int d = 0; d < 3; d++) {
        double from[3], to[3];
        find_point(mesh, cell, diagonals[d].ends[0], from);
        find_point(mesh, cell, diagonals[d].ends[1], to);
        bw_subtract(to, from, to);
        if (bw_length(to) < 0.999 * least) {
            least = bw_length(to);
            best = d;
        }
    }
    const unsigned *ends = diagonals[best].ends, *ring = diagonals[best].ring;
    for (int n = 0; n < 4; n++) {
        children[n] = shrunk(BW_TETRAHEDRON, n);
        children[n + 4] = (child){BW_TETRAHEDRON, {ends[0], ends[1], ring[n], ring[(n + 1) % 4]}};
    }
    return 8;
}

/* One pyramid at each corner, one upside down on the base's centre, and tetrahedra between. */
static int split_pyramid(child *children) {
    const unsigned centre = A | B | C | D;
    for (int n = 0; n < 4; n++) {
        const unsigned own = 1U << n, next = 1U << (n + 1) % 4, last = 1U << (n + 3) % 4;
        children[n] = (child){BW_PYRAMID, {own, own | next, centre, own | last, own | E}};
        children[n + 4] = (child){BW_TETRAHEDRON, {own | next, centre, own | E, next | E}};
    }
    children[8] = shrunk(BW_PYRAMID, 4);
    children[9] = (child){BW_PYRAMID, {A | E, D | E, C | E, B | E, centre}};
    return 10;
}

static int split(const bw_mesh *mesh, bw_index cell, child *children) {
    const bw_shape shape = mesh->cell[cell].shape;
    switch (shape) {
    case BW_TRIANGLE:
        return split_triangle(children);
    case BW_TETRAHEDRON:
        return split_tetrahedron(mesh, cell, children);
    case BW_PRISM:
        return split_prism(children);
    case BW_PYRAMID:
        return split_pyramid(children);
    default:
        return split_tensor_cell(shape, children);
    }
}

typedef struct {
    const bw_mesh *parent;
    bw_draft draft;
    bw_catalogue means; /* the new vertices, by those that they are the mean of */
} refiner;

static bw_status find_vertex(refiner *r, bw_index cell, unsigned bits, bw_index *vertex) {
    bw_index key[BW_MAX_CORNERS] = {-1, -1, -1, -1, -1, -1, -1, -1};
    int count = 0;
    for (int k = 0; k < bw_shape_of(r->parent, cell)->corners; k++)
        if (bits >> k & 1)
            key[count++] = bw_corners(r->parent, cell)[k];
    *vertex = key[0];
    if (count == 1)
        return BW_OK;
    bw_sort_vertices(key, count);
    BW_TRY(bw_catalogue_add(r->draft.context, &r->means, key, vertex));
    *vertex += r->parent->vertex_count;
    if (*vertex < r->draft.mesh.vertex_count)
        return BW_OK;
    double point[3];
    find_point(r->parent, cell, bits, point);
    return bw_draft_add_vertex(&r->draft, point);
}

/* That of the parent's face on which the child's face lies; 0 inside the parent. */
static int32_t label_of(const bw_mesh *parent, bw_index cell, const child *c, int face) {
    const bw_shape_face *own = &bw_shapes[c->shape].face[face];
    const bw_shape_facts *shape = bw_shape_of(parent, cell);
    unsigned bits = 0;
    for (int k = 0; k < own->count; k++)
        bits |= c->corner[own->corner[k]];
    for (int f = 0; f < shape->faces; f++)
        if ((bits & ~bw_corner_bits(&shape->face[f])) == 0)
            return bw_sides(parent, cell)[f].label;
    return 0;
}

static bw_status add_child(refiner *r, bw_index cell, const child *c) {
    bw_index corners[BW_MAX_CORNERS];
    int32_t labels[BW_MAX_FACES];
    for (int k = 0; k < bw_shapes[c->shape].corners; k++)
        BW_TRY(find_vertex(r, cell, c->corner[k], &corners[k]));
    for (int f = 0; f < bw_shapes[c->shape].faces; f++)
        labels[f] = label_of(r->parent, cell, c, f);
    return bw_draft_add_cell(&r->draft, &r->parent->cell[cell], c->shape, corners, labels);
}

bw_status bw_refine_mesh(bw_context *context, const char *name, bw_mesh *mesh) {
    refiner r = {.parent = mesh, .means.key_size = BW_MAX_CORNERS * sizeof(bw_index)};
    const double cells = ldexp(mesh->cell_count, mesh->whole.dimension) +
                         2 * (double)mesh->whole.cells_of_shape[BW_PYRAMID];
    BW_TRY(bw_draft_start(context, mesh, cells, name, &r.draft));
    for (bw_index cell = 0; cell < mesh->cell_count; cell++) {
        child children[MOST_CHILDREN];
        const int count = split(mesh, cell, children);
        for (int n = 0; n < count; n++)
            BW_TRY(add_child(&r, cell, &children[n]));
    }
    bw_catalogue_free(context, &r.means);
    return bw_draft_finish(&r.draft, name, mesh);
}
