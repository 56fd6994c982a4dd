#include "mesh/geometry.h"

#include "base/vector3.h"

#include <float.h>
#include <string.h>

/* x = origin + the sum over bit sets k of term[k] times the product of the coordinates in k, on
 * [-1, 1]^dimension. Working from the first corner keeps the digits of UTM coordinates. */
typedef struct {
    int dimension;
    const double *origin;
    double term[BW_MAX_CORNERS][3];
} multilinear;

static multilinear map_through(const bw_mesh *mesh, int dimension, const bw_index *vertices,
                               const int *order) {
    multilinear map = {dimension, mesh->vertex[vertices[order[0]]], {{0}}};
    for (int k = 0; k < 1 << dimension; k++)
        bw_subtract(mesh->vertex[vertices[order[k]]], map.origin, map.term[k]);
    for (int bit = 1; bit < 1 << dimension; bit *= 2)
        for (int k = 0; k < 1 << dimension; k++)
            for (int i = 0; i < 3 && !(k & bit); i++) {
                const double low = map.term[k][i], high = map.term[k | bit][i];
                map.term[k][i] = (high + low) / 2;
                map.term[k | bit][i] = (high - low) / 2;
            }
    return map;
}

static multilinear map_of_cell(const bw_mesh *mesh, bw_index cell) {
    return map_through(mesh, mesh->whole.dimension, bw_corners(mesh, cell),
                       bw_shape_of(mesh, cell)->of_cube);
}

static multilinear map_of_face(const bw_mesh *mesh, bw_index cell, int face) {
    const bw_shape_face *facts = &bw_shape_of(mesh, cell)->face[face];
    const int *c = facts->corner, order[] = {c[0], c[1], c[facts->count - 1], c[2]};
    return map_through(mesh, mesh->whole.dimension - 1, bw_corners(mesh, cell), order);
}

/* The Jacobian's determinant, and the offset from the origin. */
static double evaluate_at(const multilinear *map, double x, double y, double z, double offset[3]) {
    const double(*t)[3] = map->term;
    double jacobian[3][3];
    for (int i = 0; i < 3; i++) {
        jacobian[0][i] = t[1][i] + y * t[3][i] + z * (t[5][i] + y * t[7][i]);
        jacobian[1][i] = t[2][i] + x * t[3][i] + z * (t[6][i] + x * t[7][i]);
        jacobian[2][i] = t[4][i] + x * t[5][i] + y * (t[6][i] + x * t[7][i]);
        offset[i] = t[0][i] + x * jacobian[0][i] + y * t[2][i] + z * (t[4][i] + y * t[6][i]);
    }
    bw_pad_identity(map->dimension, jacobian);
    return bw_determinant(jacobian);
}

/* At the corner of the given number of a cube shrunk to the given half width. */
static double evaluate(const multilinear *map, int corner, double width, double offset[3]) {
    return evaluate_at(map, corner & 1 ? width : -width, corner & 2 ? width : -width,
                       corner & 4 ? width : -width, offset);
}

double bw_map_cube(const bw_mesh *mesh, bw_index cell, const double cube[3], double offset[3]) {
    const multilinear map = map_of_cell(mesh, cell);
    return evaluate_at(&map, cube[0], cube[1], cube[2], offset);
}

double bw_measure_cell(const bw_mesh *mesh, bw_index cell, double centroid[3]) {
    const multilinear map = map_of_cell(mesh, cell);
    double volume = 0, moment[3] = {0}, offset[3];
    for (int point = 0; point < 1 << map.dimension; point++) {
        const double weight = evaluate(&map, point, 1 / sqrt(3), offset);
        volume += weight;
        bw_add_scaled(moment, weight, offset);
    }
    for (int i = 0; i < 3 && centroid; i++)
        centroid[i] = map.origin[i] + moment[i] / volume;
    return volume;
}

double bw_least_jacobian(const bw_mesh *mesh, bw_index cell) {
    const multilinear map = map_of_cell(mesh, cell);
    const double mean = bw_measure_cell(mesh, cell, NULL) / (1 << map.dimension);
    double least = INFINITY, offset[3];
    for (int corner = 0; corner < 1 << map.dimension; corner++)
        least = fmin(least, evaluate(&map, corner, 1, offset) / mean);
    return least;
}

static bw_face_geometry measure(const multilinear *map, int face) {
    const double *a = map->term[1], *b = map->term[2], *twist = map->term[3];
    bw_face_geometry geometry = {{0}, {0}};
    double shift[3] = {0};
    if (map->dimension == 0) {
        geometry.area[0] = face ? 1 : -1;
    } else if (map->dimension == 1) {
        geometry.area[0] = 2 * a[1];
        geometry.area[1] = -2 * a[0];
    } else {
        double normal[3], along_a[3], along_b[3];
        bw_cross(a, b, normal);
        bw_cross(a, twist, along_a);
        bw_cross(twist, b, along_b);
        bw_add_scaled(geometry.area, 4, normal);
        const double scale = 1 / (3 * bw_dot(normal, normal));
        bw_add_scaled(shift, scale * bw_dot(along_a, normal), a);
        bw_add_scaled(shift, scale * bw_dot(along_b, normal), b);
    }
    for (int i = 0; i < 3; i++)
        geometry.centroid[i] = map->origin[i] + (map->term[0][i] + shift[i]);
    return geometry;
}

bw_face_geometry bw_measure_face(const bw_mesh *mesh, bw_index cell, int face) {
    const multilinear map = map_of_face(mesh, cell, face);
    return measure(&map, face);
}

void bw_map_face(const bw_mesh *mesh, bw_index cell, int face, const double square[2],
                 double offset[3], double area[3]) {
    multilinear map = map_of_face(mesh, cell, face);
    double start[3];
    evaluate_at(&map, square[0], square[1], 0, offset);
    bw_subtract(map.origin, bw_first_corner(mesh, cell), start);
    bw_add_scaled(offset, 1, start);
    bw_add_scaled(map.term[1], square[1], map.term[3]);
    bw_add_scaled(map.term[2], square[0], map.term[3]);
    const bw_face_geometry tangent = measure(&map, face);
    for (int i = 0; i < 3; i++)
        area[i] = ldexp(tangent.area[i], -map.dimension);
}

void bw_face_shift(const bw_mesh *mesh, bw_index cell, int face, double shift[3]) {
    const bw_side side = bw_sides(mesh, cell)[face];
    bw_subtract(bw_measure_face(mesh, cell, face).centroid,
                bw_measure_face(mesh, side.neighbour, (int)side.neighbour_face).centroid, shift);
    for (int i = 0; i < 3; i++) {
        const double period = mesh->whole.max[i] - mesh->whole.min[i];
        shift[i] = period > 0 ? period * round(shift[i] / period) : 0;
    }
}

double bw_face_warp(const bw_mesh *mesh, bw_index cell, int face) {
    const multilinear map = map_of_face(mesh, cell, face);
    double normal[3];
    bw_cross(map.term[1], map.term[2], normal);
    const double size = bw_length(normal), rounding = DBL_EPSILON * bw_length(map.origin);
    return size > 0 ? (fabs(bw_dot(map.term[3], normal)) / size - rounding) / sqrt(size) : 0;
}

/* The same, from the cell's first corner. */
static void map_offset(const bw_mesh *mesh, bw_index cell, const double reference[3],
                       double offset[3], double jacobian[3][3]) {
    const bw_index *corners = bw_corners(mesh, cell);
    double weights[BW_MAX_CORNERS], slopes[BW_MAX_CORNERS][3], edge[3];
    bw_corner_weights(mesh->cell[cell].shape, reference, weights, slopes);
    memset(offset, 0, 3 * sizeof *offset);
    memset(jacobian, 0, 3 * sizeof *jacobian);
    for (int k = 1; k < bw_shape_of(mesh, cell)->corners; k++) {
        bw_subtract(mesh->vertex[corners[k]], mesh->vertex[corners[0]], edge);
        bw_add_scaled(offset, weights[k], edge);
        for (int i = 0; i < 3; i++)
            bw_add_scaled(jacobian[i], edge[i], slopes[k]);
    }
    bw_pad_identity(mesh->whole.dimension, jacobian);
}

void bw_map_point(const bw_mesh *mesh, bw_index cell, const double reference[3], double point[3],
                  double jacobian[3][3]) {
    double offset[3], unwanted[3][3];
    map_offset(mesh, cell, reference, offset, jacobian ? jacobian : unwanted);
    for (int i = 0; i < 3 && point; i++)
        point[i] = mesh->vertex[bw_corners(mesh, cell)[0]][i] + offset[i];
}

void bw_lattice_offset(const bw_mesh *mesh, bw_index cell, const bw_lattice *lattice, int point,
                       double offset[3]) {
    double reference[3], jacobian[3][3];
    bw_lattice_point(lattice, lattice->shape, point, reference);
    if (bw_is_tensor_shape(lattice->shape))
        bw_map_cube(mesh, cell, reference, offset);
    else
        map_offset(mesh, cell, reference, offset, jacobian);
}

/* Newton's method, kept near the cell, outside which the map may fold. */
void bw_unmap_point(const bw_mesh *mesh, bw_index cell, const double point[3],
                    double reference[3]) {
    double wanted[3], miss[3], jacobian[3][3], inverse[3][3];
    bw_subtract(point, mesh->vertex[bw_corners(mesh, cell)[0]], wanted);
    memset(reference, 0, 3 * sizeof *reference);
    for (int step = 0; step < 30; step++) {
        map_offset(mesh, cell, reference, miss, jacobian);
        bw_subtract(wanted, miss, miss);
        if (bw_determinant(jacobian) <= 0)
            return;
        bw_invert(jacobian, inverse);
        for (int a = 0; a < mesh->whole.dimension; a++)
            reference[a] = fmax(-1.2, fmin(1.2, reference[a] + bw_dot(inverse[a], miss)));
    }
}

void bw_cell_bounds(const bw_mesh *mesh, bw_index cell, double min[3], double max[3]) {
    const bw_index *corners = bw_corners(mesh, cell);
    memcpy(min, mesh->vertex[corners[0]], 3 * sizeof *min);
    memcpy(max, mesh->vertex[corners[0]], 3 * sizeof *max);
    for (int k = 1; k < bw_shape_of(mesh, cell)->corners; k++)
        for (int i = 0; i < 3; i++) {
            const double x = mesh->vertex[corners[k]][i];
            min[i] = x < min[i] ? x : min[i];
            max[i] = x > max[i] ? x : max[i];
        }
}

double bw_cell_thickness(const bw_mesh *mesh, bw_index cell, int face) {
    return bw_measure_cell(mesh, cell, NULL) / bw_length(bw_measure_face(mesh, cell, face).area);
}

double bw_cell_size(const bw_mesh *mesh, bw_index cell) {
    const bw_index *corners = bw_corners(mesh, cell);
    const int *of_cube = bw_shape_of(mesh, cell)->of_cube, count = bw_corner_stride(mesh);
    double longest = 0, edge[3];
    for (int k = 0; k < count; k++)
        for (int bit = 1; bit < count; bit *= 2)
            if (k & bit) {
                bw_subtract(mesh->vertex[corners[of_cube[k]]],
                            mesh->vertex[corners[of_cube[k - bit]]], edge);
                longest = bw_dot(edge, edge) > longest ? bw_dot(edge, edge) : longest;
            }
    return sqrt(longest);
}

/* The height of a warped face above its mean plane, under a point given from its middle. */
static double warp_under(const multilinear *map, const double normal[3], const double offset[3]) {
    const double warp = bw_dot(map->term[3], normal);
    double frame[3][3], inverse[3][3], at[2] = {0, 0};
    for (int i = 0; i < 3; i++) {
        frame[i][0] = map->term[1][i];
        frame[i][1] = map->term[2][i];
        frame[i][2] = normal[i];
    }
    bw_invert(frame, inverse);
    for (int step = 0; step < 8; step++) {
        const double product = at[0] * at[1];
        for (int k = 0; k < 2; k++) {
            at[k] = bw_dot(inverse[k], offset) - product * bw_dot(inverse[k], map->term[3]);
            at[k] = fmax(-1, fmin(1, at[k]));
        }
    }
    return at[0] * at[1] * warp;
}

double bw_distance_beyond(const bw_mesh *mesh, bw_index cell, int face, const double point[3],
                          double normal[3]) {
    const multilinear map = map_of_face(mesh, cell, face);
    const bw_face_geometry geometry = measure(&map, face);
    double offset[3];
    for (int i = 0; i < 3; i++) {
        offset[i] = point[i] - map.origin[i] - map.term[0][i];
        normal[i] = geometry.area[i] / bw_length(geometry.area);
    }
    const bool warped = bw_shape_of(mesh, cell)->face[face].count == 4;
    return bw_dot(offset, normal) - (warped ? warp_under(&map, normal, offset) : 0);
}

double bw_distance_outside(const bw_mesh *mesh, bw_index cell, const double point[3]) {
    double largest = -INFINITY, normal[3];
    for (int face = 0; face < bw_shape_of(mesh, cell)->faces; face++)
        largest = fmax(largest, bw_distance_beyond(mesh, cell, face, point, normal));
    return largest;
}
