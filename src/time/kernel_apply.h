/* BW_APPLY: by sum factorisation on tensor cells, and by sparse blocks on simplices. */
#ifndef BW_TIME_KERNEL_APPLY_H
#define BW_TIME_KERNEL_APPLY_H

#include "time/kernel_arrays.h"

/* An instruction with its arrays found. */
typedef struct {
    const bw_operator *op;
    int ins, outs;
    bool weights_inputs, varying, adds[3];
    const bw_vector *in[3], *weight[3];
    bw_vector *out[3], constant[3];
    bw_real factor[3];
} application;

BW_INLINE bw_vector weight_at(const application *a, int t, int k) {
    return a->varying ? a->factor[t] * a->weight[t][k] : a->constant[t];
}

/* The commonest case by far: one array to one, with one weight throughout. */
BW_INLINE void lines_simply(int rows, int columns, bool adds, const application *a) {
    const bw_operator op = *a->op;
    const bw_vector weight = a->constant[0];
    bw_real matrix[(BW_MAX_DEGREE + 1) * (BW_MAX_DEGREE + 1)];
    for (int k = 0; k < rows * columns; k++)
        matrix[k] = ((const bw_real *)op.matrix)[k];
    for (int o = 0; o < op.outer_lines; o++) {
        const bw_vector *in = a->in[0] + op.in.offset + o * op.in.outer;
        bw_vector *out = a->out[0] + op.out.offset + o * op.out.outer;
        for (int i = 0; i < op.inner_lines; i++, in++, out++) {
            bw_vector x[BW_MAX_DEGREE + 1];
            BW_UNROLLED
            for (int k = 0; k < columns; k++)
                x[k] = columns < rows ? weight * in[k * op.in.step] : in[k * op.in.step];
            BW_UNROLLED
            for (int r = 0; r < rows; r++) {
                bw_vector sum = adds && columns < rows ? out[r * op.out.step] : -(bw_vector){0};
                BW_UNROLLED
                for (int k = 0; k < columns; k++)
                    sum += matrix[r * columns + k] * x[k];
                if (columns >= rows)
                    sum = adds ? out[r * op.out.step] + weight * sum : weight * sum;
                out[r * op.out.step] = sum;
            }
        }
    }
}

BW_INLINE void lines_in_general(int rows, int columns, const application *a) {
    const bw_operator op = *a->op;
    const bw_real *matrix = op.matrix;
    for (int o = 0; o < op.outer_lines; o++)
        for (int i = 0; i < op.inner_lines; i++) {
            const int from = op.in.offset + o * op.in.outer + i, to = op.out.offset + o * op.out.outer + i;
            bw_vector x[BW_MAX_DEGREE + 1], y[BW_MAX_DEGREE + 1];
            BW_UNROLLED
            for (int k = 0, at = from; k < columns; k++, at += op.in.step)
                x[k] = a->weights_inputs ? weight_at(a, 0, at) * a->in[0][at] : a->in[0][at];
            for (int t = 1; t < a->ins; t++) {
                BW_UNROLLED
                for (int k = 0, at = from; k < columns; k++, at += op.in.step)
                    x[k] += weight_at(a, t, at) * a->in[t][at];
            }
            BW_UNROLLED
            for (int r = 0; r < rows; r++) {
                y[r] = -(bw_vector){0};
                BW_UNROLLED
                for (int k = 0; k < columns; k++)
                    y[r] += matrix[r * columns + k] * x[k];
            }
            for (int t = 0; t < a->outs; t++) {
                bw_vector *out = a->out[t];
                const bool adds = a->adds[t];
                BW_UNROLLED
                for (int r = 0, at = to; r < rows; r++, at += op.out.step) {
                    const bw_vector value = a->weights_inputs ? y[r] : weight_at(a, t, at) * y[r];
                    out[at] = adds ? out[at] + value : value;
                }
            }
        }
}

BW_INLINE void lines_of_shape(int rows, int columns, const application *a) {
    if (a->ins > 1 || a->outs > 1 || a->varying)
        lines_in_general(rows, columns, a);
    else if (a->adds[0])
        lines_simply(rows, columns, true, a);
    else
        lines_simply(rows, columns, false, a);
}

/* A derivative, the two ends of a line, or the lift from them. */
BW_INLINE void lines_of_length(int n, const application *a) {
    if (a->op->rows == a->op->columns)
        lines_of_shape(n, n, a);
    else if (a->op->rows == 2)
        lines_of_shape(2, n, a);
    else
        lines_of_shape(n, 2, a);
}

__attribute__((noinline)) static void apply_by_lines(const application *a) {
#define LINES(n) lines_of_length(n, a)
    switch (a->op->rows > a->op->columns ? a->op->rows : a->op->columns) {
        BW_CASE(2, LINES)
        BW_CASE(3, LINES)
        BW_CASE(4, LINES)
        BW_CASES_4(5, LINES)
    }
}

__attribute__((noinline)) static void apply_by_blocks(const application *a) {
    enum { LARGEST_SIMPLEX = 120 };
    const bw_operator *op = a->op;
    const bw_vector *x = a->in[0] + op->in.offset;
    bw_vector combined[LARGEST_SIMPLEX];
    if (a->weights_inputs) {
        for (int k = 0; k < op->columns; k++) {
            combined[k] = a->constant[0] * x[k];
            for (int t = 1; t < a->ins; t++)
                combined[k] += a->constant[t] * a->in[t][op->in.offset + k];
        }
        x = combined;
    }
    for (int first = 0, block = 0; first < op->rows; first += BW_BLOCK_ROWS, block++) {
        bw_vector y[BW_BLOCK_ROWS] = {{0}};
        for (int e = op->block_start[block]; e < op->block_start[block + 1]; e++) {
            BW_UNROLLED
            for (int r = 0; r < BW_BLOCK_ROWS; r++)
                y[r] += ((const bw_real *)op->matrix)[e * BW_BLOCK_ROWS + r] * x[op->column[e]];
        }
        for (int t = 0; t < a->outs; t++) {
            bw_vector *out = a->out[t] + op->out.offset + first;
            const bw_vector weight = a->weights_inputs ? (bw_vector){0} + 1 : a->constant[t];
            const bool adds = a->adds[t];
            BW_UNROLLED
            for (int r = 0; r < BW_BLOCK_ROWS; r++)
                if (first + r < op->rows)
                    out[r] = adds ? out[r] + weight * y[r] : weight * y[r];
        }
    }
}

static void apply(const bw_frame *frame, const bw_instruction *step, const bw_batch_work *work) {
    application a;
    a.op = step->op;
    a.ins = step->ins;
    a.outs = step->outs;
    a.varying = step->varying;
    a.weights_inputs = step->weights_inputs;
    for (int t = 0; t == 0 || t < step->ins || t < step->outs; t++) {
        a.in[t] = array_at(frame, work, step->in[t]);
        a.out[t] = array_at(frame, work, step->out[t]);
        a.adds[t] = step->adds[t];
        a.factor[t] = (bw_real)step->factor[t];
        a.weight[t] = step->geometry[t] == BW_NONE ? NULL : (const bw_vector *)work->geometry + step->geometry[t];
        a.constant[t] = a.factor[t] * (a.weight[t] ? *a.weight[t] : (bw_vector){0} + 1);
    }
    if (a.op->by_lines)
        apply_by_lines(&a);
    else
        apply_by_blocks(&a);
}

#endif
