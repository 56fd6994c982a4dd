/* The built-in mesh, in which any cell follows from its id. Cells and vertices are numbered x
 * first. */
#ifndef BW_MESH_BOX_H
#define BW_MESH_BOX_H

#include "mesh/loose.h"

typedef struct {
    bw_shape shape; /* simplices split each of the box's cells, in two or in six */
    double min[3], max[3];
    bw_index cells[3];
    bw_index margin[BW_MAX_FACES]; /* how many of them are rows of each side's margin */
} bw_box;

double bw_box_cell_count(const bw_box *box);

bw_mesh_summary bw_summarise_box(const bw_box *box);

/* Sets which of the box's cubes a cell is in, along each axis, and returns which piece of it. */
int bw_place_in_box(const bw_box *box, bw_global id, bw_global at[3]);

/* What lies beyond a face of a piece: in the same cube, or one step away along an axis. */
typedef struct {
    int piece, face, axis, step;
} bw_box_link;

typedef struct {
    const bw_box *box;
    const bool *periodic; /* by axis */
    bw_box_link links[6][BW_MAX_FACES];
} bw_box_pattern;

bw_box_pattern bw_pattern_of_box(const bw_box *box, const bool periodic[3]);
void bw_describe_box_cell(const bw_box_pattern *pattern, bw_global id, bw_loose_cell *loose);

#endif
