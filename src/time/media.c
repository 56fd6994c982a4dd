#include "time/media.h"

#include "base/memory.h"
#include "time/grid.h"

#include <math.h>

#define FIT_TOLERANCE 0.015
/* A pulse has little below this share of its dominant frequency. */
#define LOWEST_SHARE (1.0 / 6)

/* What has a mean creeps for as long as the record lasts. */
static void choose_band(const bw_model *model, double band[2]) {
    const bw_case *input = model->input;
    bool lasting = input->initial_count > 0;
    band[0] = LOWEST_SHARE * model->frequency;
    band[1] = fmax(bw_highest_frequency(input), input->initial_count ? 3 * model->frequency : 0);
    for (int k = 0; k < input->source_count; k++) {
        const bw_wavelet *wavelet = &input->sources[k].source.wavelet;
        band[0] = fmin(band[0], LOWEST_SHARE * bw_wavelet_dominant_frequency(wavelet));
        lasting |= bw_wavelet_has_mean(wavelet);
    }
    if (lasting)
        band[0] = fmax(1e-3 * band[1], fmin(band[0], 0.25 / input->record.duration));
    for (int k = 0; k < 2 && input->solver.fit_band[0] > 0; k++)
        band[k] = input->solver.fit_band[k];
}

static bool is_fitted(const bw_model *model, int material) {
    return model->material_cells[material] > 0 &&
           (bw_has_memory(&model->input->materials[material].material) ||
            model->input->materials[material].recipe.drag == BW_JKD);
}

static bw_status fit_variants(const bw_media *media) {
    const bw_model *model = media->model;
    for (bw_index v = 0; v < bw_variant_count(model); v++) {
        const bw_material material = bw_variant_material(model, v);
        bw_fit fit;
        if (v < model->input->material_count && model->material_cells[v] == 0)
            continue;
        BW_TRY(bw_fit_material(model->team->context, media->fitter, &material, &fit));
        const bw_medium outside =
            bw_medium_at(&material, model->input->motion, 2 * M_PI * media->frequency * I);
        media->remembers[v] = bw_absorbs_with_memory(&outside);
    }
    return BW_OK;
}

bool bw_fit_terms(const bw_model *model, double band[2], double *tolerance) {
    const bw_solver_choice *choice = &model->input->solver;
    bool fitted = false;
    for (int m = 0; m < model->input->material_count; m++)
        fitted |= is_fitted(model, m);
    choose_band(model, band);
    *tolerance = choice->fit_tolerance ? choice->fit_tolerance : FIT_TOLERANCE;
    return fitted;
}

bw_status bw_prepare_media(const bw_model *model, bw_media *media) {
    bw_context *context = model->team->context;
    *media = (bw_media){.model = model, .frequency = model->frequency};
    BW_NEW(context, media->fitter, 1);
    if (!bw_fit_terms(model, media->fitter->band, &media->fitter->tolerance))
        bw_forbid(context, model->input->solver.node, "fit", "without attenuation or JKD drag");
    BW_TRY(context->status);
    BW_NEW(context, media->remembers, bw_variant_count(model));
    BW_TRY(bw_agree(model->team, fit_variants(media)));
    BW_TRY(bw_agree(model->team, bw_find_contacts(model, media->fitter->band, &media->contacts)));
    bw_max(model->team, &media->fitter->worst, 1);
    for (bw_index c = 0; c < model->mesh.cell_count && bw_has_layers(model); c++) {
        const bw_stretch stretch = bw_stretch_of(model, c);
        media->on_areas |= bw_stretched_axes(&stretch) && bw_form_of(&model->mesh, c) != BW_BOX;
    }
    media->on_areas = bw_max_of(model->team, media->on_areas) > 0;
    return BW_OK;
}

bw_material bw_fitted_material(const bw_media *media, bw_index variant, bw_units units,
                               bw_fit *fit) {
    const bw_material material = bw_variant_material(media->model, variant);
    bw_fit_material(media->model->team->context, media->fitter, &material, fit);
    *fit = bw_rescaled_fit(fit, units.time);
    return bw_rescaled_material(&material, units.density, units.speed, units.time);
}

bw_system bw_variant_system(const bw_media *media, bw_index variant, bw_units units) {
    bw_fit fit;
    const bw_material material = bw_fitted_material(media, variant, units, &fit);
    return bw_system_of(&material, &fit, media->model->input->motion);
}

/* On stretched areas the flux damps a jump only while the area's phase is under a right angle. In
 * 3D that is the sum of two axes' phases, which this shift keeps under 37 degrees each. */
bw_stretch bw_rescaled_stretch(const bw_media *media, bw_stretch stretch, bw_units units) {
    for (int j = 0; j < 3; j++) {
        if (media->on_areas && media->model->mesh.whole.dimension == 3)
            stretch.shift[j] = fmax(stretch.shift[j], stretch.damping[j] / 3);
        stretch.damping[j] *= units.time;
        stretch.shift[j] *= units.time;
    }
    return stretch;
}

bw_stretch bw_cell_stretch_in(const bw_media *media, bw_index cell, bw_units units) {
    return bw_rescaled_stretch(media, bw_stretch_of(media->model, cell), units);
}

typedef struct {
    int memories;
    bw_fit_error error;
} outcome;

static outcome outcome_of(const bw_media *media, int material) {
    bw_fit fit;
    const bw_motion motion = media->model->input->motion;
    const bw_material own = bw_fitted_material(media, material, BW_SI, &fit);
    return (outcome){bw_system_of(&own, &fit, motion).memories,
                     bw_measure_fit(media->fitter, &own, &fit, motion)};
}

void bw_describe_fits(const bw_media *media) {
    const bw_model *model = media->model;
    const bw_fitter *fitter = media->fitter;
    for (int m = 0; m < model->input->material_count; m++) {
        if (!is_fitted(model, m))
            continue;
        const outcome o = outcome_of(media, m);
        bw_say(model->team->context,
               "fit of %s%s: %d memory variables; from %.3g to %.3g Hz, Q is within %.2g %% and "
               "speeds within %.2g %%",
               model->input->materials[m].node->key,
               model->input->materials[m].grid_count ? ", in its slowest cell" : "", o.memories,
               fitter->band[0], fitter->band[1], 100 * o.error.q, 100 * o.error.speed);
    }
    if (model->input->solver.fit_band[0] > 0 &&
        (fitter->band[0] > model->frequency / 2 || fitter->band[1] < 2 * model->frequency))
        bw_warn(model->team->context,
                "%s: the waves are strongest from %.3g to %.3g Hz, and outside this band their "
                "loss and speed are wrong",
                bw_node_place(bw_optional(model->input->solver.node, "fit")).text,
                model->frequency / 2, 2 * model->frequency);
    if (fitter->worst > fitter->tolerance)
        bw_warn(
            model->team->context,
            "with the most mechanisms, %d, a fit is off by %.2g %% of the loss rather than %.2g "
            "%%; narrow solver.fit.band, or use the frequency domain",
            BW_MAX_MECHANISMS, 100 * fitter->worst, 100 * fitter->tolerance);
}

void bw_report_fits(const bw_media *media, bw_json *json) {
    const bw_case *input = media->model->input;
    bw_json_open(json, "fits", '{');
    for (int m = 0; m < input->material_count; m++) {
        if (!is_fitted(media->model, m))
            continue;
        const outcome o = outcome_of(media, m);
        bw_json_open(json, input->materials[m].node->key, '{');
        bw_json_numbers(json, "band", media->fitter->band, 2);
        bw_json_number(json, "memory_variables", o.memories);
        bw_json_number(json, "q_error", o.error.q);
        bw_json_number(json, "speed_error", o.error.speed);
        bw_json_close(json, '}');
    }
    bw_json_close(json, '}');
}
