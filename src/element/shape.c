#include "element/shape.h"

/* clang-format off */
const bw_shape_facts bw_shapes[BW_SHAPES] = {
    [BW_POINT] = {"point", "points", 0, 1, 0, {{0, {0}}}, {0}, {0}},
    [BW_SEGMENT] = {"segment", "segments", 1, 2, 2, {{1, {0}}, {1, {1}}}, {0, 1}, {1, 0}},
    [BW_TRIANGLE] = {"triangle", "triangles", 2, 3, 3,
        {{2, {0, 1}}, {2, {1, 2}}, {2, {2, 0}}},
        {0, 1, 2, 2}, {0, 2, 1}},
    [BW_QUADRILATERAL] = {"quadrilateral", "quadrilaterals", 2, 4, 4,
        {{2, {3, 0}}, {2, {1, 2}}, {2, {0, 1}}, {2, {2, 3}}},
        {0, 1, 3, 2}, {0, 3, 2, 1}},
    [BW_TETRAHEDRON] = {"tetrahedron", "tetrahedra", 3, 4, 4,
        {{3, {0, 2, 1}}, {3, {0, 1, 3}}, {3, {0, 3, 2}}, {3, {1, 2, 3}}},
        {0, 1, 2, 2, 3, 3, 3, 3}, {0, 2, 1, 3}},
    [BW_HEXAHEDRON] = {"hexahedron", "hexahedra", 3, 8, 6,
        {{4, {0, 4, 7, 3}}, {4, {1, 2, 6, 5}}, {4, {0, 1, 5, 4}},
         {4, {3, 7, 6, 2}}, {4, {0, 3, 2, 1}}, {4, {4, 5, 6, 7}}},
        {0, 1, 3, 2, 4, 5, 7, 6}, {0, 3, 2, 1, 4, 7, 6, 5}},
    [BW_PRISM] = {"prism", "prisms", 3, 6, 5,
        {{3, {0, 2, 1}}, {3, {3, 4, 5}}, {4, {0, 1, 4, 3}}, {4, {1, 2, 5, 4}}, {4, {2, 0, 3, 5}}},
        {0, 1, 2, 2, 3, 4, 5, 5}, {0, 2, 1, 3, 5, 4}},
    [BW_PYRAMID] = {"pyramid", "pyramids", 3, 5, 5,
        {{4, {0, 3, 2, 1}}, {3, {0, 1, 4}}, {3, {1, 2, 4}}, {3, {2, 3, 4}}, {3, {3, 0, 4}}},
        {0, 1, 3, 2, 4, 4, 4, 4}, {0, 3, 2, 1, 4}},
};
/* clang-format on */

const bw_cube_split bw_cube_splits[BW_SHAPES] = {
    [BW_SEGMENT] = {1, {{0, 1}}},
    [BW_TRIANGLE] = {2, {{0, 1, 3}, {0, 3, 2}}},
    [BW_QUADRILATERAL] = {1, {{0, 1, 3, 2}}},
    [BW_TETRAHEDRON] =
        {6, {{0, 1, 3, 7}, {0, 3, 2, 7}, {0, 2, 6, 7}, {0, 6, 4, 7}, {0, 4, 5, 7}, {0, 5, 1, 7}}},
    [BW_HEXAHEDRON] = {1, {{0, 1, 3, 2, 4, 5, 7, 6}}},
};

void bw_reference_corner(bw_shape shape, int corner, double point[3]) {
    int bits = 0;
    while (bw_shapes[shape].of_cube[bits] != corner)
        bits++;
    for (int a = 0; a < 3; a++)
        if (a >= bw_shapes[shape].dimension)
            point[a] = 0;
        else
            point[a] = bw_is_tensor_shape(shape) ? 2 * (bits >> a & 1) - 1 : corner == a + 1;
}

void bw_corner_weights(bw_shape shape, const double point[3], double *weights,
                       double (*slopes)[3]) {
    const int dimension = bw_shapes[shape].dimension;
    for (int k = 0; k < bw_shapes[shape].corners; k++) {
        if (!bw_is_tensor_shape(shape)) {
            weights[k] = k ? point[k - 1] : 1 - point[0] - point[1] - point[2];
            for (int a = 0; a < 3; a++)
                slopes[k][a] = a >= dimension ? 0 : k ? k == a + 1 : -1;
            continue;
        }
        double sign[3], factor[3];
        for (int a = 0; a < 3; a++) {
            sign[a] = a < dimension ? (k >> a & 1) - 0.5 : 0;
            factor[a] = a < dimension ? 0.5 + sign[a] * point[a] : 1;
        }
        const int corner = bw_shapes[shape].of_cube[k];
        weights[corner] = factor[0] * factor[1] * factor[2];
        for (int a = 0; a < 3; a++)
            slopes[corner][a] = sign[a] * factor[(a + 1) % 3] * factor[(a + 2) % 3];
    }
}
