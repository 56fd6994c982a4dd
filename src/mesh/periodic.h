/* Joins opposite sides of the bounding box. */
#ifndef BW_MESH_PERIODIC_H
#define BW_MESH_PERIODIC_H

#include "mesh/mesh.h"

/* Whether a face lies flat on side 2 axis (the lower) or 2 axis + 1 of the bounding box. */
bool bw_lies_on_box_side(const bw_mesh *mesh, bw_index cell, int face, int box_side);

/* Makes neighbours of the cells on both sides of a whole mesh along one axis. Their colours may
 * then be alike. Messages begin with `name`. */
bw_status bw_join_periodic(bw_context *context, bw_mesh *mesh, int axis, const char *name);

/* For each corner of a face, which corner of the neighbour's face meets it, across a periodic
 * boundary too. Returns the largest distance between such corners, less the period. */
double bw_match_corners(const bw_mesh *mesh, bw_index cell, int face, int *match);

#endif
