/* What is said of the model that a case became: the speeds in its gridded materials. */
#include "app/study.h"

static const char *wave_name(const bw_model *model, int material, int kind) {
    return bw_wave_name(&model->input->materials[material].material, model->input->motion,
                        (bw_wave_kind)kind);
}

static bool has_gridded_cells(const bw_model *model, int material) {
    return model->input->materials[material].grid_count && model->material_cells[material] > 0;
}

static void describe_speeds(const bw_model *model, int material) {
    const bw_named_material *named = &model->input->materials[material];
    const bw_speed_range *range = &model->speeds[material];
    bw_phrase list = {""};
    for (int kind = 0; kind < BW_WAVE_KINDS; kind++)
        if (range->greatest[kind] > 0)
            bw_append(&list, "%s%s %.5g to %.5g m/s", *list.text ? ", " : "",
                      wave_name(model, material, kind), range->least[kind], range->greatest[kind]);
    bw_say(model->team->context, "speeds in the cells of %s%s: %s", named->node->key,
           named->material.isotropic ? "" : ", along the axes", list.text);
}

void bw_describe_model(const bw_model *model) {
    for (int m = 0; m < model->input->material_count; m++)
        if (has_gridded_cells(model, m))
            describe_speeds(model, m);
}

static void report_speeds(const bw_model *model, bw_json *json) {
    bw_json_open(json, "gridded_speeds", '{');
    for (int m = 0; m < model->input->material_count; m++) {
        const bw_speed_range *range = &model->speeds[m];
        if (!has_gridded_cells(model, m))
            continue;
        bw_json_open(json, model->input->materials[m].node->key, '{');
        for (int kind = 0; kind < BW_WAVE_KINDS; kind++)
            if (range->greatest[kind] > 0)
                bw_json_numbers(json, wave_name(model, m, kind),
                                (double[]){range->least[kind], range->greatest[kind]}, 2);
        bw_json_close(json, '}');
    }
    bw_json_close(json, '}');
}

void bw_report_model(const bw_model *model, bw_json *json) {
    report_speeds(model, json);
}
