/* What `check` prints, and a run before it starts. */
#include "app/study.h"
#include "physics/waves.h"

#include <biotwave/biotwave.h>
#include <inttypes.h>
#include <math.h>

typedef struct {
    bw_wave wave;
    double points; /* per wavelength, in the largest cell */
} resolved_wave;

static resolved_wave resolve(const bw_study *study, int material, bw_wave_kind kind) {
    bw_wave waves[BW_WAVE_KINDS] = {{0}};
    const double frequency = bw_resolved_frequency(&study->model);
    if (study->model.material_cells[material] > 0)
        bw_plane_waves(&study->input.materials[material].material, study->input.motion, frequency,
                       waves);
    const double spacing = study->model.largest_cell_size[material] / bw_points_per_cell(study);
    return (resolved_wave){waves[kind],
                           study->plan.state ? waves[kind].speed / frequency / spacing : NAN};
}

static void describe_material(const bw_study *study, int m) {
    const bw_context *context = study->model.team->context;
    const bw_named_material *named = &study->input.materials[m];
    bw_say(context, "material %s: %.0f cells; at %.4g Hz%s%s", named->node->key,
           study->model.material_cells[m], bw_resolved_frequency(&study->model),
           named->grid_count ? ", in the slowest cell" : "",
           named->material.isotropic ? "" : ", in each wave's slowest direction");
    for (bw_wave_kind kind = 0; kind < BW_WAVE_KINDS; kind++) {
        const resolved_wave r = resolve(study, m, kind);
        if (!r.wave.exists)
            continue;
        const bool diffuses = fabs(r.wave.q) < BW_LEAST_Q_OF_A_WAVE;
        bw_phrase line = {""};
        bw_append(&line, "  %-6s %8.5g m/s, Q %.3g",
                  bw_wave_name(&named->material, study->input.motion, kind), r.wave.speed,
                  r.wave.q);
        if (diffuses)
            bw_append(&line, ", diffusive");
        else if (study->plan.state)
            bw_append(&line, ", %.3g points per wavelength", r.points);
        bw_say(context, "%s", line.text);
    }
}

void bw_study_describe(const bw_study *study) {
    const bw_team *team = &study->division.everyone;
    const bw_mesh_summary *whole = &study->model.mesh.whole;
    const bw_case *input = &study->input;
    bw_phrase cells = {""};
    for (bw_shape shape = 0; shape < BW_SHAPES; shape++)
        if (whole->cells_of_shape[shape])
            bw_append(&cells, "%" PRId64 " %s, ", whole->cells_of_shape[shape],
                      bw_shapes[shape].plural);
    bw_say(team->context, "mesh: %dD, %sfrom %s to %s m", whole->dimension, cells.text,
           bw_phrase_point(whole->min, whole->dimension).text,
           bw_phrase_point(whole->max, whole->dimension).text);
    for (int m = 0; m < input->material_count; m++)
        if (study->model.material_cells[m] > 0)
            describe_material(study, m);
    bw_describe_model(&study->model);
    bw_describe_faces(study);
    if (!study->plan.state) {
        bw_warn(team->context, "the case cannot run yet: %s", study->obstacle.text);
        return;
    }
    bw_phrase extras = {""};
    if (input->shot_count > 1)
        bw_append(&extras, ", in %d shots", input->shot_count);
    bw_append(&extras, "; receivers: %d, with %d samples; snapshots: %d", input->receiver_count,
              input->record.samples, input->record.snapshot_count);
    if (input->record.spectrum_count)
        bw_append(&extras, "; spectra: %d", input->record.spectrum_count);
    bw_say(team->context, "sources: %d%s", input->source_count, extras.text);
    if (*input->solver.reason.text)
        bw_say(team->context, "chosen: %s", input->solver.reason.text);
    bw_say(team->context, "solver: %s", study->plan.description.text);
    if (study->solver->describe)
        study->solver->describe(study->plan.state);
    if (study->plan.threads > 1)
        bw_say(team->context, "threads: %d on each rank", study->plan.threads);
    bw_say(team->context, "memory: about %.3g GB on %d rank%s, and %.3g GB on the largest",
           1e-9 * study->memory.total, team->size, team->size > 1 ? "s" : "",
           1e-9 * study->memory.largest);
    if (*study->shortage.text)
        bw_warn(team->context, "here, %s", study->shortage.text);
    bw_describe_accuracy(study);
    if (input->receiver_count && input->record.interval * bw_highest_frequency(input) > 0.6)
        bw_warn(team->context, "%s: the traces will be aliased; the wavelets need at most %.3g s",
                bw_node_place(bw_optional(input->record.node, "interval")).text,
                0.5 / bw_highest_frequency(input));
}

static void report_material(const bw_study *study, int m, bw_json *json) {
    const bw_named_material *named = &study->input.materials[m];
    bw_json_open(json, named->node->key, '{');
    bw_json_number(json, "cells", study->model.material_cells[m]);
    bw_json_number(json, "frequency", bw_resolved_frequency(&study->model));
    for (bw_wave_kind kind = 0; kind < BW_WAVE_KINDS; kind++) {
        const resolved_wave r = resolve(study, m, kind);
        if (!r.wave.exists)
            continue;
        bw_json_open(json, bw_wave_name(&named->material, study->input.motion, kind), '{');
        bw_json_number(json, "speed", r.wave.speed);
        bw_json_number(json, "q", r.wave.q);
        bw_json_number(json, "points_per_wavelength", r.points);
        bw_json_close(json, '}');
    }
    bw_json_close(json, '}');
}

void bw_study_report(const bw_study *study, bw_json *json) {
    const bw_mesh_summary *whole = &study->model.mesh.whole;
    bw_json_text(json, "version", BW_VERSION);
    bw_json_number(json, "ranks", study->division.everyone.size);
    bw_json_number(json, "dimension", whole->dimension);
    bw_json_number(json, "cells", (double)whole->cells);
    bw_json_number(json, "vertices", (double)whole->vertices);
    bw_json_number(json, "volume", whole->volume);
    bw_json_numbers(json, "min", whole->min, whole->dimension);
    bw_json_numbers(json, "max", whole->max, whole->dimension);
    bw_json_open(json, "shapes", '{');
    for (bw_shape shape = 0; shape < BW_SHAPES; shape++)
        if (whole->cells_of_shape[shape])
            bw_json_number(json, bw_shapes[shape].name, (double)whole->cells_of_shape[shape]);
    bw_json_close(json, '}');
    bw_json_open(json, "materials", '{');
    for (int m = 0; m < study->input.material_count; m++)
        report_material(study, m, json);
    bw_json_close(json, '}');
    bw_report_model(&study->model, json);
    bw_report_faces(study, json);
    bw_json_number(json, "sources", study->input.source_count);
    bw_json_number(json, "shots", study->input.shot_count);
    bw_json_number(json, "receivers", study->input.receiver_count);
    bw_json_number(json, "samples", study->input.record.samples);
    bw_json_flag(json, "can_run", study->plan.state != NULL);
    if (!study->plan.state) {
        bw_json_text(json, "obstacle", study->obstacle.text);
        return;
    }
    bw_json_number(json, "imbalance", study->imbalance);
    bw_json_number(json, "threads", study->plan.threads);
    bw_json_number(json, "expected_memory", study->memory.total);
    if (*study->input.solver.reason.text)
        bw_json_text(json, "chosen", study->input.solver.reason.text);
    bw_report_accuracy(study, json);
    bw_json_text(json, "domain", study->solver->domain);
    study->solver->report(study->plan.state, json);
}
