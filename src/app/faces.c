/* What is said of the fractures and the perfectly matched layers. */
#include "app/study.h"

#include <math.h>

static bool leaves_an_offset(const bw_case *input) {
    bool lasting = false;
    for (int k = 0; k < input->source_count && input->record.samples; k++)
        lasting |= bw_wavelet_has_mean(&input->sources[k].source.wavelet);
    return lasting &&
           (input->record.traced[BW_DISPLACEMENT] || input->record.pictured[BW_DISPLACEMENT]);
}

void bw_describe_faces(const bw_study *study) {
    const bw_model *model = &study->model;
    const bw_context *context = model->team->context;
    const bw_layer *thinnest = NULL;
    bool ragged = false, sideways = false;
    double faces = 0, least = 0.99;
    for (int k = 0; k < study->input.fracture_count; k++)
        faces += model->fracture_faces[k];
    if (faces > 0)
        bw_say(context, "fractures: %d, on %.0f faces", study->input.fracture_count, faces);
    for (int side = 0; side < BW_MAX_FACES; side++) {
        const bw_layer *layer = &model->layers[side];
        if (!layer->rule)
            continue;
        bw_phrase line = {""};
        bw_append(&line, "PML at %s: %g m, %.3g cells", bw_box_side_name(side),
                  layer->rule->thickness, layer->cells);
        if (layer->profile.sideways > 0)
            bw_append(&line, "; for stability, %.2g of its damping acts along it too",
                      layer->profile.sideways);
        bw_say(context, "%s", line.text);
        ragged |= layer->ragged;
        sideways |= layer->profile.sideways > 0;
        if (!study->plan.state)
            continue;
        /* A quarter of the longest dominant wavelength, and enough points. */
        const double share =
            fmin(4 * layer->profile.crossing * layer->frequency,
                 layer->cells * bw_points_per_cell(study) / study->plan.layer_points_wanted);
        thinnest = share < least ? layer : thinnest;
        least = fmin(least, share);
    }
    if (bw_has_layers(model) && study->input.motion.dimension > 1 &&
        leaves_an_offset(&study->input))
        bw_warn(context, "a PML does not hold a static field as an endless medium would, so the "
                         "lasting displacement that this wavelet leaves will creep once its waves "
                         "have reached the layer");
    if (ragged)
        bw_say(context, "note: the PML's cells do not lie in rows, so it may echo 1 %% or more; %s",
               study->input.solver.degree > 2 && !sideways
                   ? "mesh its inner edges as planes through the whole model to avoid that"
                   : "mesh it in rows to avoid that");
    if (thinnest)
        bw_say(context,
               "note: %s: so thin a PML may echo more than 0.1 %%; make it at least %.2g m",
               bw_node_place(bw_optional(thinnest->rule->node, "thickness")).text,
               1.05 * thinnest->rule->thickness / least);
}

void bw_report_faces(const bw_study *study, bw_json *json) {
    bw_json_numbers(json, "fracture_faces", study->model.fracture_faces,
                    study->input.fracture_count);
    bw_json_open(json, "pml", '{');
    for (int side = 0; side < BW_MAX_FACES; side++)
        if (study->model.layers[side].rule) {
            bw_json_open(json, bw_box_side_name(side), '{');
            bw_json_number(json, "cells", study->model.layers[side].cells);
            bw_json_number(json, "sideways", study->model.layers[side].profile.sideways);
            bw_json_close(json, '}');
        }
    bw_json_close(json, '}');
}
