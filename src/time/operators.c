#include "time/operators.h"

#include "base/memory.h"
#include "time/blocks.h"

#include <math.h>

static bool is_lift(bw_operator_kind kind) {
    return kind == BW_LIFT || kind == BW_SIGNED_LIFT;
}

/* The whole matrix by rows, with the operator's size and offsets. */
static bw_status whole_matrix(bw_context *context, const bw_reference *r, bw_operator_kind kind,
                              int direction, bw_operator *op, double **matrix) {
    const int sides = r->tensor ? 2 : 1, points = sides * r->face_size;
    *op = (bw_operator){.rows = r->size, .columns = r->size};
    if (kind != BW_DERIVATIVE) {
        *(is_lift(kind) ? &op->columns : &op->rows) = points;
        (is_lift(kind) ? &op->in : &op->out)->offset = direction * points;
    }
    BW_NEW(context, *matrix, op->rows * op->columns);
    if (kind == BW_DERIVATIVE) {
        bw_derivative_matrix(r, direction, *matrix);
        return BW_OK;
    }
    double *part;
    BW_NEW(context, part, r->size * r->face_size);
    for (int side = 0; side < sides; side++) {
        const int sign =
            (kind == BW_SIGNED_TRACE || kind == BW_SIGNED_LIFT) && side < sides - 1 ? -1 : 1;
        (is_lift(kind) ? bw_lift_matrix : bw_trace_matrix)(r, sides * direction + side, part);
        for (int k = 0; k < r->size * r->face_size; k++)
            (*matrix)[is_lift(kind)
                          ? k / r->face_size * points + side * r->face_size + k % r->face_size
                          : side * r->size * r->face_size + k] = sign * part[k];
    }
    bw_free(context, part);
    return BW_OK;
}

static bw_status store_rows(bw_context *context, const bw_time_kernel *kernel, const double *matrix,
                            bw_operator *op) {
    char *stored;
    BW_NEW(context, stored, (size_t)(op->rows * op->columns) * kernel->real_size);
    for (int k = 0; k < op->rows * op->columns; k++)
        bw_set_real(kernel, stored, (size_t)k, matrix[k]);
    op->matrix = stored;
    return BW_OK;
}

/* Sets a segment's operator to work along one axis of a tensor cell. */
static void lay_along(const bw_reference *r, bw_operator_kind kind, int axis, bw_operator *op) {
    const int n = r->basis.degree + 1, inner = (int)lround(pow(n, axis));
    const bw_line_layout volume = {0, inner, n * inner},
                         faces = {2 * axis * r->face_size, r->face_size, inner};
    op->by_lines = true;
    op->inner_lines = inner;
    op->outer_lines = r->face_size / inner;
    op->in = is_lift(kind) ? faces : volume;
    op->out = is_lift(kind) || kind == BW_DERIVATIVE ? volume : faces;
}

bw_status bw_operators_create(bw_context *context, const bw_time_kernel *kernel, bool plain,
                              bw_shape shape, int degree, bw_operators *operators) {
    const bw_reference *r = &operators->reference;
    bw_reference segment;
    BW_TRY(bw_reference_create(context, shape, degree, &operators->reference));
    BW_TRY(bw_reference_create(context, BW_SEGMENT, degree, &segment));
    operators->face_directions = r->tensor ? r->basis.dimension : r->faces;
    const bool by_lines = r->tensor && !plain;
    for (bw_operator_kind kind = 0; kind < BW_OPERATOR_KINDS; kind++)
        for (int d = 0;
             d < (kind == BW_DERIVATIVE ? r->basis.dimension : operators->face_directions); d++) {
            bw_operator *op = &operators->operators[kind][d];
            double *matrix;
            BW_TRY(whole_matrix(context, by_lines ? &segment : r, kind, by_lines ? 0 : d, op,
                                &matrix));
            BW_TRY(
                (r->tensor || plain ? store_rows : bw_store_blocks)(context, kernel, matrix, op));
            if (by_lines)
                lay_along(r, kind, d, op);
            bw_free(context, matrix);
        }
    return BW_OK;
}

double bw_operator_work(const bw_time_kernel *kernel, const bw_operator *op) {
    if (op->by_lines)
        return op->rows * op->columns * op->inner_lines * op->outer_lines;
    const int stored =
        op->block_start ? op->block_start[op->blocks] * op->block_rows : op->rows * op->columns;
    double count = 0;
    for (int k = 0; k < stored; k++)
        count += bw_get_real(kernel, op->matrix, (size_t)k) != 0;
    return count;
}
