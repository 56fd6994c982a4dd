#include "mesh/mesh.h"

#include "base/memory.h"

bw_status bw_mesh_allocate(bw_context *context, bw_mesh *mesh) {
    const size_t cells = (size_t)mesh->cell_count + (size_t)mesh->ghost_count;
    BW_NEW(context, mesh->vertex, mesh->vertex_count);
    BW_NEW(context, mesh->vertex_id, mesh->vertex_count);
    BW_NEW(context, mesh->cell, cells);
    BW_NEW(context, mesh->corner, cells * (size_t)bw_corner_stride(mesh));
    BW_NEW(context, mesh->side, cells * (size_t)bw_face_stride(mesh));
    return BW_OK;
}

void bw_mesh_free(bw_context *context, bw_mesh *mesh) {
    bw_free(context, mesh->vertex);
    bw_free(context, mesh->vertex_id);
    bw_free(context, mesh->cell);
    bw_free(context, mesh->corner);
    bw_free(context, mesh->side);
    *mesh = (bw_mesh){.whole = mesh->whole, .groups = mesh->groups};
}

bool bw_hold_in_core(const bw_mesh_summary *whole, double rows, double point[3]) {
    bool moved = false;
    for (int side = 0; side < 2 * whole->dimension; side++) {
        const bw_margin *margin = &whole->margin[side];
        const int axis = side / 2, outwards = side % 2 ? 1 : -1;
        const double edge = (side % 2 ? whole->max : whole->min)[axis] - outwards * margin->width;
        if (margin->width > 0 && outwards * (point[axis] - edge) > 0) {
            point[axis] = edge - outwards * rows * margin->row;
            moved = true;
        }
    }
    return moved;
}

bool bw_mesh_is_valid(const bw_mesh *mesh) {
    const bw_index cells = mesh->cell_count + mesh->ghost_count;
    for (bw_index c = 0; c < cells; c++) {
        for (int k = 0; k < bw_shape_of(mesh, c)->corners; k++)
            if (bw_corners(mesh, c)[k] < 0 || bw_corners(mesh, c)[k] >= mesh->vertex_count)
                return false;
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++) {
            const bw_side side = bw_sides(mesh, c)[f];
            if (side.neighbour == BW_NO_CELL)
                continue;
            if (side.neighbour < 0 || side.neighbour >= cells ||
                bw_sides(mesh, side.neighbour)[side.neighbour_face].neighbour != c ||
                mesh->cell[side.neighbour].colour == mesh->cell[c].colour)
                return false;
        }
    }
    return true;
}

int bw_by_id(const void *a, const void *b) {
    const bw_global x = *(const bw_global *)a, y = *(const bw_global *)b;
    return (x > y) - (x < y);
}
