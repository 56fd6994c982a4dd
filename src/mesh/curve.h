/* Morton's space-filling curve, along which any stretch of cells is compact. */
#ifndef BW_MESH_CURVE_H
#define BW_MESH_CURVE_H

#include "mesh/mesh.h"

/* Where each owned cell is on it, newly allocated. */
bw_status bw_places_on_curve(bw_context *context, const bw_mesh *mesh, uint64_t **keys);

/* The owned cells in that order, newly allocated. */
bw_status bw_order_along_curve(bw_context *context, const bw_mesh *mesh, bw_index **cells);

#endif
