/* The last stage of a model's build: finds where the model differs from what its case seems to
 * say. */
#include "base/memory.h"
#include "model/model.h"

#include <math.h>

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

bw_status bw_review_model(bw_model *model) {
    BW_NEW(model->team->context, model->silent_source, model->input->source_count);
    BW_NEW(model->team->context, model->silent_fields, model->input->receiver_count);
    return measure_speeds(model);
}
