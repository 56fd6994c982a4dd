#include "mesh/box.h"

#include "mesh/connect.h"

/* The corners, as x + 2 y + 4 z, of the pieces of one box cell. Simplices all hold the main
 * diagonal, so that neighbours' faces match. */
static const struct {
    int count, corner[6][BW_MAX_CORNERS];
} pieces[BW_SHAPES] = {
    [BW_SEGMENT] = {1, {{0, 1}}},
    [BW_TRIANGLE] = {2, {{0, 1, 3}, {0, 3, 2}}},
    [BW_QUADRILATERAL] = {1, {{0, 1, 3, 2}}},
    [BW_TETRAHEDRON] =
        {6, {{0, 1, 3, 7}, {0, 3, 2, 7}, {0, 2, 6, 7}, {0, 6, 4, 7}, {0, 4, 5, 7}, {0, 5, 1, 7}}},
    [BW_HEXAHEDRON] = {1, {{0, 1, 3, 2, 4, 5, 7, 6}}},
};

double bw_box_cell_count(const bw_box *box) {
    double count = pieces[box->shape].count;
    for (int i = 0; i < bw_shapes[box->shape].dimension; i++)
        count *= box->cells[i];
    return count;
}

bw_status bw_mesh_from_box(bw_context *context, const bw_box *box, bw_mesh *mesh) {
    const int dimension = bw_shapes[box->shape].dimension, split = pieces[box->shape].count;
    bw_index stride[4] = {1, 0, 0, 0};
    for (int i = 0; i < dimension; i++)
        stride[i + 1] = stride[i] * (box->cells[i] + 1);
    *mesh = (bw_mesh){.whole.dimension = dimension,
                      .vertex_count = stride[dimension],
                      .cell_count = (bw_index)bw_box_cell_count(box)};
    BW_TRY(bw_mesh_allocate(context, mesh));
    for (bw_index v = 0; v < mesh->vertex_count; v++)
        for (bw_index i = 0, rest = v; i < dimension; rest /= box->cells[i++] + 1) {
            const bw_index step = rest % (box->cells[i] + 1);
            const double spacing = (box->max[i] - box->min[i]) / box->cells[i];
            mesh->vertex[v][i] = step == box->cells[i] ? box->max[i] : box->min[i] + step * spacing;
        }
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        bw_index first = 0, rest = c / split;
        for (int i = 0; i < dimension; i++) {
            first += rest % box->cells[i] * stride[i];
            rest /= box->cells[i];
        }
        mesh->cell[c] = (bw_cell){.number = c + 1, .shape = (uint8_t)box->shape};
        for (int k = 0; k < bw_shapes[box->shape].corners; k++) {
            const int bits = pieces[box->shape].corner[c % split][k];
            bw_corners(mesh, c)[k] =
                first + (bits & 1) + (bits >> 1 & 1) * stride[1] + (bits >> 2) * stride[2];
        }
    }
    return bw_mesh_connect(context, mesh, NULL, 0, "mesh.box");
}
