/* What is said of the model that a case became: the speeds in its gridded materials, the
 * faces of each boundary condition, and how far the edges of regions and fractures moved. */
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

static void describe_boundaries(const bw_model *model) {
    const int dimension = model->mesh.whole.dimension;
    for (int number = 0; number <= model->input->boundary_count; number++) {
        const bw_boundary_rule *rule = bw_boundary_numbered(model->input, number);
        const bw_boundary_extent *extent = &model->boundary_extent[number];
        bw_phrase area = {""};
        if (extent->faces == 0)
            continue;
        if (dimension > 1)
            bw_append(&area, ", %.6g %s", extent->area, dimension == 2 ? "m" : "m2");
        bw_say(model->team->context, "boundary %s: %s%s, on %.0f face%s%s", rule->node->key,
               bw_boundary_name(rule->joint.boundary), rule->joint.sealed ? " and sealed" : "",
               extent->faces, extent->faces > 1 ? "s" : "", area.text);
    }
}

/* A case may have thousands of entries, so the log gives the first few and the JSON all. */
enum { MOST_LINES = 12 };

static void describe_move(const bw_model *model, const char *section, int number,
                          const bw_move *move) {
    bw_phrase effect = {""};
    if (move->misfit > 0)
        bw_append(&effect, ", for a misfit of about %.1f %%", 100 * move->misfit);
    bw_say(model->team->context, "%s.%d: as meshed, its edges lie up to %.3g m from those typed%s",
           section, number, move->distance, effect.text);
}

static void describe_moves(const bw_model *model) {
    const bw_case *input = model->input;
    int lines = 0, unmoved = 0;
    for (int r = 0; r < input->region_count; r++)
        if (model->region_move[r].distance == 0)
            unmoved += input->regions[r].inside.min.node != NULL;
        else if (++lines <= MOST_LINES)
            describe_move(model, "regions", r, &model->region_move[r]);
    for (int k = 0; k < input->fracture_count; k++)
        if (model->fracture_move[k].distance > 0 && ++lines <= MOST_LINES)
            describe_move(model, "fractures", k, &model->fracture_move[k]);
    if (lines > MOST_LINES)
        bw_say(model->team->context, "%d more have moved edges, which the JSON gives",
               lines - MOST_LINES);
    if (unmoved)
        bw_say(model->team->context, "regions: the edges of %d%s with 'inside' lie as typed",
               unmoved, lines ? " more" : "");
}

void bw_describe_model(const bw_model *model) {
    for (int m = 0; m < model->input->material_count; m++)
        if (has_gridded_cells(model, m))
            describe_speeds(model, m);
    describe_moves(model);
    describe_boundaries(model);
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

static void report_boundaries(const bw_model *model, bw_json *json) {
    bw_json_open(json, "boundaries", '{');
    for (int number = 0; number <= model->input->boundary_count; number++) {
        const bw_boundary_rule *rule = bw_boundary_numbered(model->input, number);
        bw_json_open(json, rule->node->key, '{');
        bw_json_text(json, "type", bw_boundary_name(rule->joint.boundary));
        bw_json_number(json, "faces", model->boundary_extent[number].faces);
        bw_json_number(json, "area", model->boundary_extent[number].area);
        bw_json_close(json, '}');
    }
    bw_json_close(json, '}');
}

static void report_moves(const char *key, const bw_move *moves, int count, bw_json *json) {
    bw_json_open(json, key, '[');
    for (int k = 0; k < count; k++) {
        bw_json_open(json, NULL, '{');
        bw_json_number(json, "distance", moves[k].distance);
        bw_json_number(json, "misfit", moves[k].misfit);
        bw_json_close(json, '}');
    }
    bw_json_close(json, ']');
}

static void report_silent_sources(const bw_model *model, bw_json *json) {
    bw_json_open(json, "silent_sources", '[');
    for (int k = 0; k < model->input->source_count; k++)
        if (model->silent_source[k])
            bw_json_number(json, NULL, k);
    bw_json_close(json, ']');
}

void bw_report_model(const bw_model *model, bw_json *json) {
    report_speeds(model, json);
    report_boundaries(model, json);
    report_moves("region_moves", model->region_move, model->input->region_count, json);
    report_moves("fracture_moves", model->fracture_move, model->input->fracture_count, json);
    report_silent_sources(model, json);
}
