#include "mesh/search.h"

#include "base/vector3.h"
#include "mesh/geometry.h"

#include <stdlib.h>

/* A k-d tree in place: the middle point of a range splits the rest, on each axis in turn. */
static int compare(const void *a, const void *b, void *axis) {
    const double x = ((const bw_search_point *)a)->position[*(int *)axis];
    const double y = ((const bw_search_point *)b)->position[*(int *)axis];
    return (x > y) - (x < y);
}

static void arrange(bw_search_point *points, bw_index count, int axis, int dimension) {
    if (count < 2)
        return;
    qsort_r(points, (size_t)count, sizeof *points, compare, &axis);
    arrange(points, count / 2, (axis + 1) % dimension, dimension);
    arrange(points + count / 2 + 1, count - count / 2 - 1, (axis + 1) % dimension, dimension);
}

typedef struct {
    int dimension;
    bw_index cell;
    double min[3], max[3];
    bw_search_visitor *visit;
    void *user;
} query;

static void descend(const query *box, const bw_search_point *points, bw_index count, int axis) {
    if (!count)
        return;
    const bw_search_point *middle = points + count / 2;
    bool inside = true;
    for (int i = 0; i < box->dimension; i++)
        inside &= middle->position[i] >= box->min[i] && middle->position[i] <= box->max[i];
    if (inside)
        box->visit(box->user, box->cell, middle);
    if (box->min[axis] <= middle->position[axis])
        descend(box, points, count / 2, (axis + 1) % box->dimension);
    if (box->max[axis] >= middle->position[axis])
        descend(box, middle + 1, count - count / 2 - 1, (axis + 1) % box->dimension);
}

static void search(const bw_mesh *mesh, bw_search_point *points, bw_index count, double margin,
                   query box) {
    arrange(points, count, 0, box.dimension);
    for (box.cell = 0; box.cell < mesh->cell_count; box.cell++) {
        double diagonal[3];
        bw_cell_bounds(mesh, box.cell, box.min, box.max);
        bw_subtract(box.max, box.min, diagonal);
        const double reach = margin * bw_length(diagonal);
        for (int i = 0; i < 3; i++) {
            box.min[i] -= reach;
            box.max[i] += reach;
        }
        descend(&box, points, count, 0);
    }
}

void bw_search_cells(const bw_mesh *mesh, bw_search_point *points, bw_index count, double margin,
                     bw_search_visitor *visit, void *user) {
    search(mesh, points, count, margin,
           (query){.dimension = mesh->whole.dimension, .visit = visit, .user = user});
}

void bw_search_columns(const bw_mesh *mesh, bw_search_point *points, bw_index count, double margin,
                       bw_search_visitor *visit, void *user) {
    search(mesh, points, count, margin,
           (query){.dimension = mesh->whole.dimension - 1, .visit = visit, .user = user});
}

void bw_arrange_points(bw_search_point *points, bw_index count, int axes) {
    arrange(points, count, 0, axes);
}

void bw_search_box(const bw_search_point *points, bw_index count, int axes, const double min[3],
                   const double max[3], bw_index number, bw_search_visitor *visit, void *user) {
    const query box = {axes,  number, {min[0], min[1], min[2]}, {max[0], max[1], max[2]},
                       visit, user};
    descend(&box, points, count, 0);
}
