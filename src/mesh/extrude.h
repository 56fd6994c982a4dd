/* Adds a margin to a whole mesh, by sweeping the faces on one side of its bounding box outwards. */
#ifndef BW_MESH_EXTRUDE_H
#define BW_MESH_EXTRUDE_H

#include "mesh/mesh.h"

/* The margin is `width` metres of equal rows, about as wide as the cells on that side. Its cells
 * are in the groups of those that they continue, and so are its faces: the side's groups move out
 * with it, and a surface that ends on the side goes on. Periodic sides must be joined afterwards.
 * Messages begin with `name`. */
bw_status bw_extrude_side(bw_context *context, int box_side, double width, const char *name,
                          bw_mesh *mesh);

#endif
