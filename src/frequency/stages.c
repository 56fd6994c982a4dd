/* Gives each thread a stretch of cells along the curve, and each cell its turn on its thread. */
#include "base/memory.h"
#include "frequency/schedule.h"
#include "mesh/curve.h"

static bool precedes(const bw_mesh *mesh, bw_index earlier, bw_index cell) {
    return earlier != BW_NO_CELL && earlier < mesh->cell_count &&
           mesh->cell[earlier].colour < mesh->cell[cell].colour;
}

/* Stretches of equal cost. */
static void share_out(const bw_mesh *mesh, const bw_kinds *kinds, bw_schedule_options options,
                      const bw_index *curve, uint8_t *thread) {
    double total = 0, before = 0;
    for (bw_index c = 0; c < mesh->cell_count; c++)
        total += bw_sweep_cost(kinds, options.least_share, c);
    for (bw_index k = 0; k < mesh->cell_count; k++) {
        thread[curve[k]] = (uint8_t)(options.threads * before / total);
        before += bw_sweep_cost(kinds, options.least_share, curve[k]);
    }
}

/* The rim is the cells next to another rank or thread, and all that they wait for. */
static void mark_rim(const bw_mesh *mesh, const uint8_t *thread, bool *rim) {
    for (int colour = mesh->whole.colours; colour-- > 0;)
        for (bw_index c = 0; c < mesh->cell_count; c++) {
            if (mesh->cell[c].colour != colour)
                continue;
            const bw_side *sides = bw_sides(mesh, c);
            for (int f = 0; f < bw_face_stride(mesh); f++) {
                const bw_index next = sides[f].neighbour;
                rim[c] |=
                    next >= mesh->cell_count || (next != BW_NO_CELL && thread[next] != thread[c]);
            }
            for (int f = 0; f < bw_face_stride(mesh) && rim[c]; f++)
                if (precedes(mesh, sides[f].neighbour, c))
                    rim[sides[f].neighbour] = true;
        }
}

static void postpone(const bw_mesh *mesh, const bool *rim, bw_index *turn) {
    for (int colour = 1; colour < mesh->whole.colours; colour++)
        for (bw_index c = 0; c < mesh->cell_count; c++)
            for (int f = 0; f < bw_face_stride(mesh) && mesh->cell[c].colour == colour; f++) {
                const bw_index next = bw_sides(mesh, c)[f].neighbour;
                if (precedes(mesh, next, c) && turn[next] + rim[next] > turn[c])
                    turn[c] = turn[next] + rim[next];
            }
}

bw_status bw_assign_stages(bw_context *context, const bw_mesh *mesh, const bw_kinds *kinds,
                           bw_index cells_per_stage, bw_index *stage_of, bw_schedule *schedule) {
    const int colours = mesh->whole.colours, threads = schedule->options.threads;
    bool *rim;
    uint8_t *thread;
    bw_index *curve, *count, most = 0;
    BW_NEW(context, rim, mesh->cell_count);
    BW_NEW(context, thread, mesh->cell_count);
    BW_NEW(context, count, threads);
    BW_TRY(bw_order_along_curve(context, mesh, &curve));
    share_out(mesh, kinds, schedule->options, curve, thread);
    mark_rim(mesh, thread, rim);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        most = ++count[thread[c]] > most ? count[thread[c]] : most;

    const bw_index tiles = schedule->tiles = most / cells_per_stage / colours + 1;
    for (bw_index k = 0, first = 0; k < mesh->cell_count; k++) {
        const bw_index c = curve[k];
        first = thread[c] == thread[curve[first]] ? first : k;
        const bw_index tile =
            (bw_index)((bw_global)(k - first) * tiles * colours / count[thread[c]]);
        stage_of[c] = rim[c] ? mesh->cell[c].colour * (tiles + 1) : tile + tile / tiles + 1;
    }
    postpone(mesh, rim, stage_of);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        stage_of[c] = stage_of[c] * threads + thread[c];
    void *blocks[] = {rim, thread, count, curve};
    for (int k = 0; k < BW_COUNT(blocks); k++)
        bw_free(context, blocks[k]);
    schedule->stage_count = (colours * (tiles + 1) + 1) * threads;
    BW_NEW(context, schedule->stages, schedule->stage_count);
    return BW_OK;
}
