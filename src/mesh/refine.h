/* Uniform refinement of a whole mesh: every edge is halved. The new cells fill their parents
 * exactly, and they and their faces stay in their parents' groups. */
#ifndef BW_MESH_REFINE_H
#define BW_MESH_REFINE_H

#include "mesh/mesh.h"

/* A pyramid gives six pyramids and four tetrahedra, and any other cell 2^dimension of its own
 * shape. Periodic sides must be joined afterwards. Messages begin with `name`. */
bw_status bw_refine_mesh(bw_context *context, const char *name, bw_mesh *mesh);

#endif
