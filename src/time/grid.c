#include "time/grid.h"

#include "base/memory.h"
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

/* Along the curve, each family fills one batch after another, so neighbours stay close in memory.
 */
static bw_status form_batches(bw_grid *grid) {
    bw_context *context = grid->model->team->context;
    const bw_mesh *mesh = &grid->model->mesh;
    bw_catalogue known = {0};
    bw_index *curve, *next_place = NULL;
    BW_NEW(context, grid->place_of, mesh->cell_count);
    BW_TRY(bw_order_along_curve(context, mesh, &curve));
    for (bw_index k = 0, family; k < mesh->cell_count; k++) {
        BW_TRY(bw_find_family(grid, &known, curve[k], &family));
        BW_GROW(context, next_place, family);
        if (next_place[family] % grid->kernel->lanes == 0) {
            next_place[family] = grid->batch_count * grid->kernel->lanes;
            BW_TRY(open_batch(grid, family));
        }
        const bw_index place = grid->place_of[curve[k]] = next_place[family]++;
        grid->cell_at[place] = curve[k];
        bw_batch *batch = &grid->batches[place / grid->kernel->lanes];
        for (int f = 0; f < bw_face_stride(mesh); f++) {
            const bw_index next = bw_sides(mesh, curve[k])[f].neighbour;
            batch->rim |= next >= mesh->cell_count;
            batch->in_prelude |=
                grid->near_source[curve[k]] || (next != BW_NO_CELL && grid->near_source[next]);
        }
    }
    bw_free(context, curve);
    bw_free(context, next_place);
    bw_catalogue_free(context, &known);
    return BW_OK;
}

static void mark_near(void *near, bw_index cell, const bw_search_point *source) {
    (void)source;
    ((bool *)near)[cell] = true;
}

/* Near means within a diagonal of the cell's bounding box. */
static bw_status find_cells_near_sources(bw_grid *grid) {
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
    BW_TRY(bw_halo_of_cells(model->team, &model->mesh, sizeof *grid->near_source, &halo));
    bw_halo_exchange(&halo, grid->near_source);
    bw_halo_free(&halo);
    bw_free(model->team->context, sources);
    return BW_OK;
}

bw_status bw_grid_plan(const bw_media *media, const bw_time_scheme *scheme, bw_units units,
                       int shot, bw_grid *grid) {
    const bw_model *model = media->model;
    bw_context *context = model->team->context;
    const bw_mesh *mesh = &model->mesh;
    const bw_solver_choice *choice = &model->input->solver;
    *grid = (bw_grid){.model = model,
                      .media = *media,
                      .kernel = choice->precision == BW_SINGLE ? &bw_time_kernel_single
                                                               : &bw_time_kernel_double,
                      .scheme = scheme,
                      .units = units,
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
    BW_TRY(find_cells_near_sources(grid));
    BW_TRY(form_batches(grid));
    BW_TRY(bw_order_tasks(grid));
    BW_TRY(bw_number_flux_tables(grid));
    BW_TRY(bw_estimate_matrices(grid));
    size_t cut_faces = 0;
    for (size_t side = 0; side < bw_side_index(mesh, mesh->cell_count, 0); side++)
        cut_faces += mesh->side[side].neighbour >= mesh->cell_count;
    const size_t faces =
        bw_side_index(mesh, grid->shelf_count, 0) + cut_faces / (size_t)grid->kernel->lanes + 1;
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

bw_status bw_grid_create(bw_grid *grid) {
    bw_context *context = grid->model->team->context;
    BW_NEW(context, grid->state, grid->state_size * bw_vector_size(grid));
    BW_NEW(context, grid->geometry, grid->geometry_size * bw_vector_size(grid));
    BW_NEW(context, grid->records, grid->records_size * bw_vector_size(grid));
    BW_NEW(context, grid->flux_tables, grid->tables_size * bw_vector_size(grid));
    bw_fill_flux_tables(grid, false, 0);
    for (bw_index batch = 0; batch < grid->batch_count; batch++)
        bw_fill_geometry(grid, batch);
    return bw_link_batches(grid);
}

static size_t first_real(const bw_grid *grid, bw_index cell, int array) {
    const size_t lanes = (size_t)grid->kernel->lanes, place = (size_t)grid->place_of[cell];
    return (grid->batches[place / lanes].state +
            (size_t)array * (size_t)bw_family_of(grid, cell)->frame.stride) *
               lanes +
           place % lanes;
}

static void read_entries(const bw_grid *grid, size_t first, int from, int count, double *values) {
    for (int k = 0; k < count; k++)
        values[k] = bw_get_real(grid->kernel, grid->state,
                                first + (size_t)(from + k) * (size_t)grid->kernel->lanes);
}

void bw_read_array(const bw_grid *grid, bw_index cell, int array, double *coefficients) {
    read_entries(grid, first_real(grid, cell, array), 0, bw_family_of(grid, cell)->frame.size,
                 coefficients);
}

void bw_read_face_memory(const bw_grid *grid, bw_index cell, int number, int face, double *values) {
    const int array = bw_family_of(grid, cell)->frame.first_face_memory + number;
    read_entries(grid, first_real(grid, cell, array), face * grid->face_size, grid->face_size,
                 values);
}

void bw_add_to_array(bw_grid *grid, bw_index cell, int array, double factor,
                     const double *coefficients) {
    size_t at = first_real(grid, cell, array);
    for (int k = 0; k < bw_family_of(grid, cell)->frame.size;
         k++, at += (size_t)grid->kernel->lanes)
        bw_set_real(grid->kernel, grid->state, at,
                    bw_get_real(grid->kernel, grid->state, at) + factor * coefficients[k]);
}
