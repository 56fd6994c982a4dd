/* Where each face of each batch finds its neighbours' records. */
#include "base/memory.h"
#include "mesh/periodic.h"
#include "time/grid.h"

typedef struct {
    int32_t shape, face, other_shape, other_face, match[BW_MAX_FACE_CORNERS];
} order_key;

typedef struct {
    bw_grid *grid;
    bw_context *context;
    bw_catalogue meetings;
    bw_index *order_of_meeting;
    bw_index *loose_record; /* by side, of ghosts too; 0 where the shelf serves */
    bw_index loose_count, bridge_count;
} linker;

static bw_index new_face(linker *l) {
    const bw_index lanes = l->grid->kernel->lanes, k = l->loose_count++;
    return bw_first_record(l->grid, l->grid->shelf_count, k / lanes) + k % lanes;
}

static bw_index add_loose_face(linker *l, bw_index cell, int face) {
    return l->loose_record[bw_side_index(&l->grid->model->mesh, cell, face)] = new_face(l);
}

/* Where the neighbour, or the halo, finds what a cell sends through a face. */
static bw_index record_sent(const linker *l, bw_index cell, int face) {
    const bw_index loose = l->loose_record[bw_side_index(&l->grid->model->mesh, cell, face)];
    return loose ? loose : bw_record_of(l->grid, l->grid->place_of[cell], face);
}

static bw_status build_bridges(linker *l) {
    bw_grid *grid = l->grid;
    const bw_mesh *mesh = &grid->model->mesh;
    const bw_index lanes = grid->kernel->lanes;
    for (bw_index place = 0; place < grid->batch_count * lanes; place++) {
        const bw_index cell = grid->cell_at[place];
        bw_batch *batch = &grid->batches[place / lanes];
        batch->first_bridge = place % lanes ? batch->first_bridge : l->bridge_count;
        for (int f = 0; f < bw_face_stride(mesh) && cell != BW_NO_CELL; f++) {
            const bw_index next = bw_sides(mesh, cell)[f].neighbour;
            if (next == BW_NO_CELL || grid->level[next] == grid->level[cell])
                continue;
            const bool to_lower = grid->level[next] < grid->level[cell];
            const bw_index outbox = add_loose_face(l, cell, f);
            BW_GROW(l->context, grid->bridges, l->bridge_count);
            grid->bridges[l->bridge_count++] = (bw_bridge){bw_record_of(grid, place, f), outbox,
                                                           to_lower ? new_face(l) : 0, to_lower};
            batch->bridge_count++;
        }
    }
    return BW_OK;
}

static bw_status add_face(const bw_grid *grid, bw_halo *halo, bw_halo_list *list, int rank,
                          bw_index first) {
    for (int p = 0; p < grid->face_size; p++)
        BW_TRY(bw_halo_add(halo, list, rank, first + p * grid->kernel->lanes));
    return BW_OK;
}

/* A face between two levels travels with the lower one; and for a prelude, with the one that needs
 * it. */
static bw_status connect_face(linker *l, bw_cut_face cut) {
    bw_grid *grid = l->grid;
    const int rank = grid->model->mesh.cell[cut.ghost].owner;
    const uint8_t levels[2] = {grid->level[cut.cell], grid->level[cut.ghost]};
    bw_halo *halo = &grid->clusters[levels[levels[1] < levels[0]]].halo;
    bw_halo *ours = &grid->clusters[levels[0]].prelude_halo,
            *theirs = &grid->clusters[levels[1]].prelude_halo;
    const bw_index own = record_sent(l, cut.cell, cut.face),
                   ghost = add_loose_face(l, cut.ghost, cut.ghost_face);
    BW_TRY(add_face(grid, halo, &halo->out, rank, own));
    BW_TRY(add_face(grid, halo, &halo->in, rank, ghost));
    if (grid->near_source[cut.ghost])
        BW_TRY(add_face(grid, theirs, &theirs->out, rank, own));
    return grid->near_source[cut.cell] ? add_face(grid, ours, &ours->in, rank, ghost) : BW_OK;
}

static bw_status connect_ranks(linker *l) {
    bw_grid *grid = l->grid;
    bw_cut_face *cuts;
    bw_index count;
    BW_TRY(bw_list_cut_faces(grid->model->team, &grid->model->mesh, &cuts, &count));
    for (int level = 0; level < grid->level_count; level++)
        grid->clusters[level].halo = grid->clusters[level].prelude_halo =
            (bw_halo){.team = grid->model->team, .record_size = bw_record_size(grid)};
    for (bw_index k = 0; k < count; k++)
        BW_TRY(connect_face(l, cuts[k]));
    bw_free(l->context, cuts);
    for (int level = 0; level < grid->level_count; level++) {
        BW_TRY(bw_halo_ready(&grid->clusters[level].prelude_halo));
        BW_TRY(bw_halo_ready(&grid->clusters[level].halo));
    }
    return BW_OK;
}

static bw_status link_neighbour(linker *l, bw_index cell, int face, bw_link *link) {
    bw_grid *grid = l->grid;
    const bw_mesh *mesh = &grid->model->mesh;
    const bw_side side = bw_sides(mesh, cell)[face];
    order_key key = {mesh->cell[cell].shape,
                     face,
                     mesh->cell[side.neighbour].shape,
                     (int32_t)side.neighbour_face,
                     {0}};
    const bw_index known = l->meetings.count;
    bw_index meeting;
    bw_match_corners(mesh, cell, face, key.match);
    BW_TRY(bw_catalogue_add(l->context, &l->meetings, &key, &meeting));
    BW_GROW(l->context, l->order_of_meeting, meeting);
    if (meeting == known) {
        uint8_t order[BW_MAX_FACE_SIZE] = {0};
        bw_match_face_points(&grid->operators[key.shape]->reference, face,
                             &grid->operators[key.other_shape]->reference, key.other_face,
                             key.match, order);
        BW_TRY(bw_catalogue_add(l->context, &grid->orders, order, &l->order_of_meeting[meeting]));
    }
    link->order = l->order_of_meeting[meeting];
    link->first = record_sent(l, side.neighbour, key.other_face);
    return BW_OK;
}

/* A boundary face or idle lane is linked to itself, with coefficients that ignore the link. */
static bw_status link_face(linker *l, bw_index batch, int face) {
    const bw_grid *grid = l->grid;
    const bw_model *model = grid->model;
    const int lanes = grid->kernel->lanes;
    for (int lane = 0; lane < lanes; lane++) {
        const bw_index cell = grid->cell_at[batch * lanes + lane];
        bw_link *link =
            &grid->links[bw_side_index(&model->mesh, batch, face) * (size_t)lanes + (size_t)lane];
        *link = (bw_link){bw_record_of(grid, batch * lanes + lane, face), 0};
        if (cell != BW_NO_CELL && bw_sides(&model->mesh, cell)[face].neighbour != BW_NO_CELL)
            BW_TRY(link_neighbour(l, cell, face, link));
    }
    return BW_OK;
}

bw_status bw_link_batches(bw_grid *grid) {
    linker l = {grid, grid->model->team->context, {.key_size = sizeof(order_key)}, NULL, NULL, 0,
                0};
    const bw_mesh *mesh = &grid->model->mesh;
    bw_index first_order;
    BW_TRY(
        bw_catalogue_add(l.context, &grid->orders, (uint8_t[BW_MAX_FACE_SIZE]){0}, &first_order));
    BW_NEW(l.context, grid->links,
           bw_side_index(&grid->model->mesh, grid->batch_count * grid->kernel->lanes, 0));
    BW_NEW(l.context, l.loose_record, bw_side_index(mesh, mesh->cell_count + mesh->ghost_count, 0));
    BW_TRY(build_bridges(&l));
    BW_TRY(connect_ranks(&l));
    for (bw_index batch = 0; batch < grid->batch_count; batch++)
        for (int face = 0; face < grid->families[grid->batches[batch].family].frame.faces; face++)
            BW_TRY(link_face(&l, batch, face));
    bw_free(l.context, l.order_of_meeting);
    bw_free(l.context, l.loose_record);
    bw_catalogue_free(l.context, &l.meetings);
    return BW_OK;
}
