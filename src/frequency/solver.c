#include "frequency/solver.h"

#include "base/blas.h"
#include "base/memory.h"
#include "base/system.h"
#include "frequency/errors.h"
#include "frequency/harvest.h"
#include "output/progress.h"

#include <math.h>
#include <string.h>

enum { SECONDS_PER_CHECKPOINT = 2 };

/* For the BLAS's threads to gain, in a factorisation. */
enum { CELLS_PER_BLAS_THREAD = 20000 };

typedef struct {
    const bw_model *model;
    const bw_method *method;
    bw_plan plan; /* the method's */
    bw_session session;
    bw_harvest harvest;
    bw_medium *media;
    double *tolerances;       /* by frequency */
    bw_index solved, present; /* frequencies by all groups, and the one that this group is at */
    bw_progress progress;
    bw_results *results;
    bool options_checked;
} solver;

static const bw_method *method_for(const bw_solver_choice *choice) {
    if (choice->element != BW_NONCONFORMING)
        return &bw_interior_method;
    return choice->linear_solver == BW_RED_BLACK && !choice->rank_subdomains ? &bw_red_black_method
                                                                             : &bw_assembled_method;
}

/* What the solver repeats. */
static const char *steps_of(const bw_solver_choice *choice) {
    return choice->linear_solver == BW_RED_BLACK ? "sweeps" : "iterations";
}

static bw_phrase objection(const bw_model *model) {
    const bw_case *input = model->input;
    bw_phrase reason = {""};
    if (input->initial_count || input->record.energy)
        bw_append(
            &reason,
            "%s: the case has %s, which this release has in the time domain only; use domain: time",
            bw_node_place(input->solver.node).text,
            input->initial_count ? "an initial state" : "an energy history");
    else if (input->solver.linear_solver == BW_TRIDIAGONAL &&
             (input->motion.dimension > 1 || input->periodic[0]))
        bw_append(&reason, "%s: only a 1D mesh with two ends gives a tridiagonal matrix; use petsc",
                  bw_node_place(bw_optional(input->solver.node, "linear_solver")).text);
    else if (method_for(&input->solver)->objection)
        reason = method_for(&input->solver)->objection(model);
    return reason;
}

/* Planning chooses the band again, and is the one to warn of it. */
static bw_status count_groups(const bw_model *model, int *groups) {
    bw_context quiet = *model->team->context;
    bw_band band;
    quiet.log = NULL;
    if (bw_choose_band(&quiet, model->input, &band) != BW_OK)
        return BW_OK;
    bw_sketch sketch = method_for(&model->input->solver)->sketch(model);
    sketch.bytes += bw_sum_of(model->team, bw_picture_bytes(model));
    return bw_count_groups(model, sketch, bw_frequency_count(&band), groups);
}

/* An assembled matrix grows as the square of a cell's motions. */
static bw_status weigh(const bw_model *model, bw_load *loads) {
    const bw_case *input = model->input;
    if (method_for(&input->solver) == &bw_red_black_method)
        return bw_weigh_sweeps(model, loads);
    for (bw_index c = 0; c < model->mesh.cell_count; c++) {
        const bw_material *material = &input->materials[model->material[c]].material;
        const int motions = (material->kind != BW_ACOUSTIC) * bw_components(input->motion) +
                            bw_is_porous(material, input->motion);
        loads[c].weight = (float)(motions > 1 ? motions * motions : 1);
    }
    return BW_OK;
}

static void describe_frequencies(const solver *s, bw_phrase *description) {
    const bw_band *band = &s->harvest.band;
    const bw_division *division = s->model->division;
    if (band->count)
        bw_append(description, "; %d frequencies up to %.4g Hz", band->count,
                  bw_hertz(band, band->count - 1));
    if (band->single_count)
        bw_append(description, "%s %d real frequenc%s", band->count ? ", and" : ";",
                  band->single_count, band->single_count > 1 ? "ies" : "y");
    if (division->peers.size > 1)
        bw_append(description, ", shared among %d groups of %d rank%s", division->peers.size,
                  division->group.size, division->group.size > 1 ? "s" : "");
}

static bw_status plan(const bw_model *model, bw_plan *result) {
    const bw_solver_choice *choice = &model->input->solver;
    const bw_division *division = model->division;
    solver *s;
    BW_NEW(model->team->context, s, 1);
    *s = (solver){.model = model, .method = method_for(choice)};
    result->state = s;
    BW_TRY(bw_harvest_plan(model, &s->harvest));
    if (choice->linear_solver == BW_PETSC || choice->rank_subdomains) {
        const bw_node *options = bw_optional(choice->node, "petsc_options");
        BW_TRY(bw_session_start(division, bw_node_place(options ? options : choice->node),
                                choice->options, choice->option_count, &s->session));
    }
    s->plan.threads = 1;
    if (s->session.started)
        BW_TRY(bw_choose_threads(
            model, CELLS_PER_BLAS_THREAD / pow(choice->degree + 1, model->input->motion.dimension),
            &s->plan.threads));
    s->plan.bytes = bw_harvest_bytes(&s->harvest);
    if (division->peers.size > 1 && choice->groups)
        bw_append(&s->plan.leaner, "fewer solver.groups, or ");
    BW_TRY(bw_agree_among_groups(
        division, s->method->plan(model, s->harvest.band.count, &s->session, &s->plan)));
    *result = s->plan;
    result->state = s;
    describe_frequencies(s, &result->description);
    return BW_OK;
}

static bw_phrase name_frequency(const solver *s, bw_index k) {
    bw_phrase name = {""};
    bw_append(&name, "frequency %d of %d (%.4g Hz)", k + 1, bw_frequency_count(&s->harvest.band),
              bw_hertz(&s->harvest.band, k));
    return name;
}

static void show_progress(solver *s, bw_index k, bw_convergence so_far) {
    bw_progress_report(&s->progress, (double)s->solved / bw_frequency_count(&s->harvest.band),
                       "%s: %d %s, residual %.1e", name_frequency(s, k).text, so_far.iterations,
                       steps_of(&s->model->input->solver), so_far.residual);
}

static void heartbeat(void *state, bw_convergence so_far) {
    solver *s = state;
    if (bw_progress_is_overdue(&s->progress))
        show_progress(s, s->present, so_far);
}

static bw_status place_failure(const solver *s, bw_status status) {
    bw_context *context = s->model->team->context;
    char cause[BW_MESSAGE_SIZE];
    memcpy(cause, context->message, sizeof cause);
    if (status != BW_BAD_INPUT)
        snprintf(context->message, sizeof context->message,
                 "%.400s: at %.100s, %.1400s. No results were written%s",
                 bw_node_place(s->model->input->solver.node).text,
                 name_frequency(s, s->present).text, cause,
                 s->results->checkpoints.written || s->results->checkpoints.resuming
                     ? ", but the checkpoint is kept"
                     : "");
    return status;
}

static bw_status solve_frequency(solver *s, bw_index k) {
    const bw_case *input = s->model->input;
    if (k >= bw_frequency_count(&s->harvest.band))
        return BW_OK;
    s->present = k;
    for (int m = 0; m < input->material_count; m++)
        s->media[m] = bw_medium_at(&input->materials[m].material, input->motion,
                                   bw_laplace_variable(&s->harvest.band, k));
    bw_tone tone = {.media = s->media,
                    .tolerance = s->tolerances[k],
                    .in_series = k < s->harvest.band.count,
                    .listener = {heartbeat, s}};
    bw_harvest_open(&s->harvest, k, &tone);
    const bw_status status = s->method->solve(s->plan.state, &tone);
    if (status != BW_OK)
        return place_failure(s, status);
    bw_harvest_close(&s->harvest, &tone);
    const bool due = s->session.started && !s->options_checked;
    s->options_checked = true;
    return due ? bw_check_options_used(&s->session, s->plan.description.text) : BW_OK;
}

static bw_status prepare(solver *s) {
    BW_NEW(s->model->team->context, s->media, s->model->input->material_count);
    BW_NEW(s->model->team->context, s->tolerances, bw_frequency_count(&s->harvest.band));
    bw_weigh_tolerances(s->model->input, &s->harvest.band, s->tolerances);
    BW_TRY(bw_harvest_create(&s->harvest));
    return s->method->prepare(s->plan.state);
}

static bw_status archive_solved(void *state, bw_archive *archive) {
    solver *s = state;
    return bw_archive_harvest(&s->harvest, archive, &s->solved, &s->results->traces);
}

static bw_phrase name_position(const solver *s) {
    bw_phrase place = {""};
    bw_append(&place, "%d of %d frequencies", s->solved, bw_frequency_count(&s->harvest.band));
    return place;
}

static bw_status start(solver *s) {
    bw_checkpoints *checkpoints = &s->results->checkpoints;
    const bw_team *everyone = &s->model->division->everyone;
    BW_TRY(bw_agree(everyone, prepare(s)));
    if (checkpoints->resuming)
        BW_TRY(bw_resume(checkpoints, archive_solved, s));
    bw_broadcast(everyone, &s->solved, sizeof s->solved);
    s->progress = bw_progress_start(everyone->context,
                                    (double)s->solved / bw_frequency_count(&s->harvest.band));
    return bw_start_solving(checkpoints, name_position(s).text);
}

static bw_status save_if_due(solver *s) {
    bw_checkpoints *checkpoints = &s->results->checkpoints;
    const bw_wish wish = (bw_wish)bw_max_of(
        &s->model->division->everyone, bw_checkpoint_wish(checkpoints, SECONDS_PER_CHECKPOINT));
    if (wish == BW_GO_ON)
        return BW_OK;
    bw_pictures_collect(&s->harvest.pictures);
    return bw_save_checkpoint(checkpoints, wish, name_position(s).text, archive_solved, s);
}

/* In each round every group solves one frequency. Neighbouring ones cost about the same. */
static bw_status solve(void *state, bw_results *results) {
    solver *s = state;
    const bw_division *division = s->model->division;
    const bw_index count = bw_frequency_count(&s->harvest.band);
    s->results = results;
    BW_TRY(start(s));
    if (s->session.started)
        bw_set_blas_threads(s->plan.threads);
    while (s->solved < count) {
        const bw_index first = s->solved;
        BW_TRY(bw_agree_among_groups(division, solve_frequency(s, first + division->peers.rank)));
        s->solved = count - first < division->peers.size ? count : first + division->peers.size;
        bw_harvest_gather(&s->harvest, first, s->solved, &results->traces);
        show_progress(s, s->solved - 1, s->harvest.tallies[s->solved - 1].outcome.convergence);
        if (s->solved < count)
            BW_TRY(save_if_due(s));
    }
    return bw_agree_among_groups(division, bw_harvest_finish(&s->harvest, results));
}

static void report_frequencies(const solver *s, bw_json *json) {
    const char *steps = steps_of(&s->model->input->solver);
    bw_outcome total = {{0, 0}, 0, 0, 0};
    double iterations = 0;
    bw_json_open(json, "frequencies", '[');
    for (bw_index k = 0; k < bw_frequency_count(&s->harvest.band); k++) {
        bw_json_open(json, NULL, '{');
        bw_json_number(json, "frequency", bw_hertz(&s->harvest.band, k));
        if (k < s->solved) {
            const bw_outcome *outcome = &s->harvest.tallies[k].outcome;
            bw_json_number(json, steps, outcome->convergence.iterations);
            bw_json_number(json, "residual", outcome->convergence.residual);
            bw_json_number(json, "tolerance", s->tolerances[k]);
            bw_json_number(json, "seconds", s->harvest.tallies[k].seconds);
            iterations += outcome->convergence.iterations;
            total.matrix_seconds += outcome->matrix_seconds;
            total.factor_seconds += outcome->factor_seconds;
            total.iteration_seconds += outcome->iteration_seconds;
        }
        bw_json_close(json, '}');
    }
    bw_json_close(json, ']');
    if (!s->solved)
        return;
    bw_json_number(json, steps, iterations);
    bw_json_number(json, "matrix_seconds", total.matrix_seconds);
    bw_json_number(json, "factor_seconds", total.factor_seconds);
    bw_json_number(json, "iteration_seconds", total.iteration_seconds);
}

static void report(const void *state, bw_json *json) {
    const solver *s = state;
    bw_json_text(json, "element", bw_optional(s->model->input->solver.node, "element")->text);
    bw_json_number(json, "groups", s->model->division->peers.size);
    s->method->report(s->plan.state, json);
    bw_json_number(json, "period", s->harvest.band.period);
    bw_json_number(json, "damping", s->harvest.band.damping);
    report_frequencies(s, json);
}

static void release(void *state) {
    solver *s = state;
    bw_synthesiser_destroy(&s->harvest.synthesiser);
    if (s->plan.state && s->method->release)
        s->method->release(s->plan.state);
    bw_session_end(&s->session);
    bw_set_blas_threads(1);
}

const bw_solver bw_frequency_solver = {.domain = "frequency",
                                       .objection = objection,
                                       .foresee = bw_foresee_frequency,
                                       .tighten = bw_tighten_frequency,
                                       .count_groups = count_groups,
                                       .weigh = weigh,
                                       .plan = plan,
                                       .solve = solve,
                                       .report = report,
                                       .release = release};
