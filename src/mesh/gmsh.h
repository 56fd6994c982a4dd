/* Gmsh's MSH files: versions 2.2 and 4.1, text and binary. */
#ifndef BW_MESH_GMSH_H
#define BW_MESH_GMSH_H

#include "mesh/import.h"

bw_status bw_read_gmsh(bw_context *context, const char *path, bw_listing *listing);

/* The shape and node count of a Gmsh element type; false if it has no such shape. */
bool bw_gmsh_element_type(int type, bw_shape *shape, int *nodes);

#endif
