/* The measures of cells and faces, exact for straight edges and bilinear faces. */
#ifndef BW_MESH_GEOMETRY_H
#define BW_MESH_GEOMETRY_H

#include "element/lattice.h"
#include "mesh/mesh.h"

typedef struct {
    double area[3];     /* the integral of the outward normal; of length 1 in 1D */
    double centroid[3]; /* of a warped face, weighted by the area as seen along that normal */

} bw_face_geometry;

bw_face_geometry bw_measure_face(const bw_mesh *mesh, bw_index cell, int face);

/* How far a face's corners are from one plane, over its width; less what rounding explains. */
double bw_face_warp(const bw_mesh *mesh, bw_index cell, int face);

/* The volume, which is negative for a left-handed cell, and the centroid unless that is NULL. */
double bw_measure_cell(const bw_mesh *mesh, bw_index cell, double centroid[3]);

/* The least Jacobian at a corner, over the mean one. Negative in a tangled cell. */
double bw_least_jacobian(const bw_mesh *mesh, bw_index cell);

/* The point of a cell at reference coordinates, and jacobian[i][a], the derivative of its
 * coordinate i along reference axis a, padded with I. Either may be NULL. */
void bw_map_point(const bw_mesh *mesh, bw_index cell, const double reference[3], double point[3],
                  double jacobian[3][3]);
void bw_unmap_point(const bw_mesh *mesh, bw_index cell, const double point[3], double reference[3]);

/* Any cell as a cube [-1, 1]^dimension with some corners merged, and a face as one of a dimension
 * less. Both give the point from the cell's first corner, which keeps the digits of UTM
 * coordinates. The first returns the Jacobian; the second gives it times the outward normal. */
double bw_map_cube(const bw_mesh *mesh, bw_index cell, const double cube[3], double offset[3]);
void bw_map_face(const bw_mesh *mesh, bw_index cell, int face, const double square[2],
                 double offset[3], double area[3]);

static inline const double *bw_first_corner(const bw_mesh *mesh, bw_index cell) {
    return mesh->vertex[bw_corners(mesh, cell)[0]];
}

/* The point of a snapshot's lattice, from the cell's first corner. */
void bw_lattice_offset(const bw_mesh *mesh, bw_index cell, const bw_lattice *lattice, int point,
                       double offset[3]);

/* What takes a point of a face from the neighbour's side to this one: a period, or nothing. */
void bw_face_shift(const bw_mesh *mesh, bw_index cell, int face, double shift[3]);

void bw_cell_bounds(const bw_mesh *mesh, bw_index cell, double min[3], double max[3]);

/* The volume over the area of one face. */
double bw_cell_thickness(const bw_mesh *mesh, bw_index cell, int face);

/* The longest edge. */
double bw_cell_size(const bw_mesh *mesh, bw_index cell);

/* How far a point lies beyond a face of the cell, along that face's unit normal. */
double bw_distance_beyond(const bw_mesh *mesh, bw_index cell, int face, const double point[3],
                          double normal[3]);

/* The largest of those distances: negative inside the cell. */
double bw_distance_outside(const bw_mesh *mesh, bw_index cell, const double point[3]);

#endif
