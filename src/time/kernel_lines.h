/* BW_APPLY on tensor cells, by sum factorisation. */
#ifndef BW_TIME_KERNEL_LINES_H
#define BW_TIME_KERNEL_LINES_H

#include "time/kernel_application.h"

BW_INLINE bw_vector weight_at(const application *a, int t, int k) {
    return a->varying ? a->factor[t] * a->weight[t][k] : a->constant[t];
}

/* The commonest case by far: a derivative from one array to one, with one weight throughout. Its
 * matrix changes sign when a line is turned round, so the even part of a line has an odd derivative
 * and the reverse, which halves the products. */
BW_INLINE void differentiate_lines(int n, bool adds, const application *a) {
    enum { HALF = (BW_MAX_DEGREE + 2) / 2 };
    const bw_operator op = *a->op;
    const char *ahead = a->ahead;
    const bw_real *matrix = op.matrix;
    const int pairs = n / 2, step = op.in.step;
    bw_vector of_even[HALF][HALF], of_odd[HALF][HALF];
    BW_UNROLLED
    for (int e = 0; e < pairs * (n - pairs); e++) {
        const int few = e % pairs, many = e / pairs;
        of_even[few][many] =
            (matrix[few * n + many] +
             (many < pairs ? matrix[few * n + n - 1 - many] : matrix[few * n + many])) /
            2 * a->constant[0];
        of_odd[many][few] =
            (matrix[many * n + few] - matrix[many * n + n - 1 - few]) / 2 * a->constant[0];
    }
    for (int o = 0; o < op.outer_lines; o++) {
        const bw_vector *in = a->in[0] + o * op.in.outer;
        bw_vector *out = a->out[0] + o * op.in.outer;
        for (int i = 0; i < op.inner_lines; i++, in++, out++) {
            bw_vector even[HALF], odd[HALF];
            fetch_ahead(&ahead);
            BW_UNROLLED
            for (int k = 0; k < n - pairs; k++) {
                even[k] = k < pairs ? in[k * step] + in[(n - 1 - k) * step] : in[k * step];
                odd[k] = in[k * step] - in[(n - 1 - k) * step];
            }
            BW_UNROLLED
            for (int r = 0; r < n - pairs; r++) {
                bw_vector same = adds && r == pairs ? out[r * step] : -(bw_vector){0},
                          opposite = -(bw_vector){0};
                BW_UNROLLED
                for (int k = 0; k < pairs; k++)
                    same += of_odd[r][k] * odd[k];
                if (r == pairs) {
                    out[r * step] = same;
                    continue;
                }
                BW_UNROLLED
                for (int k = 0; k < n - pairs; k++)
                    opposite += of_even[r][k] * even[k];
                out[r * step] = (adds ? out[r * step] : -(bw_vector){0}) + (same + opposite);
                out[(n - 1 - r) * step] =
                    (adds ? out[(n - 1 - r) * step] : -(bw_vector){0}) + (same - opposite);
            }
        }
    }
}

/* The same for a trace or a lift. */
BW_INLINE void lines_simply(int rows, int columns, bool adds, const application *a) {
    const bw_operator op = *a->op;
    const char *ahead = a->ahead;
    const bw_vector weight = a->constant[0];
    bw_real matrix[(BW_MAX_DEGREE + 1) * (BW_MAX_DEGREE + 1)];
    for (int k = 0; k < rows * columns; k++)
        matrix[k] = ((const bw_real *)op.matrix)[k];
    for (int o = 0; o < op.outer_lines; o++) {
        const bw_vector *in = a->in[0] + op.in.offset + o * op.in.outer;
        bw_vector *out = a->out[0] + op.out.offset + o * op.out.outer;
        for (int i = 0; i < op.inner_lines; i++, in++, out++) {
            bw_vector x[BW_MAX_DEGREE + 1];
            fetch_ahead(&ahead);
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
    const char *ahead = a->ahead;
    const bw_real *matrix = op.matrix;
    for (int o = 0; o < op.outer_lines; o++)
        for (int i = 0; i < op.inner_lines; i++) {
            const int from = op.in.offset + o * op.in.outer + i,
                      to = op.out.offset + o * op.out.outer + i;
            bw_vector x[BW_MAX_DEGREE + 1], y[BW_MAX_DEGREE + 1];
            fetch_ahead(&ahead);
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
    else if (rows == columns && rows > 2)
        a->adds[0] ? differentiate_lines(rows, true, a) : differentiate_lines(rows, false, a);
    else
        a->adds[0] ? lines_simply(rows, columns, true, a) : lines_simply(rows, columns, false, a);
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

/* Returns how many bytes it has asked for, from `ahead` on. */
static int apply_by_lines(const bw_frame *frame, const bw_instruction *step,
                          const bw_batch_work *work, const char *ahead) {
    application whole, *const a = &whole;
    prepare_application(frame, step, work, ahead, a);
#define LINES(n) lines_of_length(n, a)
    switch (a->op->rows > a->op->columns ? a->op->rows : a->op->columns) {
        BW_CASE(2, LINES)
        BW_CASE(3, LINES)
        BW_CASE(4, LINES)
        BW_CASES_4(5, LINES)
    }
    return CACHE_LINE * a->op->inner_lines * a->op->outer_lines;
}

#endif
