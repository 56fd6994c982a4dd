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

enum { BITS = 21 };

/* The side of the curve's cube: a power of two times the mean width of a cell, so that in a box of
 * cubes every stretch of 2^n cells is a block. */
static double extent_of(const bw_mesh_summary *whole) {
    double cubes = 0, longest = 0;
    for (bw_shape shape = 0; shape < BW_SHAPES; shape++)
        cubes += (double)whole->cells_of_shape[shape] / fmax(1, bw_cube_splits[shape].count);
    for (int i = 0; i < 3; i++)
        longest = fmax(longest, whole->max[i] - whole->min[i]);
    const double width = pow(whole->volume / cubes, 1.0 / whole->dimension);
    return width * exp2(ceil(log2(longest / width)));
}

static uint64_t morton_key(const bw_mesh *mesh, bw_index cell, double extent) {
    const bw_mesh_summary *whole = &mesh->whole;
    double min[3], max[3];
    bw_cell_bounds(mesh, cell, min, max);
    uint64_t key = 0;
    for (int i = 0; i < 3; i++) {
        const double fraction = ((min[i] + max[i]) / 2 - whole->min[i]) / extent;
        const uint64_t step = (uint64_t)(fraction * ((1 << BITS) - 1));
        for (int bit = 0; bit < BITS; bit++)
            key |= (step >> bit & 1) << (3 * bit + i);
    }
    return key;
}

bw_status bw_places_on_curve(bw_context *context, const bw_mesh *mesh, uint64_t **keys) {
    const double extent = extent_of(&mesh->whole);
    BW_NEW(context, *keys, mesh->cell_count);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        (*keys)[c] = morton_key(mesh, c, extent);
    return BW_OK;
}

bw_status bw_order_along_curve(bw_context *context, const bw_mesh *mesh, bw_index **cells) {
    const double extent = extent_of(&mesh->whole);
    ranked *curve;
    BW_NEW(context, *cells, mesh->cell_count);
    BW_NEW(context, curve, mesh->cell_count);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        curve[c] = (ranked){morton_key(mesh, c, extent), c};
    qsort(curve, (size_t)mesh->cell_count, sizeof *curve, by_key);
    for (bw_index k = 0; k < mesh->cell_count; k++)
        (*cells)[k] = curve[k].cell;
    bw_free(context, curve);
    return BW_OK;
}
