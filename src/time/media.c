#include "time/media.h"

#include "base/memory.h"
#include "time/grid.h"

#include <math.h>

/* A pulse has little below this share of its dominant frequency. */
#define LOWEST_SHARE (1.0 / 6)
/* Of the unlike shots, in the log. */
enum { MOST_DESCRIBED = 4 };

/* The released solver has one tuning for all shots, by their highest dominant frequency. What has a
 * mean creeps for as long as the record lasts. */
static bw_tuning tuning_of(const bw_model *model, int shot) {
    const bw_case *input = model->input;
    const bool released = input->solver.revision == BW_FIRST_REVISION;
    const bool initial = input->initial_count > 0 || input->source_count == 0;
    bool lasting = input->initial_count > 0;
    bw_tuning t = {.lowest = model->frequency,
                   .highest = initial ? model->frequency : 0,
                   .band[1] = initial ? 3 * model->frequency : 0};
    for (int k = 0; k < input->source_count; k++) {
        const bw_wavelet *wavelet = &input->sources[k].source.wavelet;
        if (input->sources[k].shot != shot && !released)
            continue;
        t.lowest = fmin(t.lowest, bw_wavelet_dominant_frequency(wavelet));
        t.highest = fmax(t.highest, bw_wavelet_dominant_frequency(wavelet));
        t.band[1] = fmax(t.band[1], bw_wavelet_highest_frequency(wavelet));
        lasting |= bw_wavelet_has_mean(wavelet);
    }
    t.band[0] = LOWEST_SHARE * t.lowest;
    if (lasting)
        t.band[0] = fmax(1e-3 * t.band[1], fmin(t.band[0], 0.25 / input->record.duration));
    for (int k = 0; k < 2 && input->solver.fit_band[0] > 0; k++)
        t.band[k] = input->solver.fit_band[k];
    if (released)
        t.lowest = t.highest;
    return t;
}

const bw_media *bw_media_of_shot(const bw_media *first, int shot) {
    const bw_tuning wanted = tuning_of(first->model, shot);
    for (const bw_media *media = first; media; media = media->next)
        if (media->tuning.lowest == wanted.lowest && media->tuning.highest == wanted.highest &&
            media->tuning.band[0] == wanted.band[0] && media->tuning.band[1] == wanted.band[1])
            return media;
    return NULL;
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

static bool needs_fits(const bw_model *model) {
    bool fitted = false;
    for (int m = 0; m < model->input->material_count; m++)
        fitted |= is_fitted(model, m);
    return fitted;
}

bool bw_fit_terms(const bw_model *model, double band[2], double *tolerance) {
    for (int shot = 0; shot == 0 || shot < model->input->shot_count; shot++) {
        const bw_tuning tuning = tuning_of(model, shot);
        band[0] = shot ? fmin(band[0], tuning.band[0]) : tuning.band[0];
        band[1] = shot ? fmax(band[1], tuning.band[1]) : tuning.band[1];
    }
    *tolerance = bw_fit_tolerance(&model->input->solver);
    return needs_fits(model);
}

static bw_status prepare_shot(const bw_model *model, int shot, bool on_areas, bw_media *media) {
    const bw_solver_choice *choice = &model->input->solver;
    const bw_tuning tuning = tuning_of(model, shot);
    bw_context *context = model->team->context;
    *media = (bw_media){.model = model,
                        .shot = shot,
                        .tuning = tuning,
                        .frequency = sqrt(tuning.lowest * tuning.highest),
                        .on_areas = on_areas};
    BW_NEW(context, media->fitter, 1);
    *media->fitter = (bw_fitter){.band = {tuning.band[0], tuning.band[1]},
                                 .tolerance = bw_fit_tolerance(choice)};
    BW_NEW(context, media->remembers, bw_variant_count(model));
    BW_TRY(bw_agree(model->team, fit_variants(media)));
    BW_TRY(bw_agree(model->team, bw_find_contacts(model, media->fitter->band, &media->contacts)));
    bw_max(model->team, &media->fitter->worst, 1);
    return BW_OK;
}

bw_status bw_prepare_media(const bw_model *model, bw_media *media) {
    bw_context *context = model->team->context;
    bool on_areas = false;
    if (!needs_fits(model))
        bw_forbid(context, model->input->solver.node, "fit", "without attenuation or JKD drag");
    BW_TRY(context->status);
    for (bw_index c = 0; c < model->mesh.cell_count && bw_has_layers(model); c++) {
        const bw_stretch stretch = bw_stretch_of(model, c);
        on_areas |= bw_stretched_axes(&stretch) && bw_form_of(&model->mesh, c) != BW_BOX;
    }
    on_areas = bw_max_of(model->team, on_areas) > 0;
    BW_TRY(prepare_shot(model, 0, on_areas, media));
    bw_media *last = media;
    for (int shot = 1; shot < model->input->shot_count; shot++) {
        if (bw_media_of_shot(media, shot))
            continue;
        BW_NEW(context, last->next, 1);
        last = last->next;
        BW_TRY(prepare_shot(model, shot, on_areas, last));
    }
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
    bw_choose_shifts(&stretch, media->tuning.lowest, 0);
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

static void describe_shot(const bw_media *media, bool named) {
    const bw_model *model = media->model;
    const bw_fitter *fitter = media->fitter;
    bw_phrase which = {""};
    if (named)
        bw_append(&which, ", for shot %d", media->shot);
    for (int m = 0; m < model->input->material_count; m++) {
        if (!is_fitted(model, m))
            continue;
        const outcome o = outcome_of(media, m);
        bw_say(model->team->context,
               "fit of %s%s%s: %d memory variables; from %.3g to %.3g Hz, Q is within %.2g %% and "
               "speeds within %.2g %%",
               model->input->materials[m].node->key,
               model->input->materials[m].grid_count ? ", in its slowest cell" : "", which.text,
               o.memories, fitter->band[0], fitter->band[1], 100 * o.error.q, 100 * o.error.speed);
    }
}

/* An absorbing edge matches a lossy medium's impedance at one frequency. The misfit that its echo
 * then makes beside it is about (0.06 + 0.09 ln(highest / lowest)) / Q, by measurement on a rod. */
double bw_edge_mismatch(const bw_media *first) {
    const bw_model *model = first->model;
    const bw_mesh *mesh = &model->mesh;
    double worst = 0;
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        bool absorbs = false;
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++)
            absorbs |= bw_sides(mesh, c)[f].neighbour == BW_NO_CELL &&
                       bw_joint_at(model, c, f)->boundary == BW_ABSORBING;
        if (!absorbs)
            continue;
        const bw_stretch stretch = bw_stretch_of(model, c);
        const bw_attenuation loss = bw_variant_material(model, model->variant[c]).attenuation;
        const double inverse_q = fmax(loss.qp ? 1 / loss.qp : 0, loss.qs ? 1 / loss.qs : 0);
        for (const bw_media *m = first; m && !bw_stretched_axes(&stretch); m = m->next)
            worst =
                fmax(worst, (0.06 + 0.09 * log(m->tuning.highest / m->tuning.lowest)) * inverse_q);
    }
    return bw_max_of(model->team, worst);
}

void bw_describe_fits(const bw_media *first) {
    const bw_model *model = first->model;
    const bw_fitter *fitter = first->fitter;
    double strongest[2] = {INFINITY, 0}, worst = 0;
    int described = 0;
    for (const bw_media *media = first; media; media = media->next) {
        if (described++ < MOST_DESCRIBED)
            describe_shot(media, first->next != NULL);
        strongest[0] = fmin(strongest[0], media->tuning.lowest / 2);
        strongest[1] = fmax(strongest[1], media->tuning.highest * 2);
        worst = fmax(worst, media->fitter->worst);
    }
    if (model->input->solver.fit_band[0] > 0 &&
        (fitter->band[0] > strongest[0] || fitter->band[1] < strongest[1]))
        bw_warn(model->team->context,
                "%s: the waves are strongest from %.3g to %.3g Hz, and outside this band their "
                "loss and speed are wrong",
                bw_node_place(bw_optional(model->input->solver.node, "fit")).text, strongest[0],
                strongest[1]);
    if (worst > fitter->tolerance)
        bw_warn(
            model->team->context,
            "with the most mechanisms, %d, a fit is off by %.2g %% of the loss rather than %.2g "
            "%%; narrow solver.fit.band, or use the frequency domain",
            BW_MAX_MECHANISMS, 100 * worst, 100 * fitter->tolerance);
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
