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
    bw_index *ghost_record; /* by side of the ghosts */
} linker;

static bw_status connect_ranks(linker *l) {
    bw_grid *grid = l->grid;
    const bw_mesh *mesh = &grid->model->mesh;
    const bw_index lanes = grid->kernel->lanes;
    bw_cut_face *cuts;
    bw_index count;
    BW_TRY(bw_list_cut_faces(grid->model->team, mesh, &cuts, &count));
    BW_NEW(l->context, l->ghost_record, bw_side_index(mesh, mesh->ghost_count, 0));
    bw_halo *halo = &grid->halo;
    *halo = (bw_halo){.team = grid->model->team,
                      .record_size = (size_t)grid->record.width * grid->kernel->real_size};
    bw_halo *prelude = &grid->prelude_halo;
    *prelude = *halo;
    for (bw_index k = 0; k < count; k++) {
        const int rank = mesh->cell[cuts[k].ghost].owner;
        const bw_index own = bw_record_of(grid, grid->place_of[cuts[k].cell], cuts[k].face);
        const bw_index ghost = bw_first_record(grid, grid->shelf_count, k / lanes) + k % lanes;
        l->ghost_record[bw_side_index(mesh, cuts[k].ghost - mesh->cell_count, cuts[k].ghost_face)] =
            ghost;
        for (int p = 0; p < grid->face_size; p++) {
            BW_TRY(bw_halo_add(halo, &halo->out, rank, own + p * lanes));
            BW_TRY(bw_halo_add(halo, &halo->in, rank, ghost + p * lanes));
            if (grid->near_source[cuts[k].ghost])
                BW_TRY(bw_halo_add(prelude, &prelude->out, rank, own + p * lanes));
            if (grid->near_source[cuts[k].cell])
                BW_TRY(bw_halo_add(prelude, &prelude->in, rank, ghost + p * lanes));
        }
    }
    bw_free(l->context, cuts);
    BW_TRY(bw_halo_ready(prelude));
    return bw_halo_ready(halo);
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
    if (side.neighbour >= mesh->cell_count)
        link->first =
            l->ghost_record[bw_side_index(mesh, side.neighbour - mesh->cell_count, key.other_face)];
    else
        link->first = bw_record_of(grid, grid->place_of[side.neighbour], key.other_face);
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
    linker l = {grid, grid->model->team->context, {.key_size = sizeof(order_key)}, NULL, NULL};
    bw_index first_order;
    BW_TRY(
        bw_catalogue_add(l.context, &grid->orders, (uint8_t[BW_MAX_FACE_SIZE]){0}, &first_order));
    BW_NEW(l.context, grid->links,
           bw_side_index(&grid->model->mesh, grid->batch_count * grid->kernel->lanes, 0));
    BW_TRY(connect_ranks(&l));
    for (bw_index batch = 0; batch < grid->batch_count; batch++)
        for (int face = 0; face < grid->families[grid->batches[batch].family].frame.faces; face++)
            BW_TRY(link_face(&l, batch, face));
    bw_free(l.context, l.order_of_meeting);
    bw_free(l.context, l.ghost_record);
    bw_catalogue_free(l.context, &l.meetings);
    return BW_OK;
}
