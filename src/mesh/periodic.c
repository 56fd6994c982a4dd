#include "mesh/periodic.h"

#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "mesh/search.h"

#include <string.h>

#define SLACK 1e-5 /* of a cell's size */

static const double *corner_of(const bw_mesh *mesh, bw_index cell, int face, int k) {
    return mesh->vertex[bw_corners(mesh, cell)[bw_shape_of(mesh, cell)->face[face].corner[k]]];
}

bool bw_lies_on_box_side(const bw_mesh *mesh, bw_index cell, int face, int box_side) {
    const int axis = box_side / 2;
    const double plane = box_side % 2 ? mesh->whole.max[axis] : mesh->whole.min[axis];
    const double slack = 1e-7 * (mesh->whole.max[axis] - mesh->whole.min[axis]);
    for (int k = 0; k < bw_shape_of(mesh, cell)->face[face].count; k++)
        if (fabs(corner_of(mesh, cell, face, k)[axis] - plane) > slack)
            return false;
    return true;
}

double bw_match_corners(const bw_mesh *mesh, bw_index cell, int face, int *match) {
    const bw_side side = bw_sides(mesh, cell)[face];
    const int count = bw_shape_of(mesh, cell)->face[face].count;
    if (count != bw_shape_of(mesh, side.neighbour)->face[side.neighbour_face].count)
        return INFINITY;
    double shift[3] = {0}, apart[3], worst = 0;
    for (int k = 0; k < count; k++) {
        bw_subtract(corner_of(mesh, cell, face, k),
                    corner_of(mesh, side.neighbour, side.neighbour_face, k), apart);
        bw_add_scaled(shift, 1.0 / count, apart);
    }
    for (int k = 0; k < count; k++) {
        double least = INFINITY;
        for (int l = 0; l < count; l++) {
            bw_subtract(corner_of(mesh, cell, face, k),
                        corner_of(mesh, side.neighbour, side.neighbour_face, l), apart);
            bw_subtract(apart, shift, apart);
            match[k] = l && bw_length(apart) >= least ? match[k] : l;
            least = fmin(least, bw_length(apart));
        }
        worst = fmax(worst, least);
    }
    return worst;
}

typedef struct {
    bw_mesh *mesh;
    int axis;
} seam;

static int face_on(const bw_mesh *mesh, bw_index cell, int box_side) {
    for (int f = 0; f < bw_shape_of(mesh, cell)->faces; f++)
        if (bw_sides(mesh, cell)[f].neighbour == BW_NO_CELL &&
            bw_lies_on_box_side(mesh, cell, f, box_side))
            return f;
    return -1;
}

/* The point is the centroid of a lower face, moved to the upper side. */
static void try_joining(void *user, bw_index upper, const bw_search_point *point) {
    const seam *s = user;
    const int high = face_on(s->mesh, upper, 2 * s->axis + 1),
              low = face_on(s->mesh, point->number, 2 * s->axis);
    if (high < 0 || low < 0)
        return;
    double apart[3];
    int match[BW_MAX_FACE_CORNERS];
    bw_subtract(bw_measure_face(s->mesh, upper, high).centroid, point->position, apart);
    bw_side *from = &bw_sides(s->mesh, upper)[high], *to = &bw_sides(s->mesh, point->number)[low];
    *from = (bw_side){point->number, (unsigned)low, from->label};
    if (fmax(bw_length(apart), bw_match_corners(s->mesh, upper, high, match)) <
        SLACK * bw_cell_size(s->mesh, upper))
        *to = (bw_side){upper, (unsigned)high, to->label};
    else
        from->neighbour = BW_NO_CELL;
}

bw_status bw_join_periodic(bw_context *context, bw_mesh *mesh, int axis, const char *name) {
    bw_search_point *points = NULL;
    bw_index count = 0;
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        const int face = face_on(mesh, c, 2 * axis);
        if (face < 0)
            continue;
        BW_GROW(context, points, count);
        memcpy(points[count].position, bw_measure_face(mesh, c, face).centroid,
               sizeof points->position);
        points[count].position[axis] = mesh->whole.max[axis];
        points[count++].number = c;
    }
    bw_search_cells(mesh, points, count, SLACK, try_joining, &(seam){mesh, axis});
    bw_free(context, points);
    if (!count)
        return BW_FAIL(context, BW_BAD_INPUT,
                       "%s: the mesh has no flat side at %cmin to make periodic", name, 'x' + axis);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int side = 2 * axis; side <= 2 * axis + 1; side++)
            if (face_on(mesh, c, side) >= 0)
                return BW_FAIL(
                    context, BW_BAD_INPUT,
                    "%s: the face at %s has no twin on the opposite side along %c; mesh both "
                    "sides alike, as Gmsh's Periodic does",
                    name,
                    bw_phrase_point(bw_measure_face(mesh, c, face_on(mesh, c, side)).centroid,
                                    mesh->whole.dimension)
                        .text,
                    'x' + axis);
    return BW_OK;
}
