#include "model/model.h"

#include <math.h>

static void warn_of_broken_sines(const bw_model *model) {
    const bw_case *input = model->input;
    for (int k = 0; k < 3 * input->initial_count; k++) {
        const bw_initial *wave = &input->initial[k / 3].initial;
        const int i = k % 3;
        if (!input->periodic[i] || !wave->wavelength)
            continue;
        const double waves = (model->mesh.whole.max[i] - model->mesh.whole.min[i]) *
                             wave->direction[i] / wave->wavelength;
        if (fabs(waves - round(waves)) > 1e-3)
            bw_warn(model->team->context,
                    "%s: the period along %c holds %.4g wavelengths, so the wave jumps there",
                    bw_node_place(input->initial[k / 3].node).text, 'x' + i, fabs(waves));
    }
}

static bool has_simple_waves(const bw_named_material *named) {
    return !bw_needs_mesh(named) && !bw_has_memory(&named->material);
}

static bw_status check_excitation(const bw_model *model) {
    const bw_case *input = model->input;
    for (int k = 0; k < input->source_count; k++) {
        const bw_named_material *host = &input->materials[model->location[k].material];
        if (!bw_carries_moment(&host->material, input->motion, &input->sources[k].source))
            return BW_REFUSE(model->team->context, input->sources[k].node,
                             "the fluid '%s' cannot carry shear; give an 'explosion' or a 'force'",
                             host->node->key);
    }
    for (int k = 0; k < input->initial_count * input->material_count; k++) {
        const bw_case_initial *entry = &input->initial[k / input->material_count];
        const bw_named_material *host = &input->materials[k % input->material_count];
        if (!bw_initial_applies(model, entry, k % input->material_count))
            continue;
        if (entry->initial.kind == BW_PLANE_WAVE && !has_simple_waves(host))
            return BW_REFUSE(
                model->team->context, entry->node,
                "a plane wave cannot start in '%s', which has anisotropy, attenuation, "
                "JKD drag or a grid; use a gaussian, or confine it with 'material'",
                host->node->key);
        if (!bw_has_mode(&host->material, input->motion, &entry->initial))
            return BW_REFUSE(
                model->team->context, entry->node,
                "'%s' has no such wave; change the mode, or confine it with 'material'",
                host->node->key);
    }
    return BW_OK;
}

static double dominant_frequency(const bw_model *model) {
    const bw_case *input = model->input;
    double frequency = bw_dominant_frequency(input);
    for (int k = 0; k < input->initial_count * input->material_count; k++) {
        const bw_case_initial *entry = &input->initial[k / input->material_count];
        const int m = k % input->material_count;
        bw_wave waves[BW_WAVE_KINDS];
        if (!bw_initial_applies(model, entry, m))
            continue;
        bw_plane_waves(&input->materials[m].material, input->motion, 1, waves);
        const bw_wave_kind kind = input->motion.anti_plane ? BW_SHEAR : entry->initial.mode;
        frequency = fmax(frequency, waves[kind].speed / bw_initial_wavelength(&entry->initial));
    }
    return frequency > 0 ? frequency : 1;
}

double bw_resolved_frequency(const bw_model *model) {
    const bw_record *record = &model->input->record;
    return fmax(model->frequency, record->spectrum_count
                                      ? record->spectrum_frequencies[record->spectrum_count - 1]
                                      : 0);
}

bw_status bw_model_build(const bw_division *division, bw_case *input, const bw_mesh *mesh,
                         bw_model *model) {
    const bw_team *team = &division->group;
    *model = (bw_model){.division = division, .team = team, .input = input};
    if (mesh)
        model->mesh = *mesh;
    BW_TRY(mesh ? bw_case_find_periodic(team->context, mesh->whole.dimension, input)
                : bw_obtain_mesh(team, input, &model->mesh));
    BW_TRY(bw_case_fit_mesh(team->context, &model->mesh.whole, input));
    BW_TRY(bw_assign_materials(model));
    BW_TRY(bw_sample_grids(model, input->materials));
    model->frequency = dominant_frequency(model);
    BW_TRY(bw_assign_boundaries(model));
    BW_TRY(bw_assign_fractures(model));
    BW_TRY(bw_locate_sites(model));
    warn_of_broken_sines(model);
    BW_TRY(check_excitation(model));
    return bw_review_model(model);
}

bw_status bw_model_fit_solver(bw_model *model, const bw_solver_defaults *defaults, bw_case *input) {
    BW_TRY(
        bw_read_solver(model->team->context, defaults, bw_optional(input->root, "solver"), input));
    return bw_design_layers(model);
}
