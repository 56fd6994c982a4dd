#include "budget/census.h"

#include "base/vector3.h"
#include "mesh/geometry.h"

enum { SAMPLED_CELLS = 20000 };

bool bw_is_in_census(const bw_model *model, bw_index cell) {
    const uint64_t lot = bw_mix((uint64_t)model->mesh.cell[cell].id);
    return lot % (uint64_t)model->mesh.whole.cells < SAMPLED_CELLS;
}

static double rate_of(const bw_model *model, bw_index cell) {
    const bw_speed_range *speeds = &model->speeds[model->material[cell]];
    double surface = 0;
    for (int f = 0; f < bw_shape_of(&model->mesh, cell)->faces; f++)
        surface += bw_length(bw_measure_face(&model->mesh, cell, f).area);
    return fmax(speeds->greatest[BW_FAST_P], speeds->greatest[BW_SHEAR]) * surface /
           (2 * bw_measure_cell(&model->mesh, cell, NULL));
}

bw_census bw_take_census(const bw_model *model) {
    enum { CELLS, RATE, MOTIONS, SIMPLICES, LOSSY, GRIDDED, SUMS };
    const bw_motion motion = model->input->motion;
    double sums[SUMS] = {0}, highest = 0;
    for (bw_index c = 0; c < model->mesh.cell_count; c++) {
        if (!bw_is_in_census(model, c))
            continue;
        const bw_named_material *named = &model->input->materials[model->material[c]];
        const double rate = rate_of(model, c);
        highest = fmax(highest, rate);
        sums[CELLS]++;
        sums[RATE] += rate;
        sums[MOTIONS] += (named->material.kind != BW_ACOUSTIC) * bw_components(motion) +
                         bw_is_porous(&named->material, motion);
        sums[SIMPLICES] += !bw_is_tensor_shape(model->mesh.cell[c].shape);
        sums[LOSSY] += bw_has_memory(&named->material);
        sums[GRIDDED] += named->grid_count > 0;
    }
    bw_sum(model->team, sums, SUMS);
    return (bw_census){.highest_rate = bw_max_of(model->team, highest),
                       .rate = sums[RATE] / sums[CELLS],
                       .motions = sums[MOTIONS] / sums[CELLS],
                       .simplices = sums[SIMPLICES] / sums[CELLS],
                       .lossy = sums[LOSSY] / sums[CELLS],
                       .gridded = sums[GRIDDED] / sums[CELLS]};
}
