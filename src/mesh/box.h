/* The built-in mesh. */
#ifndef BW_MESH_BOX_H
#define BW_MESH_BOX_H

#include "mesh/mesh.h"

typedef struct {
    bw_shape shape; /* simplices split each of the box's cells, in two or in six */
    double min[3], max[3];
    bw_index cells[3];
} bw_box;

double bw_box_cell_count(const bw_box *box);

/* The count must not exceed BW_MAX_WHOLE_CELLS. Cells and vertices are numbered x first. */
bw_status bw_mesh_from_box(bw_context *context, const bw_box *box, bw_mesh *mesh);

#endif
