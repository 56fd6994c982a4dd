/* Finds how much the scheme could amplify a wave in each cell, and which cells are cured of it. */
#include "time/growth.h"

#include "base/memory.h"

#include <math.h>

/* At the automatic step in 1D, the worst wave gains this share per step, by von Neumann's analysis.
 * It falls at least as the square of the Courant number along the wave. */
static const double growth[BW_SCHEMES][BW_MAX_DEGREE] = {
    [BW_ADER] = {0, 0, 0, 4e-6, 4e-5, 8e-5, 1e-4},
    [BW_RK2] = {0, 1e-5, 3e-5, 2e-5, 1e-5, 7e-6, 4e-6}};

/* With the fluxes held, ADER's worst wave gains under 3e-8 per step at this share of that step. */
static const double held_share[BW_MAX_DEGREE] = {1, 1, 1, 0.62, 0.85, 1, 1};

/* 1/s; the least rate at which the cell's own loss damps a wave, at the lowest dominant frequency.
 * It is greater at higher ones. */
static double loss_rate(const bw_model *model, bw_index cell) {
    const bw_material material = bw_variant_material(model, model->variant[cell]);
    const double frequency = bw_lowest_dominant_frequency(model);
    const bw_medium medium =
        bw_medium_at(&material, model->input->motion, 2 * M_PI * frequency * I);
    bw_wave waves[BW_WAVE_KINDS];
    double q = 0;
    if (!material.isotropic && !bw_has_memory(&material))
        return 0; /* the drag may spare the waves of another direction */
    bw_waves_along(&medium, (double[]){1, 0, 0}, waves);
    for (int kind = 0; kind < BW_WAVE_KINDS; kind++)
        q = waves[kind].exists ? fmax(q, fabs(waves[kind].q)) : q;
    return M_PI * frequency / q;
}

bw_status bw_curb_growth(const bw_media *media, const double *for_waves, const double *along_one,
                         bw_step_limit *limit) {
    const bw_model *model = media->model;
    const bw_solver_choice *choice = &model->input->solver;
    const double duration = model->input->record.duration;
    const double forced = choice->time_step ? choice->time_step / limit->stable : 1;
    const bool curable = choice->scheme == BW_ADER && choice->revision != BW_FIRST_REVISION;
    double stable = limit->stable, held = 0;
    BW_NEW(model->team->context, limit->holds_fluxes, model->mesh.cell_count);
    BW_NEW(model->team->context, limit->cured, model->mesh.cell_count);
    for (bw_index c = 0; c < model->mesh.cell_count; c++) {
        const double step = choice->local_steps ? limit->of_cell[c] : limit->stable;
        const double courant = along_one[c] * step / for_waves[c];
        const double shorter = held_share[choice->degree - 1] * for_waves[c];
        const double gain =
            growth[choice->scheme][choice->degree - 1] * courant * courant * duration / step;
        const double loss =
            fmax(1, forced) * gain > BW_HARMLESS_GAIN ? loss_rate(model, c) * duration : 0;
        /* The automatic step decides, so that a restart with its stored step cures the same cells.
         */
        if (gain - loss > BW_HARMLESS_GAIN && curable && choice->time_step <= shorter) {
            limit->holds_fluxes[c] = true;
            limit->cured[c] = gain - loss;
            limit->of_cell[c] = fmin(limit->of_cell[c], shorter);
            stable = fmin(stable, shorter);
            held++;
        } else {
            limit->gain = fmax(limit->gain, forced * gain - loss);
        }
    }
    limit->held_cells = bw_sum_of(model->team, held);
    limit->gain = bw_max_of(model->team, limit->gain);
    if (limit->held_cells > 0)
        limit->stable = limit->for_waves = -bw_max_of(model->team, -stable);
    return BW_OK;
}

void bw_release_between_levels(const bw_model *model, const uint8_t *level, bw_step_limit *limit) {
    const bw_mesh *mesh = &model->mesh;
    double released = 0, gain = 0;
    if (limit->held_cells == 0)
        return;
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; f < bw_face_stride(mesh) && limit->holds_fluxes[c]; f++) {
            const bw_index next = bw_sides(mesh, c)[f].neighbour;
            if (next != BW_NO_CELL && level[next] > level[c]) {
                limit->holds_fluxes[c] = false;
                gain += limit->cured[c];
                released++;
            }
        }
    limit->gain = fmax(limit->gain, bw_sum_of(model->team, gain) / limit->held_cells);
    limit->held_cells -= bw_sum_of(model->team, released);
}

const char *bw_cure_for_growth(const bw_solver_choice *choice) {
    return choice->scheme != BW_ADER               ? "use scheme: ader or rk4, which do not"
           : choice->revision == BW_FIRST_REVISION ? "a run from the start would not"
           : choice->local_steps && !choice->time_step
               ? "leave out solver.local_time_stepping to avoid that"
               : "leave out solver.time_step to avoid that";
}
