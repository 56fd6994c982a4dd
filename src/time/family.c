/* Sorts a cell into its family, and lays out that family's arrays. */
#include "base/memory.h"
#include "time/grid.h"

typedef struct {
    uint64_t pattern;
    int32_t material, shape, form, near_source, stretched, face_memory, level, meets_lower;
} family_key;

static void lay_out_normals(bw_family *family) {
    const bw_reference *r = &family->operators->reference;
    bw_normal_layout *normals = &family->frame.normals;
    normals->point_step = family->form == BW_CURVED;
    normals->component_step = bw_normal_entry(family, 0, 0) - bw_normal_entry(family, 0, -1);
    for (int f = 0; f < r->faces; f++) {
        normals->first[f] = bw_normal_entry(family, r->tensor ? f / 2 : f, -1) +
                            normals->point_step * f * r->face_size;
        normals->sign[f] = r->tensor && f % 2 == 0 ? -1 : 1;
    }
}

static void found_family(const bw_grid *grid, const family_key *key, bw_index cell,
                         bw_family *family) {
    const bw_model *model = grid->model;
    const bw_reference *r = &grid->operators[key->shape]->reference;
    const bool staged = grid->scheme->keeps_increments;
    *family =
        (bw_family){.material = key->material,
                    .form = (bw_cell_form)key->form,
                    .near_source = key->near_source,
                    .level = key->level,
                    .meets_lower = key->meets_lower,
                    .varied = key->stretched || bw_gridded_values(model, cell),
                    .lifts_by_axis = key->stretched && !grid->media.on_areas,
                    .operators = grid->operators[key->shape],
                    .system = bw_variant_system(&grid->media, model->variant[cell], grid->units),
                    .stretch = bw_cell_stretch_in(&grid->media, cell, grid->units)};
    const bw_system *system = &family->system;
    family->lean = system->simple && !family->varied;
    family->displacements = model->input->record.pictured[BW_DISPLACEMENT] ? system->components : 0;
    family->evolved = bw_lay_paths(system, (unsigned)key->stretched, grid->media.on_areas,
                                   bw_unknowns(system) + family->displacements, family->paths);
    const int in_cells = family->evolved + (staged             ? family->evolved
                                            : key->near_source ? bw_first_channel(family, 2)
                                                               : 0);
    /* Arrays a multiple of 4 KiB apart would compete for the same few lines of the cache. */
    const int points = r->faces * r->face_size, widest = (r->size > points ? r->size : points) | 1;
    family->frame = (bw_frame){.size = r->size,
                               .faces = r->faces,
                               .face_size = r->face_size,
                               .stored = in_cells + (1 + staged) * key->face_memory,
                               .stride = key->face_memory ? widest : r->size + (r->size % 32 == 0),
                               .scratch_stride = widest,
                               .face_memory = key->face_memory,
                               .first_face_memory = in_cells,
                               .record = grid->record};
    lay_out_normals(family);
}

bw_status bw_find_family(bw_grid *grid, bw_catalogue *known, bw_index cell, bw_index *family) {
    const bw_model *model = grid->model;
    const bw_shape shape = model->mesh.cell[cell].shape;
    const bw_stretch stretch = bw_stretch_of(model, cell);
    const unsigned stretched = bw_stretched_axes(&stretch);
    /* The plain kernel takes no shortcuts, so that it tests them. */
    const bool in_full = model->input->solver.plain_kernel && bw_is_tensor_shape(shape) &&
                         (!stretched || grid->media.on_areas);
    family_key key = {.material = model->material[cell],
                      .shape = (int32_t)shape,
                      .form = (int32_t)(in_full ? BW_CURVED : bw_form_of(&model->mesh, cell)),
                      .near_source = grid->near_source[cell],
                      .stretched = (int32_t)stretched,
                      .level = grid->level[cell]};
    if (bw_gridded_values(model, cell)) {
        const bw_system system = bw_variant_system(&grid->media, model->variant[cell], grid->units);
        key.pattern = bw_system_pattern(&system);
    }
    for (int f = 0; f < bw_shapes[shape].faces; f++) {
        const int memory = bw_memory_of_face(&grid->media, cell, f, grid->units);
        const bw_index next = bw_sides(&model->mesh, cell)[f].neighbour;
        key.meets_lower |= next != BW_NO_CELL && grid->level[next] < key.level;
        key.face_memory = memory > key.face_memory ? memory : key.face_memory;
    }
    known->key_size = sizeof key;
    BW_TRY(bw_catalogue_add(model->team->context, known, &key, family));
    if (*family == grid->family_count) {
        BW_GROW(model->team->context, grid->families, grid->family_count);
        found_family(grid, &key, cell, &grid->families[grid->family_count++]);
    }
    return BW_OK;
}

bw_index bw_meeting_twin(const bw_catalogue *known, bw_index family) {
    family_key key = *(const family_key *)bw_catalogue_key(known, family);
    if (key.meets_lower)
        return BW_NONE;
    key.meets_lower = true;
    return bw_catalogue_find(known, &key);
}
