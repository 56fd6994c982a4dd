/* Stages run: the rim's cells of colour 0, some tiles of the interior while their messages travel,
 * the rim's cells of colour 1, more tiles, and so on; the last stage only receives. */
#include "base/memory.h"
#include "frequency/schedule.h"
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

/* The place on Morton's curve, along which any stretch of cells is compact. */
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

static bool precedes(const bw_mesh *mesh, bw_index earlier, bw_index cell) {
    return earlier != BW_NO_CELL && earlier < mesh->cell_count &&
           mesh->cell[earlier].colour < mesh->cell[cell].colour;
}

/* The rim is the cells next to another rank, and all that they wait for. */
static void mark_rim(const bw_mesh *mesh, bool *rim) {
    for (int colour = mesh->whole.colours; colour-- > 0;)
        for (bw_index c = 0; c < mesh->cell_count; c++) {
            if (mesh->cell[c].colour != colour)
                continue;
            const bw_side *sides = bw_sides(mesh, c);
            for (int f = 0; f < bw_face_stride(mesh); f++)
                rim[c] |= sides[f].neighbour >= mesh->cell_count;
            for (int f = 0; f < bw_face_stride(mesh) && rim[c]; f++)
                if (precedes(mesh, sides[f].neighbour, c))
                    rim[sides[f].neighbour] = true;
        }
}

static void postpone(const bw_mesh *mesh, const bool *rim, bw_index *stage_of) {
    for (int colour = 1; colour < mesh->whole.colours; colour++)
        for (bw_index c = 0; c < mesh->cell_count; c++)
            for (int f = 0; f < bw_face_stride(mesh) && mesh->cell[c].colour == colour; f++) {
                const bw_index next = bw_sides(mesh, c)[f].neighbour;
                if (precedes(mesh, next, c) && stage_of[next] + rim[next] > stage_of[c])
                    stage_of[c] = stage_of[next] + rim[next];
            }
}

bw_status bw_assign_stages(bw_context *context, const bw_mesh *mesh, bw_index cells_per_stage,
                           bw_index *stage_of, bw_schedule *schedule) {
    const int colours = mesh->whole.colours;
    const bw_index tiles = mesh->cell_count / cells_per_stage / colours + 1; /* after each rim */
    schedule->stage_count = colours * (tiles + 1) + 1;
    BW_NEW(context, schedule->stages, schedule->stage_count);
    for (bw_index s = 0; s < schedule->stage_count; s++) {
        const int colour = s % (tiles + 1) ? BW_NO_COLOUR : s / (tiles + 1);
        schedule->stages[s].receives = colour > 0 ? colour - 1 : BW_NO_COLOUR;
        schedule->stages[s].sends = colour < colours ? colour : BW_NO_COLOUR;
    }
    bool *rim;
    ranked *curve;
    BW_NEW(context, rim, mesh->cell_count);
    BW_NEW(context, curve, mesh->cell_count);
    mark_rim(mesh, rim);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        curve[c] = (ranked){morton_key(mesh, c), c};
    qsort(curve, (size_t)mesh->cell_count, sizeof *curve, by_key);
    for (bw_index k = 0; k < mesh->cell_count; k++) {
        const bw_index c = curve[k].cell;
        const bw_index tile = (bw_index)((bw_global)k * tiles * colours / mesh->cell_count);
        stage_of[c] = rim[c] ? mesh->cell[c].colour * (tiles + 1) : tile + tile / tiles + 1;
    }
    postpone(mesh, rim, stage_of);
    bw_free(context, rim);
    bw_free(context, curve);
    return BW_OK;
}
