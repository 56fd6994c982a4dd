/* Stages run: the rim's cells of colour 0, some tiles of the interior while their messages travel,
 * the rim's cells of colour 1, more tiles, and so on; the last stage only receives. */
#include "base/memory.h"
#include "frequency/schedule.h"
#include "mesh/curve.h"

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
    bw_index *curve;
    BW_NEW(context, rim, mesh->cell_count);
    BW_TRY(bw_order_along_curve(context, mesh, &curve));
    mark_rim(mesh, rim);
    for (bw_index k = 0; k < mesh->cell_count; k++) {
        const bw_index c = curve[k];
        const bw_index tile = (bw_index)((bw_global)k * tiles * colours / mesh->cell_count);
        stage_of[c] = rim[c] ? mesh->cell[c].colour * (tiles + 1) : tile + tile / tiles + 1;
    }
    postpone(mesh, rim, stage_of);
    bw_free(context, rim);
    bw_free(context, curve);
    return BW_OK;
}
