#include "mesh/box.h"

#include "mesh/connect.h"

double bw_box_cell_count(const bw_box *box) {
    double count = bw_cube_splits[box->shape].count;
    for (int i = 0; i < bw_shapes[box->shape].dimension; i++)
        count *= box->cells[i];
    return count;
}

bw_status bw_mesh_from_box(bw_context *context, const bw_box *box, bw_mesh *mesh) {
    const int dimension = bw_shapes[box->shape].dimension, split = bw_cube_splits[box->shape].count;
    bw_index stride[4] = {1, 0, 0, 0};
    for (int i = 0; i < dimension; i++)
        stride[i + 1] = stride[i] * (box->cells[i] + 1);
    *mesh = (bw_mesh){.whole.dimension = dimension,
                      .vertex_count = stride[dimension],
                      .cell_count = (bw_index)bw_box_cell_count(box)};
    BW_TRY(bw_mesh_allocate(context, mesh));
    for (int i = 0; i < dimension; i++) {
        const double spacing = (box->max[i] - box->min[i]) / box->cells[i];
        for (bw_index v = 0, step = 0; v < mesh->vertex_count;
             step = step == box->cells[i] ? 0 : step + 1)
            for (const bw_index end = v + stride[i]; v < end; v++)
                mesh->vertex[v][i] =
                    step == box->cells[i] ? box->max[i] : box->min[i] + step * spacing;
    }
    for (bw_index c = 0, at[3] = {0, 0, 0}; c < mesh->cell_count; c++) {
        const bw_index first = at[0] + at[1] * stride[1] + at[2] * stride[2];
        for (int i = 0; i < dimension && c % split == split - 1 && ++at[i] == box->cells[i]; i++)
            at[i] = 0;
        mesh->cell[c] = (bw_cell){.number = c + 1, .shape = (uint8_t)box->shape};
        for (int k = 0; k < bw_shapes[box->shape].corners; k++) {
            const int bits = bw_cube_splits[box->shape].corner[c % split][k];
            bw_corners(mesh, c)[k] =
                first + (bits & 1) + (bits >> 1 & 1) * stride[1] + (bits >> 2) * stride[2];
        }
    }
    return bw_mesh_connect(context, mesh, NULL, 0, "mesh.box");
}
