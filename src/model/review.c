/* The last stage of a model's build: finds where the model differs from what its case seems to
 * say. */
#include "model/review.h"

#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"

static void widen_speeds(const bw_model *model, bw_index variant, bw_speed_range *range) {
    const bw_motion motion = model->input->motion;
    const bw_material material = bw_variant_material(model, variant);
    const bw_medium medium =
        bw_medium_at(&material, motion, 2 * M_PI * bw_resolved_frequency(model) * I);
    for (int axis = 0; axis < (medium.isotropic ? 1 : motion.dimension); axis++) {
        double direction[3] = {0};
        bw_wave waves[BW_WAVE_KINDS];
        direction[axis] = 1;
        bw_waves_along(&medium, direction, waves);
        for (int kind = 0; kind < BW_WAVE_KINDS; kind++)
            if (waves[kind].exists) {
                range->least[kind] = fmin(range->least[kind], waves[kind].speed);
                range->greatest[kind] = fmax(range->greatest[kind], waves[kind].speed);
            }
    }
}

static bw_status measure_speeds(bw_model *model) {
    bw_context *context = model->team->context;
    const int count = model->input->material_count;
    bool *seen; /* by variant */
    BW_NEW(context, model->speeds, count);
    BW_NEW(context, seen, bw_variant_count(model));
    for (int m = 0; m < count; m++)
        for (int kind = 0; kind < BW_WAVE_KINDS; kind++)
            model->speeds[m].least[kind] = INFINITY;
    for (bw_index c = 0; c < model->mesh.cell_count; c++) {
        if (!seen[model->variant[c]])
            widen_speeds(model, model->variant[c], &model->speeds[model->material[c]]);
        seen[model->variant[c]] = true;
    }
    bw_free(context, seen);
    /* The least speed is found as the greatest of its negative. */
    for (int m = 0; m < count; m++)
        for (int kind = 0; kind < BW_WAVE_KINDS; kind++)
            model->speeds[m].least[kind] *= -1;
    bw_max(model->team, (double *)model->speeds, (size_t)count * 2 * BW_WAVE_KINDS);
    for (bw_speed_range *range = model->speeds; range < model->speeds + count; range++)
        for (int kind = 0; kind < BW_WAVE_KINDS; kind++)
            range->least[kind] = range->greatest[kind] > 0 ? -range->least[kind] : 0;
    return BW_OK;
}

bw_bounds bw_bounds_of(const bw_location *sites, bw_index count) {
    bw_bounds bounds = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (bw_index k = 0; k < count; k++)
        for (int i = 0; i < 3; i++) {
            bounds.min[i] = fmin(bounds.min[i], sites[k].position[i]);
            bounds.max[i] = fmax(bounds.max[i], sites[k].position[i]);
        }
    return bounds;
}

bw_horizon bw_horizon_of(const bw_model *model) {
    static const bw_bounds everywhere = {{-INFINITY, -INFINITY, -INFINITY},
                                         {INFINITY, INFINITY, INFINITY}};
    const bw_case *input = model->input;
    const bw_record *record = &input->record;
    const bool traces_only = input->receiver_count && record->samples && !record->energy &&
                             !record->snapshot_count && !record->spectrum_count;
    bw_horizon horizon = {
        .sources = input->initial_count || !input->source_count
                       ? everywhere
                       : bw_bounds_of(model->location, input->source_count),
        .receivers =
            traces_only ? bw_bounds_of(model->location + input->source_count, input->receiver_count)
                        : everywhere,
        .duration = record->samples && !record->spectrum_count ? record->duration : INFINITY};
    /* An anisotropic material may be faster between the axes than along them. */
    for (int m = 0; m < input->material_count; m++)
        for (int kind = 0; kind < BW_WAVE_KINDS; kind++)
            horizon.speed = fmax(horizon.speed, (input->materials[m].material.isotropic ? 1 : 1.3) *
                                                    model->speeds[m].greatest[kind]);
    return horizon;
}

double bw_least_time(const bw_model *model, const bw_horizon *horizon, bw_index cell,
                     const bw_bounds *bounds) {
    double min[3], max[3], gap[3] = {0};
    bw_cell_bounds(&model->mesh, cell, min, max);
    for (int i = 0; i < 3; i++)
        if (!model->input->periodic[i])
            gap[i] = fmax(0, fmax(bounds->min[i] - max[i], min[i] - bounds->max[i]));
    return bw_length(gap) / horizon->speed;
}

bool bw_is_in_sight(const bw_model *model, const bw_horizon *horizon, bw_index cell) {
    return bw_least_time(model, horizon, cell, &horizon->sources) +
               bw_least_time(model, horizon, cell, &horizon->receivers) <=
           horizon->duration;
}

bw_status bw_review_model(bw_model *model) {
    BW_TRY(measure_speeds(model));
    BW_TRY(bw_measure_region_moves(model));
    BW_TRY(bw_measure_fracture_moves(model));
    BW_TRY(bw_find_silent_sites(model));
    BW_TRY(bw_review_sites(model));
    return bw_review_initial_states(model);
}
