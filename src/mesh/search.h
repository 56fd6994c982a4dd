/* Pairs points with the cells near them. The points are indexed, not the cells, since they are
 * far fewer. */
#ifndef BW_MESH_SEARCH_H
#define BW_MESH_SEARCH_H

#include "mesh/mesh.h"

typedef struct {
    double position[3];
    bw_index number; /* the caller's own */
} bw_search_point;

typedef void bw_search_visitor(void *user, bw_index cell, const bw_search_point *point);

/* Visits each owned cell with each point inside its bounding box, widened on every side by
 * `margin` times its diagonal. Reorders the points. */
void bw_search_cells(const bw_mesh *mesh, bw_search_point *points, bw_index count, double margin,
                     bw_search_visitor *visit, void *user);

/* The same, whatever a point's last coordinate: with the cells above and below it. */
void bw_search_columns(const bw_mesh *mesh, bw_search_point *points, bw_index count, double margin,
                       bw_search_visitor *visit, void *user);

/* The two halves of such a search, over the first `axes` axes: the points are reordered once, and
 * then those inside any box can be visited. The visitor gets `number` in place of a cell. */
void bw_arrange_points(bw_search_point *points, bw_index count, int axes);
void bw_search_box(const bw_search_point *points, bw_index count, int axes, const double min[3],
                   const double max[3], bw_index number, bw_search_visitor *visit, void *user);

#endif
