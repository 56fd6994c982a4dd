/* A face apart from its mesh, and where a vertical line meets it. The last axis is the vertical. */
#ifndef BW_MESH_FACET_H
#define BW_MESH_FACET_H

#include "mesh/mesh.h"

/* In 3D it is taken as a fan of triangles round its middle. */
typedef struct {
    int count;
    double corner[BW_MAX_FACE_CORNERS][3]; /* m */
} bw_facet;

bw_facet bw_facet_of(const bw_mesh *mesh, bw_index cell, int face);

/* The mean of its corners. */
void bw_facet_middle(const bw_facet *facet, double middle[3]);

void bw_facet_bounds(const bw_facet *facet, double min[3], double max[3]);

/* The height at which the vertical through a point meets a face of a 2D or 3D mesh. NaN if it
 * misses, or if the face is vertical itself. */
double bw_facet_height(const bw_facet *facet, const double point[3]);

#endif
