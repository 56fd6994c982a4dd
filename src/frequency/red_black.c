#include "frequency/red_black.h"

#include "base/memory.h"
#include "base/system.h"
#include "frequency/iteration.h"
#include "frequency/pictures.h"
#include "output/progress.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    bw_convergence convergence;
    double seconds;
} outcome;

typedef struct {
    const bw_model *model;
    bw_band band;
    bw_sweeper sweeper;
    bw_taps taps;
    bw_iteration iteration;
    bw_pictures pictures;
    bw_synthesiser synthesiser; /* on rank 0 */
    bw_sample *samples;
    double complex *spectra[BW_FIELDS]; /* on rank 0: [receiver][component][frequency] */
    outcome *outcomes;
    bw_index solved;
    double kinds;                             /* summed over the ranks */
    double matrix_seconds, iteration_seconds; /* on this rank */
    bw_progress progress;
} solver;

static bw_phrase objection(const bw_model *model) {
    const bw_mesh_summary *mesh = &model->mesh.whole;
    const bw_case *input = model->input;
    bw_phrase reason = {""};
    for (bw_shape shape = 0; shape < BW_SHAPES && !*reason.text; shape++)
        if (mesh->cells_of_shape[shape] && !bw_is_tensor_shape(shape))
            bw_append(&reason,
                      "%s: the mesh has %" PRId64
                      " %s, but the nonconforming element takes segments, "
                      "quadrilaterals and hexahedra only; use domain: time, or in Gmsh set "
                      "Mesh.SubdivisionAlgorithm = %d",
                      bw_node_place(input->mesh.node).text, mesh->cells_of_shape[shape],
                      bw_shapes[shape].plural, mesh->dimension - 1);
    if (input->solver.needs_time && !*reason.text)
        bw_append(
            &reason,
            "%s: the case has %s, which this release has in the time domain only; use domain: time",
            bw_node_place(input->solver.node).text, input->solver.needs_time);
    if (!input->solver.accelerated && bw_has_layers(model) && !*reason.text)
        bw_append(&reason, "%s: the plain iteration diverges in a PML; use acceleration: krylov",
                  bw_node_place(bw_optional(input->solver.node, "acceleration")).text);
    return reason;
}

static double hertz(const bw_band *band, bw_index k) {
    return cimag(bw_laplace_variable(band, k)) / (2 * M_PI);
}

static bw_status plan(const bw_model *model, bw_plan *result) {
    const bw_case *input = model->input;
    solver *s;
    BW_NEW(model->team->context, s, 1);
    s->model = model;
    BW_TRY(bw_choose_band(model->team->context, input, &s->band));
    BW_TRY(bw_sweeper_plan(model, &input->solver, &s->sweeper));
    BW_TRY(bw_find_taps(&s->sweeper, &s->taps));
    s->kinds = bw_sum_of(model->team, s->sweeper.kinds.catalogue.count);
    const double spectra =
        2.0 * (double)bw_trace_bytes(input) * s->band.count / input->record.samples;
    *result = (bw_plan){.state = s,
                        .points_per_cell = 1,
                        .points_wanted = 10,
                        .layer_points_wanted = 10,
                        .clearance = 5};
    result->bytes = (double)(bw_matrix_bytes(&s->sweeper) + bw_picture_bytes(model) +
                             bw_iteration_bytes(&s->sweeper, &input->solver)) +
                    (model->team->rank ? 0 : spectra + bw_synthesiser_bytes(&s->band));
    result->bytes += bw_snapshot_work_bytes(model, 0);
    bw_append(&result->description,
              "nonconforming element, %s red-black iteration in %d colours and %s precision; %d "
              "frequencies up to %.4g Hz",
              input->solver.accelerated ? "accelerated" : "relaxed", model->mesh.whole.colours,
              input->solver.precision == BW_SINGLE ? "single" : "double", s->band.count,
              hertz(&s->band, s->band.count - 1));
    return BW_OK;
}

static void show_progress(solver *s, bw_index k, bw_convergence so_far) {
    bw_progress_report(&s->progress, (double)s->solved / s->band.count,
                       "frequency %d of %d, %.4g Hz: %d sweeps, residual %.1e", k + 1,
                       s->band.count, hertz(&s->band, k), so_far.sweeps, so_far.residual);
}

static void heartbeat(void *state, bw_convergence so_far) {
    solver *s = state;
    if (bw_progress_is_overdue(&s->progress))
        show_progress(s, s->solved, so_far);
}

static size_t signal_count(const bw_case *input, bw_field field) {
    return (size_t)input->receiver_count * (size_t)bw_trace_components(input, field);
}

static bw_status allocate(solver *s, const bw_results *results) {
    const bw_case *input = s->model->input;
    bw_context *context = s->model->team->context;
    BW_NEW(context, s->outcomes, s->band.count);
    BW_NEW(context, s->samples, input->receiver_count);
    for (bw_field field = 0; field < BW_FIELDS; field++)
        if (results->traces.values[field])
            BW_NEW(context, s->spectra[field], signal_count(input, field) * (size_t)s->band.count);
    if (s->model->team->rank == 0)
        BW_TRY(bw_synthesiser_create(context, &s->band, input->record.samples, &s->synthesiser));
    BW_TRY(bw_sweeper_allocate(&s->sweeper));
    BW_TRY(bw_iteration_create(&s->taps, &input->solver, &s->iteration));
    s->iteration.heartbeat = heartbeat;
    s->iteration.user = s;
    return bw_pictures_create(s->model, &s->pictures);
}

static bw_status refuse_unconverged(const solver *s, bw_index k, bw_convergence reached) {
    const bw_solver_choice *choice = &s->model->input->solver;
    const char *remedy = "raise solver.max_sweeps";
    if (bw_may_continue(&s->iteration, reached) || !(reached.residual < 100))
        remedy = !choice->accelerated ? "lower solver.relaxation, or use acceleration: krylov"
                 : choice->precision == BW_SINGLE
                     ? "set solver.precision to double"
                     : "raise solver.tolerance or solver.frequencies.damping";
    return BW_FAIL(
        s->model->team->context, BW_SOLVER_FAILED,
        "%s: frequency %d of %d (%.4g Hz) did not converge: the residual is %.2g after %d "
        "sweeps, and the tolerance %g; %s%s. No results were written",
        bw_node_place(choice->node).text, k + 1, s->band.count, hertz(&s->band, k),
        reached.residual, reached.sweeps, choice->tolerance, remedy,
        bw_has_layers(s->model) ? "; or raise the PML's 'reflection' tenfold" : "");
}

static void file_samples(solver *s, bw_index k) {
    const bw_case *input = s->model->input;
    for (bw_field field = 0; field < BW_FIELDS; field++) {
        const size_t components = (size_t)bw_trace_components(input, field);
        for (size_t n = 0; s->spectra[field] && n < signal_count(input, field); n++)
            s->spectra[field][n * (size_t)s->band.count + (size_t)k] =
                bw_sample_field(&s->samples[n / components], field, (int)(n % components),
                                bw_laplace_variable(&s->band, k));
    }
}

static bw_status solve_frequency(solver *s, bw_index k) {
    const bw_case *input = s->model->input;
    const double started = bw_seconds();
    BW_TRY(bw_sweeper_tune(&s->sweeper, bw_laplace_variable(&s->band, k)));
    bw_load_sources(&s->taps, bw_laplace_variable(&s->band, k));
    const double tuned = bw_seconds();
    const bw_convergence reached = bw_iterate(&s->iteration);
    s->matrix_seconds += tuned - started;
    s->iteration_seconds += bw_seconds() - tuned;
    if (!(reached.residual <= input->solver.tolerance))
        return refuse_unconverged(s, k, reached);
    bw_pictures_tune(&s->pictures, &s->band, k);
    bw_sample_solution(&s->taps, s->iteration.state.x, s->samples,
                       input->record.snapshot_count ? bw_pictures_add : NULL, &s->pictures);
    file_samples(s, k);
    s->outcomes[s->solved++] = (outcome){reached, bw_seconds() - started};
    show_progress(s, k, reached);
    return BW_OK;
}

static bw_status solve_band(solver *s, bw_results *results) {
    const bw_team *team = s->model->team;
    const bw_case *input = s->model->input;
    BW_TRY(bw_agree(team, allocate(s, results)));
    s->progress = bw_progress_start(team->context);
    for (bw_index k = 0; k < s->band.count; k++)
        BW_TRY(solve_frequency(s, k));
    for (bw_field field = 0; field < BW_FIELDS; field++)
        for (size_t n = 0; s->spectra[field] && n < signal_count(input, field); n++)
            bw_synthesise(&s->synthesiser, s->spectra[field] + n * (size_t)s->band.count,
                          results->traces.values[field] + n * (size_t)input->record.samples);
    return input->record.snapshot_count ? bw_pictures_write(&s->pictures, &results->snapshots)
                                        : BW_OK;
}

static bw_status solve(void *state, bw_results *results) {
    const bw_status status = solve_band(state, results);
    bw_synthesiser_destroy(&((solver *)state)->synthesiser);
    return status;
}

static void report(const void *state, bw_json *json) {
    const solver *s = state;
    bw_json_number(json, "colours", s->model->mesh.whole.colours);
    bw_json_number(json, "unknowns_per_cell", bw_cell_width(s->sweeper.kinds.layout));
    bw_json_number(json, "scattering_matrices", s->kinds);
    bw_json_number(json, "patch_defect", s->sweeper.kinds.patch_defect);
    bw_json_number(json, "period", s->band.period);
    bw_json_number(json, "damping", s->band.damping);
    double sweeps = 0;
    bw_json_open(json, "frequencies", '[');
    for (bw_index k = 0; k < s->band.count; k++) {
        bw_json_open(json, NULL, '{');
        bw_json_number(json, "frequency", hertz(&s->band, k));
        if (k < s->solved) {
            bw_json_number(json, "sweeps", s->outcomes[k].convergence.sweeps);
            bw_json_number(json, "residual", s->outcomes[k].convergence.residual);
            bw_json_number(json, "seconds", s->outcomes[k].seconds);
            sweeps += s->outcomes[k].convergence.sweeps;
        }
        bw_json_close(json, '}');
    }
    bw_json_close(json, ']');
    if (s->solved) {
        bw_json_number(json, "sweeps", sweeps);
        bw_json_number(json, "matrix_seconds", s->matrix_seconds);
        bw_json_number(json, "iteration_seconds", s->iteration_seconds);
    }
}

const bw_solver bw_red_black_solver = {"frequency", objection, plan, solve, report, NULL};
