#include "time/galerkin.h"

#include "base/memory.h"
#include "time/errors.h"
#include "time/growth.h"
#include "time/march.h"

#include <math.h>

#define MOST_STEPS 1e10
#define MOST_MISMATCH 0.025
/* With fewer, a thread's waiting costs more than it gains. */
#define POINTS_PER_THREAD 4e4

static bw_phrase objection(const bw_model *model) {
    const bw_case *input = model->input;
    bw_phrase reason = {""};
    for (bw_shape shape = BW_PRISM; shape <= BW_PYRAMID && !*reason.text; shape++)
        if (model->mesh.whole.cells_of_shape[shape])
            bw_append(&reason,
                      "%s: the mesh has %s, which the time solver does not take; use element: "
                      "sipg, or mesh it with tetrahedra or hexahedra alone",
                      bw_node_place(input->mesh.node).text, bw_shapes[shape].plural);
    if (model->mesh.whole.cells_of_shape[BW_TETRAHEDRON] &&
        model->mesh.whole.cells_of_shape[BW_HEXAHEDRON] && !*reason.text)
        bw_append(&reason,
                  "%s: the mesh has both tetrahedra and hexahedra; use one shape, or element: sipg",
                  bw_node_place(input->mesh.node).text);
    if (input->record.spectrum_count && !*reason.text)
        bw_append(&reason, "%s: spectra are solved for in the frequency domain only; %s",
                  bw_node_place(bw_optional(input->record.node, "spectra")).text,
                  input->initial_count   ? "remove them, or 'initial'"
                  : input->record.energy ? "remove them, or record.energy"
                                         : "use domain: frequency");
    return reason;
}

static bw_status judge_step(bw_march *s) {
    const bw_case *input = s->model->input;
    const bw_time_scheme *scheme = s->terms.scheme;
    const double step = s->terms.levels.finest;
    bw_context *context = s->model->team->context;
    if (step > s->limit.stable)
        bw_warn(context,
                "%s: the run may blow up, since only steps up to %.4g s are known to be stable",
                bw_node_place(bw_optional(input->solver.node, "time_step")).text, s->limit.stable);
    if (s->limit.for_waves > 1.2 * s->limit.stable)
        bw_warn(context,
                "drag, a stiff fracture or other relaxation makes the step of %s %.3g times "
                "shorter than the waves need; scheme: ader would not shorten it",
                scheme->title, s->limit.for_waves / s->limit.stable);
    if (input->record.duration / step > MOST_STEPS)
        return BW_REFUSE(context, bw_optional(input->record.node, "duration"),
                         "this takes %.3g steps of %.3g s; %s", input->record.duration / step, step,
                         s->limit.for_waves > 2 * s->limit.stable
                             ? "use scheme: ader"
                             : "check its unit, and the mesh's smallest cell");
    s->planned =
        ldexp(bw_cycles_in_record(&input->record, bw_longest_cycle(s)), s->terms.levels.count - 1);
    if (s->limit.gain > BW_HARMLESS_GAIN && step <= s->limit.stable)
        bw_warn(context, "over this many steps %s may amplify some waves %.2g times; %s",
                scheme->title, exp(fmin(s->limit.gain, 99)), bw_cure_for_growth(&input->solver));
    return BW_OK;
}

static bw_status set_terms(const bw_model *model, bw_step_limit *limit, bw_grid_terms *terms) {
    static const bw_time_scheme *const schemes[BW_SCHEMES] = {&bw_ader_scheme, &bw_heun_scheme,
                                                              &bw_rk4_scheme};
    const bw_solver_choice *choice = &model->input->solver;
    *terms = (bw_grid_terms){.scheme = schemes[choice->scheme], .threads = 1};
    BW_TRY(bw_prepare_media(model, &terms->media));
    BW_TRY(bw_find_step_limit(&terms->media, terms->scheme, limit));
    BW_TRY(bw_choose_levels(&terms->media, limit, choice->local_steps, &terms->levels));
    bw_release_between_levels(model, terms->levels.of_cell, limit);
    terms->holds_fluxes = limit->holds_fluxes;
    terms->units = (bw_units){terms->levels.finest, limit->speed, limit->density, 1};
    return BW_OK;
}

static bw_status weigh(const bw_model *model, bw_load *loads) {
    bw_step_limit limit;
    bw_grid_terms terms;
    bw_grid grid;
    BW_TRY(set_terms(model, &limit, &terms));
    BW_TRY(bw_grid_sort(&terms, 0, &grid));
    for (bw_index c = 0; c < model->mesh.cell_count; c++) {
        loads[c].level = grid.level[c];
        loads[c].weight = (float)ldexp(bw_family_of(&grid, c)->cost, -grid.level[c]);
    }
    return BW_OK;
}

/* That of the shot whose fits span the widest band, and so have the most memory variables. */
static bw_status measure_widest_grid(const bw_grid_terms *terms, double *bytes) {
    bw_context *context = terms->media.model->team->context;
    const bw_media *widest = &terms->media;
    for (const bw_media *media = widest->next; media; media = media->next)
        if (media->tuning.band[1] / media->tuning.band[0] >
            1.01 * widest->tuning.band[1] / widest->tuning.band[0])
            widest = media;
    *bytes = 0;
    if (widest->shot == 0)
        return BW_OK;
    const uint64_t mark = bw_memory_mark(context);
    bw_grid grid;
    BW_TRY(bw_grid_plan(terms, widest->shot, &grid));
    *bytes = bw_grid_bytes(&grid);
    bw_release_since(context, mark);
    return BW_OK;
}

static bw_status plan(const bw_model *model, bw_plan *result) {
    const bw_case *input = model->input;
    const bw_solver_choice *choice = &input->solver;
    bw_context *context = model->team->context;
    bw_march *s;
    BW_NEW(context, s, 1);
    s->model = model;
    BW_TRY(set_terms(model, &s->limit, &s->terms));
    BW_TRY(judge_step(s));
    const double mismatch = bw_edge_mismatch(&s->terms.media);
    if (mismatch > MOST_MISMATCH)
        bw_warn(
            context,
            "in time an absorbing edge matches one frequency, so with this Q and these wavelets "
            "it returns about %.0f %%; use a PML, the frequency domain, or a shot for each "
            "wavelet",
            100 * mismatch);
    if (!choice->local_steps && choice->scheme == BW_ADER) {
        bw_levels possible;
        BW_TRY(bw_choose_levels(&s->terms.media, &s->limit, true, &possible));
        bw_free(context, possible.of_cell);
        s->missed_gain = possible.gain;
    }
    bw_free(context, s->limit.of_cell);
    BW_TRY(bw_choose_threads(model,
                             POINTS_PER_THREAD / pow(choice->degree + 1, input->motion.dimension),
                             &s->terms.threads));
    double widest;
    BW_TRY(measure_widest_grid(&s->terms, &widest));
    BW_TRY(bw_grid_plan(&s->terms, 0, &s->grid));
    *result = (bw_plan){.state = s, .threads = s->terms.threads};
    result->layer_points_wanted = BW_POLYNOMIAL_LAYER_POINTS;
    result->bytes =
        fmax(widest, bw_grid_bytes(&s->grid)) + bw_snapshot_work_bytes(model, choice->degree) +
        (model->team->rank ? 0 : 2.0 * (double)bw_trace_bytes(input) / input->shot_count);
    if (choice->degree > 1)
        bw_append(&result->leaner, "a lower solver.degree, or ");
    bw_append(&result->description,
              "discontinuous Galerkin of degree %d, by %s with the %s flux, in %s precision; %.0f"
              " steps of %.4g s",
              choice->degree, s->terms.scheme->title,
              choice->lax_friedrichs ? "Lax-Friedrichs" : "upwind",
              choice->precision == BW_SINGLE ? "single" : "double", s->planned,
              s->terms.levels.finest);
    return BW_OK;
}

static bw_status solve(void *state, bw_results *results) {
    return bw_march_through(state, results);
}

static void report(const void *state, bw_json *json) {
    const bw_march *s = state;
    const bw_levels *levels = &s->terms.levels;
    bw_json_number(json, "degree", s->model->input->solver.degree);
    bw_json_number(json, "time_step", levels->finest);
    bw_json_number(json, "stable_time_step", s->limit.stable);
    bw_json_number(json, "steps", s->at.steps ? s->at.steps : s->planned);
    if (s->model->input->solver.local_steps) {
        bw_json_open(json, "local_steps", '{');
        bw_json_numbers(json, "cells", levels->cells, levels->count);
        bw_json_number(json, "gain", levels->gain);
        bw_json_number(json, "ideal_gain", levels->ideal_gain);
        bw_json_close(json, '}');
    }
    bw_report_fits(&s->terms.media, json);
    if (s->at.steps) {
        bw_json_number(json, "step_seconds", s->at.seconds);
        bw_json_number(json, "operations_per_step", s->operations);
    }
}

static void describe(const void *state) {
    const bw_march *s = state;
    const bw_levels *levels = &s->terms.levels;
    const bw_context *context = s->model->team->context;
    bw_phrase cells = {""};
    for (int level = 0; level < levels->count; level++)
        bw_append(&cells, "%s%.0f", level ? ", " : "", levels->cells[level]);
    if (levels->count > 1)
        bw_say(context, "local steps: 1 to %d times the finest, in %s cells; %.3g times less work",
               1 << (levels->count - 1), cells.text, levels->gain);
    else if (s->model->input->solver.local_steps)
        bw_say(context,
               "note: local steps would save nothing here, so all cells take the same one");
    if (s->missed_gain >= 1.5)
        bw_say(context,
               "note: with local_time_stepping: true the cells would take %.3g times fewer steps",
               s->missed_gain);
    if (s->limit.held_cells > 0)
        bw_say(context,
               "note: so that no wave grows over this many steps, ADER predicts with the fluxes in "
               "%.0f cells, at about 1.5 times their cost",
               s->limit.held_cells);
    bw_describe_fits(&s->terms.media);
}

const bw_solver bw_galerkin_solver = {.domain = "time",
                                      .objection = objection,
                                      .foresee = bw_foresee_galerkin,
                                      .tighten = bw_tighten_galerkin,
                                      .weigh = weigh,
                                      .plan = plan,
                                      .solve = solve,
                                      .report = report,
                                      .describe = describe};
