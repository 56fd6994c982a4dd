/* A reference element for discontinuous Galerkin: its quadrature, face points and matrices. */
#ifndef BW_ELEMENT_REFERENCE_H
#define BW_ELEMENT_REFERENCE_H

#include "base/context.h"
#include "element/basis.h"

enum { BW_MAX_FACE_SIZE = (BW_MAX_DEGREE + 1) * (BW_MAX_DEGREE + 1) };

typedef struct {
    bw_basis basis;
    bool tensor;
    int size, faces, face_size;
    /* The rule is exact for the product of two basis functions. On a tensor shape its points are
     * the nodes. */
    int point_count;
    double (*point)[3], *weight;
    double *mass; /* diagonal */
    /* Each face's points have all its symmetries, so neighbours' differ by their order alone. On a
     * tensor shape they are the nodes' shadows, in the nodes' order. */
    double (*face_point)[3];
    double *face_mass; /* [face_size][face_size], for a face of measure 1 */
} bw_reference;

bw_status bw_reference_create(bw_context *context, bw_shape shape, int degree,
                              bw_reference *reference);

/* [size][point_count]: from values at the points to coefficients. */
void bw_projection_matrix(const bw_reference *reference, double *matrix);

/* [size][size]: the derivative along a reference axis. */
void bw_derivative_matrix(const bw_reference *reference, int axis, double *matrix);

/* [face_size][size]: the values on a face. */
void bw_trace_matrix(const bw_reference *reference, int face, double *matrix);

/* [size][face_size]: mass^-1 times the integral over a face. That face has its reference measure on
 * a tensor shape, and measure 1 on a simplex. */
void bw_lift_matrix(const bw_reference *reference, int face, double *matrix);

/* For each point of a face, the point of the other cell's face that meets it. Corner k of the first
 * face meets corner match[k] of the second. */
void bw_match_face_points(const bw_reference *own, int face, const bw_reference *other,
                          int other_face, const int *match, uint8_t *points);

#endif
