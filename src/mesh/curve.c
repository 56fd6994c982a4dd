#include "mesh/curve.h"

#include "base/memory.h"
#include "mesh/geometry.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    uint64_t key;
    bw_index cell;
} ranked;

static int by_key(const void *a, const void *b) {
    const ranked *x = a, *y = b;
    return x->key != y->key ? (x->key > y->key) - (x->key < y->key) : x->cell - y->cell;
}

static uint64_t morton_key(const bw_mesh *mesh, bw_index cell) {
    enum { BITS = 21 };
    const bw_mesh_summary *whole = &mesh->whole;
    double min[3], max[3], extent = 0;
    bw_cell_bounds(mesh, cell, min, max);
    for (int i = 0; i < 3; i++)
        extent = fmax(extent, whole->max[i] - whole->min[i]);
    uint64_t key = 0;
    for (int i = 0; i < 3; i++) {
        const double fraction = ((min[i] + max[i]) / 2 - whole->min[i]) / extent;
        const uint64_t step = (uint64_t)(fraction * ((1 << BITS) - 1));
        for (int bit = 0; bit < BITS; bit++)
            key |= (step >> bit & 1) << (3 * bit + i);
    }
    return key;
}

bw_status bw_order_along_curve(bw_context *context, const bw_mesh *mesh, bw_index **cells) {
    ranked *curve;
    BW_NEW(context, *cells, mesh->cell_count);
    BW_NEW(context, curve, mesh->cell_count);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        curve[c] = (ranked){morton_key(mesh, c), c};
    qsort(curve, (size_t)mesh->cell_count, sizeof *curve, by_key);
    for (bw_index k = 0; k < mesh->cell_count; k++)
        (*cells)[k] = curve[k].cell;
    bw_free(context, curve);
    return BW_OK;
}
