#include "time/grid.h"

#include "base/memory.h"
#include "base/threads.h"
#include "mesh/curve.h"
#include "mesh/search.h"

static bw_record_layout record_layout(const bw_model *model) {
    const bw_motions_in_use used = bw_motions_of(model);
    bw_record_layout layout = {2, used.components, used.pores, !model->input->motion.anti_plane};
    while (layout.width < 2 * (layout.components + layout.pores))
        layout.width *= 2;
    return layout;
}

static bw_status open_batch(bw_grid *grid, bw_index family) {
    const bw_index lanes = grid->kernel->lanes;
    BW_GROW(grid->model->team->context, grid->batches, grid->batch_count);
    BW_GROW(grid->model->team->context, grid->cell_at, (grid->batch_count + 1) * lanes);
    for (int lane = 0; lane < lanes; lane++)
        grid->cell_at[grid->batch_count * lanes + lane] = BW_NO_CELL;
    grid->batches[grid->batch_count++] =
        (bw_batch){.family = family, .state = grid->state_size, .geometry = grid->geometry_size};
    grid->state_size +=
        (size_t)grid->families[family].frame.stored * (size_t)grid->families[family].frame.stride;
    grid->geometry_size += (size_t)bw_geometry_size(&grid->families[family]);
    return BW_OK;
}

/* Sets the family of each place on the curve. Any cell may run the programs of one that meets a
 * lower level, so a family's last few cells go to such a batch's idle lanes, if they fit. */
static bw_status find_families(bw_grid *grid, const bw_index *curve, bw_index *family_at) {
    bw_context *context = grid->model->team->context;
    const bw_index cells = grid->model->mesh.cell_count, lanes = grid->kernel->lanes;
    bw_catalogue known = {0};
    bw_index *count = NULL;
    for (bw_index k = 0; k < cells; k++) {
        BW_TRY(bw_find_family(grid, &known, curve[k], &family_at[k]));
        BW_GROW(context, count, family_at[k]);
        count[family_at[k]]++;
    }
    for (bw_index k = cells; k-- > 0 && grid->level_count > 1;) {
        const bw_index own = family_at[k], left = count[own] % lanes;
        const bw_index twin = left ? bw_meeting_twin(&known, own) : BW_NONE;
        if (twin == BW_NONE || count[twin] % lanes == 0 || count[twin] % lanes + left > lanes)
            continue;
        count[own]--;
        count[family_at[k] = twin]++;
    }
    bw_free(context, count);
    bw_catalogue_free(context, &known);
    return BW_OK;
}

/* Along the curve, each family fills one batch after another, so neighbours stay close in memory.
 */
static bw_status form_batches(bw_grid *grid) {
    bw_context *context = grid->model->team->context;
    const bw_mesh *mesh = &grid->model->mesh;
    bw_index *curve, *family_at, *next_place;
    BW_NEW(context, grid->place_of, mesh->cell_count);
    BW_NEW(context, family_at, mesh->cell_count);
    BW_TRY(bw_order_along_curve(context, mesh, &curve));
    BW_TRY(find_families(grid, curve, family_at));
    BW_NEW(context, next_place, grid->family_count);
    for (bw_index k = 0; k < mesh->cell_count; k++) {
        const bw_index family = family_at[k];
        if (next_place[family] % grid->kernel->lanes == 0) {
            next_place[family] = grid->batch_count * grid->kernel->lanes;
            BW_TRY(open_batch(grid, family));
        }
        const bw_index place = grid->place_of[curve[k]] = next_place[family]++;
        grid->cell_at[place] = curve[k];
        bw_batch *batch = &grid->batches[place / grid->kernel->lanes];
        for (int f = 0; f < bw_face_stride(mesh); f++) {
            const bw_index next = bw_sides(mesh, curve[k])[f].neighbour;
            batch->rim |= next >= mesh->cell_count || grid->families[family].meets_lower;
            batch->in_prelude |=
                grid->near_source[curve[k]] || (next != BW_NO_CELL && grid->near_source[next]);
        }
    }
    bw_free(context, curve);
    bw_free(context, next_place);
    bw_free(context, family_at);
    return BW_OK;
}

static void mark_near(void *near, bw_index cell, const bw_search_point *source) {
    (void)source;
    ((bool *)near)[cell] = true;
}

/* Near means within a diagonal of the cell's bounding box. Cells that hold their fluxes against
 * slow growth are treated as if they were. */
static bw_status find_cells_near_sources(bw_grid *grid, const bool *holds_fluxes) {
    const bw_model *model = grid->model;
    const bw_index count = model->input->source_count;
    bw_search_point *sources;
    bw_halo halo;
    BW_NEW(model->team->context, grid->near_source,
           model->mesh.cell_count + model->mesh.ghost_count);
    BW_NEW(model->team->context, sources, 27 * (size_t)count);
    bw_index images = 0; /* with their copies beyond periodic sides */
    for (bw_index k = 0; k < 27 * count; k++) {
        bool exists = model->input->sources[k / 27].shot == grid->shot;
        for (int i = 0, shifts = k % 27; i < 3; i++, shifts /= 3) {
            const double period = model->mesh.whole.max[i] - model->mesh.whole.min[i];
            sources[images].position[i] =
                model->location[k / 27].position[i] + (shifts % 3 - 1) * period;
            exists &= shifts % 3 == 1 || model->input->periodic[i];
        }
        images += exists;
    }
    bw_search_cells(&model->mesh, sources, images, 1, mark_near, grid->near_source);
    for (bw_index c = 0; c < model->mesh.cell_count; c++)
        grid->near_source[c] |= holds_fluxes[c];
    BW_TRY(bw_halo_of_cells(model->team, &model->mesh, sizeof *grid->near_source, &halo));
    bw_halo_exchange(&halo, grid->near_source);
    bw_halo_free(&halo);
    bw_free(model->team->context, sources);
    return BW_OK;
}

bw_status bw_grid_sort(const bw_grid_terms *terms, int shot, bw_grid *grid) {
    const bw_model *model = terms->media.model;
    bw_context *context = model->team->context;
    const bw_mesh *mesh = &model->mesh;
    const bw_solver_choice *choice = &model->input->solver;
    *grid = (bw_grid){.model = model,
                      .media = *bw_media_of_shot(&terms->media, shot),
                      .kernel = choice->precision == BW_SINGLE ? &bw_time_kernel_single
                                                               : &bw_time_kernel_double,
                      .scheme = terms->scheme,
                      .units = terms->units,
                      .threads = terms->threads,
                      .level_count = terms->levels.count,
                      .level = terms->levels.of_cell,
                      .shot = shot,
                      .record = record_layout(model),
                      .orders.key_size = BW_MAX_FACE_SIZE};
    for (bw_shape shape = 0; shape < BW_SHAPES; shape++)
        if (mesh->whole.cells_of_shape[shape]) {
            BW_NEW(context, grid->operators[shape], 1);
            BW_TRY(bw_operators_create(context, grid->kernel, choice->plain_kernel, shape,
                                       choice->degree, grid->operators[shape]));
            grid->face_size = grid->operators[shape]->reference.face_size;
        }
    BW_TRY(find_cells_near_sources(grid, terms->holds_fluxes));
    BW_TRY(form_batches(grid));
    return bw_estimate_matrices(grid);
}

/* Those of ghosts and bridges. */
static size_t count_loose_faces(const bw_grid *grid) {
    const bw_mesh *mesh = &grid->model->mesh;
    size_t count = 0;
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; f < bw_face_stride(mesh); f++) {
            const bw_index next = bw_sides(mesh, c)[f].neighbour;
            count += next >= mesh->cell_count;
            if (next != BW_NO_CELL && grid->level[next] != grid->level[c])
                count += 1 + (grid->level[next] < grid->level[c]);
        }
    return count;
}

bw_status bw_grid_plan(const bw_grid_terms *terms, int shot, bw_grid *grid) {
    bw_context *context = terms->media.model->team->context;
    const bw_mesh *mesh = &terms->media.model->mesh;
    BW_TRY(bw_grid_sort(terms, shot, grid));
    BW_TRY(bw_order_tasks(grid));
    BW_TRY(bw_number_flux_tables(grid));
    const size_t faces = bw_side_index(mesh, grid->shelf_count, 0) +
                         count_loose_faces(grid) / (size_t)grid->kernel->lanes + 1;
    grid->records_size = faces * (size_t)grid->face_size * (size_t)grid->record.width;
    if (faces * (size_t)grid->face_size * (size_t)grid->kernel->lanes > INT32_MAX)
        return BW_FAIL(context, BW_NO_RESOURCE,
                       "%d cells of this degree are too many for one rank; use more ranks",
                       mesh->cell_count);
    return BW_OK;
}

double bw_grid_bytes(const bw_grid *grid) {
    const size_t links =
        bw_side_index(&grid->model->mesh, grid->batch_count * grid->kernel->lanes, 0);
    return grid->matrix_bytes + (double)((grid->state_size + grid->geometry_size +
                                          grid->records_size + grid->tables_size) *
                                             bw_vector_size(grid) +
                                         links * sizeof(bw_link));
}

static void fill_geometry(void *user, int thread) {
    const bw_grid *grid = user;
    for (bw_index batch = thread; batch < grid->batch_count; batch += grid->threads)
        bw_fill_geometry(grid, batch);
}

bw_status bw_grid_create(bw_grid *grid) {
    bw_context *context = grid->model->team->context;
    BW_NEW(context, grid->state, grid->state_size * bw_vector_size(grid));
    BW_NEW(context, grid->geometry, grid->geometry_size * bw_vector_size(grid));
    BW_NEW(context, grid->records, grid->records_size * bw_vector_size(grid));
    BW_NEW(context, grid->flux_tables, grid->tables_size * bw_vector_size(grid));
    bw_fill_flux_tables(grid, false, 0);
    bw_in_parallel(grid->threads, true, fill_geometry, grid);
    return bw_link_batches(grid);
}
