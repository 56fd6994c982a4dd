/* What is said of the error budget. */
#include "app/study.h"

#include <math.h>

static const struct {
    const char *key, *cause;
} parts[BW_BUDGET_PARTS] = {
    [BW_DISPERSION] = {"dispersion", "dispersion and dissipation on the way"},
    [BW_PLACING_SOURCE] = {"source", "how poorly the element can place the source in its cell"},
    [BW_READING] = {"receiver", "how poorly the element can read the waves within a cell"},
    [BW_NEAR_SOURCE] = {"near_source", "the nearness of a source"},
    [BW_ECHO] = {"echo", "the boundaries' echo"},
    [BW_LOST_VARIATION] = {"lost_variation", "the grids' variation that is lost inside cells"},
    [BW_MOVED_EDGES] = {"moved_edges", "edges that were moved onto the cells' faces"},
    [BW_FITTED_LOSS] = {"fit", "the fit of the attenuation"},
    [BW_ITERATION] = {"tolerance", "what the iteration leaves"},
    [BW_FREQUENCY_SUM] = {"frequencies", "the frequencies' spacing and range"}};

static bw_phrase name_trace(const bw_study *study) {
    const bw_budget *budget = &study->assessment.budget;
    bw_phrase trace = {""};
    if (budget->receiver >= 0)
        bw_append(&trace, " in the %s at receiver '%.200s'", bw_field_name(budget->field),
                  study->input.receivers[budget->receiver].name);
    return trace;
}

static bw_phrase name_cause(const bw_study *study) {
    const bw_budget *budget = &study->assessment.budget;
    const bw_budget_part largest = bw_largest_part(budget);
    bw_phrase cause = {""};
    bw_append(&cause, "%s", parts[largest].cause);
    if (largest == BW_DISPERSION && budget->material >= 0) {
        const bw_named_material *named = &study->input.materials[budget->material];
        bw_append(&cause, ", where the %s wave in '%.200s' is the least resolved",
                  bw_wave_name(&named->material, study->input.motion, budget->wave),
                  named->node->key);
    }
    return cause;
}

static bw_phrase cure_for_mesh(const bw_study *study) {
    const bw_assessment *assessment = &study->assessment;
    const bw_budget_part largest = bw_largest_part(&assessment->budget);
    bw_phrase cure = {""};
    bw_append(&cure, "for %.3g %%, make the cells %s%.2g times their size",
              100 * study->input.solver.accuracy,
              largest == BW_DISPERSION ? ""
              : largest == BW_READING  ? "at the receivers "
                                       : "around the source ",
              assessment->cell_scale);
    if (*assessment->method.text)
        bw_append(&cure, ", or use %s", assessment->method.text);
    return cure;
}

static bw_phrase cure_of(const bw_study *study) {
    static const char *const cures[BW_BUDGET_PARTS] = {
        [BW_LOST_VARIATION] = "use smaller cells; a higher degree does not help",
        [BW_MOVED_EDGES] = "put those edges on faces of the mesh",
        [BW_FITTED_LOSS] = "lower solver.fit.tolerance, or use the frequency domain",
        [BW_ITERATION] = "lower solver.tolerance",
        [BW_FREQUENCY_SUM] =
            "give solver.frequencies a higher count, max and damping, or use the time domain"};
    const bw_budget_part largest = bw_largest_part(&study->assessment.budget);
    bw_phrase cure = {""};
    if (BW_PARTS_OF_THE_MESH >> largest & 1)
        return cure_for_mesh(study);
    if (largest != BW_ECHO)
        bw_append(&cure, "%s", cures[largest]);
    else if (study->input.motion.dimension == 1)
        bw_append(&cure, "move the absorbing ends further away, or use the frequency domain");
    else
        bw_append(&cure, "%s, move the boundaries further away, or shorten the record",
                  bw_has_layers(&study->model) ? "give every absorbing side a thicker PML"
                                               : "use a PML in place of the absorbing sides");
    return cure;
}

void bw_describe_accuracy(const bw_study *study) {
    const bw_context *context = study->model.team->context;
    const bw_budget *budget = &study->assessment.budget;
    const bw_solver_choice *choice = &study->input.solver;
    if (budget->total == 0)
        bw_say(context,
               "expected misfit: none, since no wave reaches a receiver within the record");
    else
        bw_say(context, "expected misfit: %.2g %%%s; the largest part, %.2g %%, is from %s",
               fmin(99, 100 * budget->total), name_trace(study).text,
               fmin(99, 100 * budget->part[bw_largest_part(budget)]), name_cause(study).text);
    if (choice->revision == BW_FIRST_REVISION &&
        (bw_motions_of(&study->model).pores || bw_has_layers(&study->model)))
        bw_warn(context,
                "the run keeps the method of the release that wrote its checkpoint, whose "
                "open contacts and PML may err by more than the budget knows; start afresh "
                "with --force in place of --restart to avoid that");
    if (budget->total <= bw_allowed_misfit(choice))
        return;
    bw_phrase asked = {""};
    if (choice->accuracy_given)
        bw_append(&asked, ", though solver.accuracy asks for %.3g %%", 100 * choice->accuracy);
    bw_warn(context, "expect a misfit of about %.2g %%%s%s, mostly from %s; %s",
            fmin(99, 100 * budget->total), name_trace(study).text, asked.text,
            name_cause(study).text, cure_of(study).text);
}

void bw_report_accuracy(const bw_study *study, bw_json *json) {
    const bw_budget *budget = &study->assessment.budget;
    bw_json_number(json, "expected_misfit", budget->total);
    bw_json_number(json, "expected_core_seconds", study->assessment.seconds);
    bw_json_open(json, "error_budget", '{');
    if (budget->receiver >= 0) {
        bw_json_text(json, "receiver", study->input.receivers[budget->receiver].name);
        bw_json_text(json, "field", bw_field_name(budget->field));
    }
    bw_json_text(json, "largest_part", parts[bw_largest_part(budget)].key);
    bw_json_open(json, "parts", '{');
    for (int part = 0; part < BW_BUDGET_PARTS; part++)
        bw_json_number(json, parts[part].key, budget->part[part]);
    bw_json_close(json, '}');
    bw_json_close(json, '}');
}
