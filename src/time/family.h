/* Cells of one material, shape, form of geometry and level, which run the same programs. */
#ifndef BW_TIME_FAMILY_H
#define BW_TIME_FAMILY_H

#include "case/case.h"
#include "physics/stretch.h"
#include "time/operators.h"
#include "time/paths.h"

/* A box has its reference axes along x, y and z. Only a curved cell's geometry varies within it. */
typedef enum { BW_BOX, BW_AFFINE, BW_CURVED } bw_cell_form;

/* The prelude counts as a stage after all others. Its `after` is for cells near a source, and its
 * `before` for theirs and their neighbours' records. The last `before` sends the records of the
 * first half of a step, to cells of a lower level, and spoils the state. */
enum { BW_MAX_STAGES = 5, BW_PRELUDE = BW_MAX_STAGES, BW_HALF_STEP };

/* A stage runs `before` on every batch, exchanges the records, and runs `after`. */
typedef struct {
    bw_program before, after;
} bw_stage_programs;

/* A batch's arrays are the system's unknowns, the displacement if it is kept, and the states of a
 * layer. Then come, for Runge-Kutta, an increment for each of those, or for ADER near a source, the
 * prelude's channels. The faces' memory is last. */
typedef struct {
    bw_cell_form form;
    bool near_source; /* only such cells can hold one; and see ader.c */
    bool varied;      /* its cells differ in their numbers; these are those of the first */
    bool lean;        /* it is not varied, and its system is simple */
    bool lifts_by_axis;
    bool meets_lower; /* its cells have neighbours of a lower level */
    int material, level;
    double cost; /* of a batch's step, in relation to others */
    const bw_operators *operators;
    bw_system system; /* in the solver's units, like the stretch */
    bw_stretch stretch;
    bw_paths paths[2];
    int displacements, evolved; /* arrays; the second are all before the increments */
    bw_frame frame;
    bw_stage_programs stages[BW_HALF_STEP + 1];
} bw_family;

enum { BW_PROGRAMS = 2 * (BW_HALF_STEP + 1) };

static inline bw_program *bw_program_of(bw_family *family, int number) {
    return number % 2 ? &family->stages[number / 2].after : &family->stages[number / 2].before;
}

/* The channels of both halves follow each other; "half" 2 is their end. */
static inline int bw_first_channel(const bw_family *family, int half) {
    return (half > 0) * family->paths[0].channel_count +
           (half > 1) * family->paths[1].channel_count;
}

/* How many arrays a track of a half's sources takes. */
static inline int bw_stretched_sources(const bw_family *family, int half) {
    return bw_stretched_axes(&family->stretch) && !family->lifts_by_axis
               ? family->paths[half].source_count
               : 0;
}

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
