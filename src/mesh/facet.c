#include "mesh/facet.h"

#include "base/vector3.h"

#include <string.h>

#define SLACK 1e-7 /* of a face's size */

bw_facet bw_facet_of(const bw_mesh *mesh, bw_index cell, int face) {
    const bw_shape_face *facts = &bw_shape_of(mesh, cell)->face[face];
    bw_facet facet = {.count = facts->count};
    for (int k = 0; k < facet.count; k++)
        memcpy(facet.corner[k], mesh->vertex[bw_corners(mesh, cell)[facts->corner[k]]],
               sizeof facet.corner[k]);
    return facet;
}

void bw_facet_middle(const bw_facet *facet, double middle[3]) {
    memset(middle, 0, 3 * sizeof *middle);
    for (int k = 0; k < facet->count; k++)
        bw_add_scaled(middle, 1.0 / facet->count, facet->corner[k]);
}

void bw_facet_bounds(const bw_facet *facet, double min[3], double max[3]) {
    for (int i = 0; i < 3; i++) {
        min[i] = max[i] = facet->corner[0][i];
        for (int k = 1; k < facet->count; k++) {
            min[i] = fmin(min[i], facet->corner[k][i]);
            max[i] = fmax(max[i], facet->corner[k][i]);
        }
    }
}

/* These two take the vertical through the origin. */
static double height_of_segment(const double a[3], const double b[3]) {
    const double width = b[0] - a[0];
    if (!(fabs(width) > SLACK * fabs(b[1] - a[1])))
        return NAN;
    const double share = -a[0] / width;
    return share < -SLACK || share > 1 + SLACK ? NAN : a[1] + share * (b[1] - a[1]);
}

static double height_of_triangle(const double a[3], const double b[3], const double c[3]) {
    double first[3], second[3], area[3];
    bw_subtract(b, a, first);
    bw_subtract(c, a, second);
    bw_cross(first, second, area);
    if (!(fabs(area[2]) > SLACK * bw_length(area)))
        return NAN;
    const double wa = (b[0] * c[1] - b[1] * c[0]) / area[2];
    const double wb = (c[0] * a[1] - c[1] * a[0]) / area[2];
    const double wc = 1 - wa - wb;
    return fmin(wa, fmin(wb, wc)) < -SLACK ? NAN : wa * a[2] + wb * b[2] + wc * c[2];
}

double bw_facet_height(const bw_facet *facet, const double point[3]) {
    const double origin[3] = {point[0], facet->count > 2 ? point[1] : 0, 0};
    bw_facet near = {.count = facet->count};
    for (int k = 0; k < near.count; k++)
        bw_subtract(facet->corner[k], origin, near.corner[k]);
    if (near.count == 2)
        return height_of_segment(near.corner[0], near.corner[1]);
    double middle[3], height = NAN;
    bw_facet_middle(&near, middle);
    for (int k = 0; k < near.count; k++)
        height = fmax(
            height, height_of_triangle(near.corner[k], near.corner[(k + 1) % near.count], middle));
    return height;
}
