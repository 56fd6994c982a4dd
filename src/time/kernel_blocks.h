/* BW_APPLY on simplices, by sparse blocks. Two instructions go together where they can, which
 * halves the loads of the matrix and gives the FMA units enough independent sums. */
#ifndef BW_TIME_KERNEL_BLOCKS_H
#define BW_TIME_KERNEL_BLOCKS_H

#include "time/kernel_application.h"

BW_INLINE void weigh_inputs(int ins, const application *a, bw_vector *restrict combined) {
    const int first = a->op->in.offset, count = a->op->columns;
    for (int k = 0; k < count; k++) {
        bw_vector sum = -(bw_vector){0};
        BW_UNROLLED
        for (int t = 0; t < ins; t++)
            sum += a->constant[t] * a->in[t][first + k];
        combined[k] = sum;
    }
}

BW_INLINE const bw_vector *input_of(const application *a, bw_vector *room) {
    if (!a->weights_inputs)
        return a->in[0] + a->op->in.offset;
    a->ins == 3   ? weigh_inputs(3, a, room)
    : a->ins == 2 ? weigh_inputs(2, a, room)
                  : weigh_inputs(1, a, room);
    return room;
}

/* Only a matrix's last block has padding. */
BW_INLINE void store_block(int height, bool padded, const int *row, const bw_vector *y,
                           const application *a) {
    for (int t = 0; t < a->outs; t++) {
        bw_vector *out = a->out[t] + a->op->out.offset;
        const bw_vector weight = a->weights_inputs ? (bw_vector){0} + 1 : a->constant[t];
        if (a->adds[t]) {
            BW_UNROLLED
            for (int r = 0; r < height; r++)
                if (!padded || row[r] != BW_NONE)
                    out[row[r]] += weight * y[r];
        } else {
            BW_UNROLLED
            for (int r = 0; r < height; r++)
                if (!padded || row[r] != BW_NONE)
                    out[row[r]] = weight * y[r];
        }
    }
}

BW_INLINE void multiply_blocks(int height, int count, const application *a,
                               const bw_vector *const *x) {
    const bw_operator *op = a->op;
    const bw_real *entry = op->matrix;
    const int *column = op->column, *row = op->row;
    const char *ahead = a->ahead;
    for (int block = 0; block < op->blocks; block++, row += height) {
        bw_vector y[2][BW_MOST_BLOCK_ROWS] = {{{0}}};
        BW_UNROLLED
        for (int n = 0; n < 2 * count; n++)
            fetch_ahead(&ahead);
        for (const int *end = op->column + op->block_start[block + 1]; column < end;
             column++, entry += height) {
            BW_UNROLLED
            for (int k = 0; k < height * count; k++)
                y[k % count][k / count] += entry[k / count] * x[k % count][*column];
        }
        BW_UNROLLED
        for (int n = 0; n < count; n++)
            if (row[height - 1] == BW_NONE)
                store_block(height, true, row, y[n], &a[n]);
            else
                store_block(height, false, row, y[n], &a[n]);
    }
    for (int n = 0; n < count && op->zero_rows; n++)
        for (int t = 0; t < a[n].outs; t++)
            for (int r = 0; r < op->zero_rows && !a[n].adds[t]; r++)
                a[n].out[t][op->out.offset + row[r]] = (bw_vector){0};
}

/* Does the next instruction too, if it is paired. Returns how many bytes it has asked for, from
 * `ahead` on. */
static int apply_by_blocks(const bw_frame *frame, const bw_instruction *step,
                           const bw_batch_work *work, const char *ahead) {
    const int count = 1 + step->paired;
    application a[2];
    bw_vector combined[2][BW_LARGEST_SIMPLEX];
    const bw_vector *x[2];
    for (int n = 0; n < count; n++) {
        prepare_application(frame, step + n, work, ahead, &a[n]);
        x[n] = input_of(&a[n], combined[n]);
    }
#define BLOCKS(height)                                                                             \
    count == 2 ? multiply_blocks(height, 2, a, x) : multiply_blocks(height, 1, a, x)
    switch (step->op->block_rows) {
        BW_CASE(BW_LEAST_BLOCK_ROWS, BLOCKS)
        BW_CASE(BW_LEAST_BLOCK_ROWS + 1, BLOCKS)
        BW_CASE(BW_MOST_BLOCK_ROWS, BLOCKS)
    }
    return CACHE_LINE * 2 * count * step->op->blocks;
}

#endif
