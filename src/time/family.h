/* Cells of one material, shape and form of geometry, which run the same programs. */
#ifndef BW_TIME_FAMILY_H
#define BW_TIME_FAMILY_H

#include "case/case.h"
#include "time/operators.h"

/* A box has its reference axes along x, y and z. Only a curved cell's geometry varies within it. */
typedef enum { BW_BOX, BW_AFFINE, BW_CURVED } bw_cell_form;

enum { BW_MAX_STAGES = 5 };

/* A stage runs `before` on every batch, exchanges the records, and runs `after`. */
typedef struct {
    bw_program before, after;
} bw_stage_programs;

/* A batch's arrays are the system's variables; then the displacement, if it is kept; and then, for
 * Runge-Kutta, an increment for each of those, or for ADER near a source, the prelude's rates. */
typedef struct {
    int material;
    bw_cell_form form;
    bool near_source; /* only such cells can hold one; and see ader.c */
    const bw_operators *operators;
    bw_system system; /* in the solver's units */
    int evolved;      /* variables and displacements */
    bw_frame frame;
    bw_stage_programs stages[BW_MAX_STAGES];
    bw_stage_programs prelude; /* its `after` is for cells near a source, its `before` for theirs
                                  and their neighbours' records */
} bw_family;

/* The geometry of a batch: each d(reference axis a)/d(x_j); the inverse of the Jacobian; then for
 * each direction of faces, the factor on its lift and its unit normal. In a curved cell each of
 * these is an array, over the nodes or over the points of all faces. */
static inline int bw_gradient_entry(const bw_family *family, int a, int j) {
    const int dimension = family->system.medium.motion.dimension;
    return (a * dimension + j) * (family->form == BW_CURVED ? family->frame.size : 1);
}

static inline int bw_jacobian_entry(const bw_family *family) {
    return bw_gradient_entry(family, family->system.medium.motion.dimension, 0);
}

/* Component -1 is the factor. */
static inline int bw_normal_entry(const bw_family *family, int direction, int j) {
    const int dimension = family->system.medium.motion.dimension;
    const int first = bw_gradient_entry(family, dimension, 1);
    return family->form == BW_CURVED
               ? first + (j + 1) * family->frame.faces * family->frame.face_size
               : first + direction * (dimension + 1) + j + 1;
}

static inline int bw_geometry_size(const bw_family *family) {
    return bw_normal_entry(family, family->operators->face_directions - 1,
                           family->system.medium.motion.dimension);
}

#endif
