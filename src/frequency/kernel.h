/* The arithmetic of the iteration, in one precision. It sees arrays of complex numbers and no mesh
 * or MPI. Each precision is the same source, compiled by kernel_single.c and kernel_double.c. */
#ifndef BW_FREQUENCY_KERNEL_H
#define BW_FREQUENCY_KERNEL_H

#include "base/context.h"
#include "frequency/scattering.h"

/* How scattering matrices are stored and applied. */
typedef enum {
    BW_PLAIN,    /* one matrix for a run of single cells; the reference */
    BW_SHARED,   /* one matrix for all lanes of a run */
    BW_MIRRORED, /* the same, split into small blocks by a box cell's mirror symmetries */
    BW_PER_LANE  /* a triangle of its own for each lane of each batch */
} bw_matrix_form;

enum { BW_KRYLOV_VECTORS = 5 };

/* What the next stage will read first: the same bytes of some vectors. Asking for a little with
 * each cell keeps the memory busy during the arithmetic. */
typedef struct {
    void *const *vectors;
    int count;
    size_t next, end;
} bw_lookahead;

typedef struct {
    bw_matrix_form form;
    const void *matrices;
    const bw_index *records; /* by batch, face and lane; see schedule.h */
    bw_index batches;
    bw_index sink; /* is written in place of record 0 */
    bw_lookahead *ahead;
} bw_kernel_work;

enum { BW_SHADOW_SIZE = 2048, BW_MOST_SUMS = 5, BW_MOST_SOLUTIONS = 5 };

/* The state of BiCGStab for (I - pass) x = b. `r` also holds its half step s. */
typedef struct {
    void *x, *r, *p, *v, *t;
    void *shadow; /* the shadow residual: real, and repeating every BW_SHADOW_SIZE numbers */
    double complex alpha, beta, omega;
} bw_krylov;

/* Each opening step ends by loading the vector to be swept, and its closing step follows the
 * pass. <a, b> conjugates a. */
typedef enum {
    BW_OPEN_DIRECTION, /* x += alpha p + omega s; r = s - omega t; v = p = r + beta (p - omega v) */
    BW_CLOSE_DIRECTION, /* v = p - v; sums: <shadow, v> */
    BW_OPEN_HALF_STEP,  /* t = s = r - alpha v */
    BW_CLOSE_HALF_STEP, /* t = s - t; sums: <shadow, s>, <shadow, t>, <s, s>, <t, s>, <t, t> */
    BW_OPEN_RESIDUAL,   /* r = x += alpha p + omega s */
    BW_CLOSE_RESIDUAL   /* r -= x; sums: <shadow, r>, <r, r> */
} bw_krylov_step;

typedef struct {
    int lanes;          /* cells in a batch, and complex numbers in a vector */
    size_t number_size; /* bytes of a complex number */

    /* Takes bw_cell_width squared numbers. Returns BW_MIRRORED instead of BW_SHARED if it can. */
    bw_matrix_form (*store_matrix)(bw_layout layout, const bw_scattering *scattering,
                                   bw_matrix_form form, void *matrix);
    /* A batch takes bw_triangle_size vectors. */
    void (*store_lane)(bw_layout layout, const bw_scattering *scattering, int lane, void *batch);
    void (*scatter)(bw_layout layout, bw_kernel_work work, void *values);

    /* For each of the records: value = sent = sent + factor (value - sent). */
    void (*relax)(int width, double factor, const bw_index *records, size_t count, bw_index sink,
                  void *sent, void *values);

    void (*get)(const void *values, size_t first, int count, double complex *numbers);
    void (*put)(void *values, size_t first, int count, const double complex *numbers);

    /* On the numbers from `first` to `end`, both multiples of `lanes`. Adds to the sums. */
    void (*step)(const bw_krylov *state, bw_krylov_step step, size_t first, size_t end,
                 double complex sums[BW_MOST_SUMS]);

    /* On such numbers too: <i, j> of all pairs of vectors; and their sum with those shares, which
     * may replace one of them. */
    void (*products)(void *const *vectors, int count, size_t first, size_t end,
                     double complex products[][BW_MOST_SOLUTIONS]);
    void (*combine)(void *const *vectors, int count, const double complex *shares, size_t first,
                    size_t end, void *sum);
} bw_kernel;

extern const bw_kernel bw_kernel_single, bw_kernel_double;

static inline size_t bw_triangle_size(bw_layout layout) {
    return (size_t)(bw_cell_width(layout) * (bw_cell_width(layout) + 1) / 2);
}

#endif
