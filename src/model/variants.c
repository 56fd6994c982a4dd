/* Gives each cell the constants of its material, and of that material's grids where it lies. */
#include "base/memory.h"
#include "gridded/sample.h"
#include "mesh/geometry.h"
#include "model/model.h"
#include "parallel/halo.h"
#include "physics/waves.h"

#include <float.h>
#include <math.h>
#include <string.h>

typedef struct {
    bw_model *model;
    size_t width;   /* of a cell's entry, which is laid out as in the model's samples */
    double *values; /* by cell, ghosts too */
} table;

static bw_status name_cell(const bw_model *model, bw_index cell) {
    bw_context *context = model->team->context;
    const size_t used = strlen(context->message);
    double centre[3];
    bw_measure_cell(&model->mesh, cell, centre);
    snprintf(context->message + used, sizeof context->message - used,
             " (from the grids, in the cell at %s; check their scale and byte order too)",
             bw_phrase_point(centre, model->mesh.whole.dimension).text);
    return context->status;
}

/* Counts the cells that lie outside the grid. */
static bw_status read_cells(const table *t, int material, int number, double *outside) {
    const bw_model *model = t->model;
    const bw_mesh *mesh = &model->mesh;
    const bw_gridded *grid = &model->input->materials[material].grids[number];
    bw_context *context = model->team->context;
    bw_window window = {0};
    for (bw_index c = 0; c < mesh->cell_count; c++)
        if (model->material[c] == material)
            bw_widen_window(&grid->file, mesh, c, &window);
    if (!bw_window_size(&window))
        return BW_OK;
    BW_TRY(bw_read_window(context, &grid->file, &window));
    bw_sampler sampler = {.file = &grid->file, .window = &window};
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        if (model->material[c] != material)
            continue;
        double centre[3];
        const bw_cell_value value = bw_sample_cell(&sampler, mesh, c);
        bw_check_property(context, grid->node, grid->limits, value.least);
        bw_check_property(context, grid->node, grid->limits, value.most);
        if (context->status != BW_OK)
            return name_cell(model, c);
        t->values[(size_t)c * t->width + 1 + (size_t)number] = value.mean;
        bw_measure_cell(mesh, c, centre);
        *outside +=
            !bw_hold_in_core(&mesh->whole, 0, centre) && bw_is_outside_grid(&grid->file, centre);
    }
    bw_free(context, window.values);
    return BW_OK;
}

static bw_status read_grid(const table *t, int material, bw_gridded *grid, int number) {
    const bw_team *team = t->model->team;
    const bw_grid_file *file = &grid->file;
    const double cells = t->model->material_cells[material];
    double outside = 0, end[3];
    BW_TRY(bw_agree(team, bw_inspect_grid(team->context, &grid->file)));
    BW_TRY(bw_agree(team, read_cells(t, material, number, &outside)));
    if ((outside = bw_sum_of(team, outside)) == 0)
        return BW_OK;
    for (int i = 0; i < 3; i++)
        end[i] = file->origin[i] + (double)(file->shape[i] - 1) * file->spacing[i];
    bw_phrase where = {""};
    bw_append(&where, "outside the grid, which runs from %s to %s",
              bw_phrase_point(file->origin, file->dimension).text,
              bw_phrase_point(end, file->dimension).text);
    if (outside == cells)
        return BW_REFUSE(
            team->context, grid->node,
            "all of the material's cells lie %s; check 'origin', and that 'spacing' is "
            "negative where the samples run downwards",
            where.text);
    bw_warn(team->context,
            "%s: %.0f of the material's %.0f cells lie %s, and take its edge's values",
            file->place.text, outside, cells, where.text);
    return BW_OK;
}

static bw_status number_variants(const table *t) {
    bw_model *model = t->model;
    bw_context *context = model->team->context;
    for (bw_index c = 0; c < model->mesh.cell_count + model->mesh.ghost_count; c++) {
        const bw_named_material *named = &model->input->materials[model->material[c]];
        const bw_index known = model->samples.count;
        double *entry = t->values + (size_t)c * t->width;
        bw_index number;
        if (!named->grid_count)
            continue;
        entry[0] = model->material[c];
        BW_TRY(bw_catalogue_add(context, &model->samples, entry, &number));
        model->variant[c] = model->input->material_count + number;
        if (number < known || c >= model->mesh.cell_count)
            continue;
        const bw_recipe recipe = bw_recipe_with(named, entry + 1);
        if (bw_check_material(context, named, &recipe, model->input->motion) != BW_OK)
            return name_cell(model, c);
    }
    return BW_OK;
}

/* Of the slowest wave that travels along the last axis; loss counts as slowness too. */
static double slowness_of(const bw_model *model, bw_index cell) {
    const bw_motion motion = model->input->motion;
    const bw_material material = bw_variant_material(model, model->variant[cell]);
    const double frequency = bw_dominant_frequency(model->input);
    const bw_medium medium =
        bw_medium_at(&material, motion, 2 * M_PI * (frequency > 0 ? frequency : 1) * I);
    double direction[3] = {0}, most = DBL_MIN;
    bw_wave waves[BW_WAVE_KINDS];
    direction[motion.dimension - 1] = 1;
    bw_waves_along(&medium, direction, waves);
    for (int kind = 0; kind < BW_WAVE_KINDS; kind++)
        if (waves[kind].exists &&
            (kind != BW_SLOW_P || fabs(waves[kind].q) >= BW_LEAST_Q_OF_A_WAVE))
            most = fmax(most, (1 + 1 / fabs(waves[kind].q)) / waves[kind].speed);
    return most;
}

static bw_status keep_slowest(const table *t, int material, bw_named_material *named) {
    const bw_model *model = t->model;
    double most = 0, *values;
    bw_index slowest = BW_NO_CELL;
    for (bw_index c = 0; c < model->mesh.cell_count; c++) {
        if (model->material[c] != material)
            continue;
        const double slowness = slowness_of(model, c);
        slowest = slowness > most ? c : slowest;
        most = fmax(most, slowness);
    }
    const bool claims = bw_max_of(model->team, most) == most && slowest != BW_NO_CELL;
    const double claim = claims ? -(double)model->mesh.cell[slowest].id : -INFINITY;
    const bool wins = bw_max_of(model->team, claim) == claim && claims;
    BW_NEW(model->team->context, values, named->grid_count);
    if (wins)
        memcpy(values, bw_gridded_values(model, slowest),
               (size_t)named->grid_count * sizeof *values);
    bw_sum(model->team, values, (size_t)named->grid_count);
    return bw_finish_material(model->team->context, named, values, model->input->motion);
}

bw_status bw_sample_grids(bw_model *model, bw_named_material *materials) {
    const bw_team *team = model->team;
    const bw_index cells = model->mesh.cell_count + model->mesh.ghost_count;
    const int count = model->input->material_count;
    table t = {model, 1, NULL};
    BW_NEW(team->context, model->variant, cells);
    for (bw_index c = 0; c < cells; c++)
        model->variant[c] = model->material[c];
    for (int m = 0; m < count; m++)
        t.width = (size_t)fmax((double)t.width, 1 + materials[m].grid_count);
    if (t.width == 1)
        return BW_OK;
    model->samples.key_size = t.width * sizeof *t.values;
    BW_NEW(team->context, t.values, (size_t)cells * t.width);
    for (int m = 0; m < count; m++)
        for (int k = 0; k < materials[m].grid_count; k++)
            BW_TRY(read_grid(&t, m, &materials[m].grids[k], k));
    bw_halo halo;
    BW_TRY(bw_halo_of_cells(team, &model->mesh, model->samples.key_size, &halo));
    bw_halo_exchange(&halo, t.values);
    bw_halo_free(&halo);
    BW_TRY(bw_agree(team, number_variants(&t)));
    for (int m = 0; m < count; m++)
        if (materials[m].grid_count && model->material_cells[m] > 0)
            BW_TRY(keep_slowest(&t, m, &materials[m]));
    bw_free(team->context, t.values);
    return bw_catalogue_close(team->context, &model->samples);
}

const double *bw_gridded_values(const bw_model *model, bw_index cell) {
    const bw_index number = model->variant[cell] - model->input->material_count;
    return number < 0 ? NULL : (const double *)bw_catalogue_key(&model->samples, number) + 1;
}

bw_material bw_variant_material(const bw_model *model, bw_index variant) {
    const bw_case *input = model->input;
    if (variant < input->material_count)
        return input->materials[variant].material;
    const double *entry = bw_catalogue_key(&model->samples, variant - input->material_count);
    const bw_recipe recipe = bw_recipe_with(&input->materials[(int)entry[0]], entry + 1);
    return bw_make_material(&recipe, input->motion.dimension);
}

const bw_medium *bw_variant_medium(const bw_model *model, const bw_medium *media, bw_index variant,
                                   bw_medium *room) {
    if (variant < model->input->material_count)
        return &media[variant];
    const bw_material material = bw_variant_material(model, variant);
    *room = bw_medium_at(&material, model->input->motion, media->s);
    return room;
}
