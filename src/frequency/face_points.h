/* Where on each face the unknowns sit.
 *
 * The element passes the patch test when, in every cell, the sum of point (x) area over its faces
 * is the volume times I. Centroids do that for flat faces. No formula on a warped face alone can,
 * so the points are moved as little as possible, all over the mesh, until it holds. */
#ifndef BW_FREQUENCY_FACE_POINTS_H
#define BW_FREQUENCY_FACE_POINTS_H

#include "mesh/mesh.h"
#include "parallel/team.h"

typedef struct {
    double (*shift)[3]; /* from the centroid, per side of the owned cells; NULL if none is needed */
    double defect;      /* what is left of the condition: root mean square, relative */
} bw_face_points;

/* Collective. `volume` has an entry for every cell, ghosts too. */
bw_status bw_place_face_points(const bw_team *team, const bw_mesh *mesh, const double *volume,
                               bw_face_points *points);

/* Volume over area, averaged over the cells on both sides of the face. */
double bw_face_thickness(const bw_mesh *mesh, const double *volume, bw_index cell, int face,
                         double area);

#endif
