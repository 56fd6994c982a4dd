/* A cell that refers to nothing but global ids, so that it can go to any rank. */
#ifndef BW_MESH_LOOSE_H
#define BW_MESH_LOOSE_H

#include "mesh/mesh.h"

typedef struct {
    bw_cell cell;
    bw_global vertex_id[BW_MAX_CORNERS];
    double vertex[BW_MAX_CORNERS][3];
    bw_global neighbour[BW_MAX_FACES]; /* or BW_NO_CELL */
    bw_side side[BW_MAX_FACES];        /* but for their neighbours */
} bw_loose_cell;

/* Of an owned cell. */
static inline bw_loose_cell bw_loosen(const bw_mesh *mesh, bw_index cell) {
    bw_loose_cell loose = {.cell = mesh->cell[cell]};
    for (int k = 0; k < bw_shape_of(mesh, cell)->corners; k++) {
        const bw_index vertex = bw_corners(mesh, cell)[k];
        loose.vertex_id[k] = mesh->vertex_id[vertex];
        for (int i = 0; i < 3; i++)
            loose.vertex[k][i] = mesh->vertex[vertex][i];
    }
    for (int f = 0; f < bw_shape_of(mesh, cell)->faces; f++) {
        const bw_side side = loose.side[f] = bw_sides(mesh, cell)[f];
        loose.neighbour[f] =
            side.neighbour == BW_NO_CELL ? BW_NO_CELL : mesh->cell[side.neighbour].id;
    }
    return loose;
}

#endif
