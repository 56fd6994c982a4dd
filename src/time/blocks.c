#include "time/blocks.h"

#include "base/memory.h"

#include <math.h>

/* A set of columns. */
typedef struct {
    uint64_t word[2];
} pattern;

_Static_assert(BW_LARGEST_SIMPLEX <= 128, "a pattern has a bit for each column");

static bool has(pattern p, int column) {
    return p.word[column / 64] >> column % 64 & 1;
}

static pattern joined(pattern a, pattern b) {
    return (pattern){{a.word[0] | b.word[0], a.word[1] | b.word[1]}};
}

static int size_of(pattern p) {
    return __builtin_popcountll(p.word[0]) + __builtin_popcountll(p.word[1]);
}

typedef struct {
    int height, blocks, entries;
    int row[BW_LARGEST_SIMPLEX + BW_MOST_BLOCK_ROWS];
    pattern columns[BW_LARGEST_SIMPLEX];
} packing;

/* Of the rows not taken: the fullest to start a block, and then the one that brings the fewest new
 * columns, and among those the fullest. */
static int next_row(const pattern *rows, const bool *taken, int count, pattern block) {
    int best = BW_NONE, least = 0;
    for (int r = 0; r < count; r++) {
        const int cost =
            (size_of(block) > 0) * BW_LARGEST_SIMPLEX * size_of(joined(block, rows[r])) -
            size_of(rows[r]);
        if (!taken[r] && size_of(rows[r]) && (best == BW_NONE || cost < least)) {
            best = r;
            least = cost;
        }
    }
    return best;
}

static packing pack(const pattern *rows, int count, int height) {
    packing p = {.height = height};
    bool taken[BW_LARGEST_SIMPLEX] = {false};
    for (; next_row(rows, taken, count, (pattern){{0}}) != BW_NONE; p.blocks++) {
        pattern *block = &p.columns[p.blocks];
        for (int k = 0; k < height; k++) {
            const int r = p.row[p.blocks * height + k] = next_row(rows, taken, count, *block);
            if (r == BW_NONE)
                continue;
            taken[r] = true;
            *block = joined(*block, rows[r]);
        }
        p.entries += size_of(*block);
    }
    return p;
}

/* A column of a block costs its products, and about one more for the loop. */
static packing pack_best(const pattern *rows, int count) {
    packing best = pack(rows, count, BW_LEAST_BLOCK_ROWS);
    for (int height = BW_LEAST_BLOCK_ROWS + 1; height <= BW_MOST_BLOCK_ROWS; height++) {
        const packing other = pack(rows, count, height);
        if (other.entries * (height + 1) < best.entries * (best.height + 1))
            best = other;
    }
    return best;
}

bw_status bw_store_blocks(bw_context *context, const bw_time_kernel *kernel, const double *matrix,
                          bw_operator *op) {
    pattern rows[BW_LARGEST_SIMPLEX] = {{{0}}};
    for (int r = 0; r < op->rows; r++)
        for (int k = 0; k < op->columns; k++)
            rows[r].word[k / 64] |= (uint64_t)(fabs(matrix[r * op->columns + k]) > 1e-10) << k % 64;
    const packing p = pack_best(rows, op->rows);
    int *start, *row, *column, count = 0;
    char *stored;
    BW_NEW(context, start, p.blocks + 1);
    BW_NEW(context, row, p.blocks * p.height + op->rows);
    BW_NEW(context, column, p.entries);
    BW_NEW(context, stored, (size_t)(p.entries * p.height) * kernel->real_size);
    for (int k = 0; k < p.blocks * p.height; k++)
        row[k] = p.row[k];
    for (int r = 0; r < op->rows; r++)
        if (!size_of(rows[r]))
            row[p.blocks * p.height + op->zero_rows++] = r;
    for (int block = 0; block < p.blocks; start[++block] = count)
        for (int k = 0; k < op->columns; k++) {
            if (!has(p.columns[block], k))
                continue;
            for (int i = 0; i < p.height; i++) {
                const int r = row[block * p.height + i];
                if (r != BW_NONE && has(rows[r], k))
                    bw_set_real(kernel, stored, (size_t)count * (size_t)p.height + (size_t)i,
                                matrix[r * op->columns + k]);
            }
            column[count++] = k;
        }
    op->matrix = stored;
    op->blocks = p.blocks;
    op->block_rows = p.height;
    op->block_start = start;
    op->row = row;
    op->column = column;
    return BW_OK;
}
