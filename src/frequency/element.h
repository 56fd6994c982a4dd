/* The nonconforming element, built in physical coordinates from a cell's faces alone.
 *
 * The unknowns are the face means of u and of the outward w.n. On a parallelepiped this is exactly
 * the rotated element with x^2 - (5/3) x^4 for u, and Raviart-Thomas for w. */
#ifndef BW_FREQUENCY_ELEMENT_H
#define BW_FREQUENCY_ELEMENT_H

#include "element/shape.h"
#include "physics/waves.h"

enum { BW_MAX_UNKNOWNS = BW_MAX_FACES * BW_FACE_MOTIONS };

/* Which unknowns every face of a model has. A cell holds those that it lacks at zero. */
typedef struct {
    int dimension, components;
    bool pores;
} bw_layout;

static inline int bw_face_width(bw_layout layout) {
    return layout.components + layout.pores;
}

static inline int bw_cell_width(bw_layout layout) {
    return 2 * layout.dimension * bw_face_width(layout);
}

typedef struct {
    double volume;
    double area[BW_MAX_FACES][3];   /* outward */
    double offset[BW_MAX_FACES][3]; /* from the centroid to the face's point */
} bw_cell_geometry;

/* What a perfectly matched layer multiplies lengths along each axis by, the volume, and each face's
 * area. */
typedef struct {
    double complex axis[3], volume, area[BW_MAX_FACES];
    double thickness; /* m, of the thickest layer across a stretched axis */
} bw_cell_stretch;

/* What can be read at a cell's centre, and loaded there: the seven strains, then u or a fluid's w.
 */
enum { BW_READ_MOTION = BW_STRAINS, BW_READINGS = BW_STRAINS + 3 };

typedef struct {
    double complex matrix[BW_MAX_UNKNOWNS][BW_MAX_UNKNOWNS]; /* stiffness + s^2 mass */
    double complex reading[BW_READINGS][BW_MAX_UNKNOWNS];
} bw_element;

/* `stretch` is NULL outside the layers. `draining` has a bit for each face with a diffusion layer.
 */
void bw_build_element(bw_layout layout, const bw_cell_geometry *geometry,
                      const bw_cell_stretch *stretch, const bw_medium *medium, unsigned draining,
                      bw_element *element);

/* The impedance of a face between cells of the given thickness. It is the medium's own, except
 * that a pressure wave which diffuses less than a cell deep meets the drag of the whole cell. */
bw_face_matrix bw_discrete_impedance(const bw_medium *medium, const double normal[3],
                                     double thickness);

#endif
