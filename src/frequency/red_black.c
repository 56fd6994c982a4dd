/* The nonconforming element by the red-black iteration, with each cell a subdomain. */
#include "base/memory.h"
#include "base/system.h"
#include "frequency/iteration.h"
#include "frequency/nonconforming.h"

#include <math.h>

/* Up to this many ranks share a node, where a halo costs less than groups would waste by waiting;
 * and with this many cells each, a halo is a small part of a sweep on any network. */
enum { LEAST_RANKS = 8, CELLS_PER_RANK = 16000 };

/* With fewer, too many of a thread's cells are next to another's. */
enum { CELLS_PER_THREAD = 8000 };

/* So many solutions give most of the gain, and keep a cell with its own matrix under 4 kB. */
enum { LEAN_DEPTH = 3 };

typedef struct {
    const bw_model *model;
    bw_sweeper sweeper;
    bw_taps taps;
    bw_iteration iteration;
    int depth;    /* of the histories */
    double kinds; /* summed over the ranks */
} method;

static bw_phrase objection(const bw_model *model) {
    const bw_case *input = model->input;
    bw_phrase reason = bw_object_to_element(model);
    if (bw_is_periodic(input) && !*reason.text)
        bw_append(&reason,
                  "%s: the case has periodic boundaries, which sweeps over cells do not take; use "
                  "linear_solver: petsc, or domain: time",
                  bw_node_place(input->solver.node).text);
    return reason;
}

/* As if every cell had a matrix of its own. */
static bw_sketch sketch(const bw_model *model) {
    const double cells = (double)model->mesh.whole.cells;
    return (bw_sketch){cells * pow(bw_cell_width(bw_layout_of(model)), 2) * sizeof(double complex),
                       (int)fmax(LEAST_RANKS, cells / CELLS_PER_RANK), INT32_MAX};
}

static bool has_more_matrices_than_values(const method *m) {
    return bw_sum_of(m->model->team, (double)bw_matrix_bytes(&m->sweeper) -
                                         (double)bw_vector_bytes(&m->sweeper)) >= 0;
}

/* Shots gain from sharing a sweep where it reads more of matrices than of values. */
static int shots_per_sweep(const method *m, double other_bytes) {
    const bw_model *model = m->model;
    if (!model->input->solver.accelerated || !has_more_matrices_than_values(m))
        return 1;
    int shots = model->input->shot_count < BW_MOST_SHOTS ? model->input->shot_count : BW_MOST_SHOTS;
    while (shots > 1 &&
           !bw_fits(model, bw_memory_need(model, other_bytes + 1.2 * (double)bw_iteration_bytes(
                                                                         &m->sweeper, shots, 1))))
        shots--;
    return shots;
}

/* Each shot keeps solutions of its own, so with many shots that must be asked for. */
static int depth_of_history(const method *m, double other_bytes, bw_index frequencies) {
    const bw_model *model = m->model;
    const bw_start start = model->input->solver.start;
    const int groups = model->division->peers.size;
    const int most = has_more_matrices_than_values(m) ? LEAN_DEPTH : BW_MOST_SOLUTIONS;
    const int depth = (int)fmax(1, fmin(most, ceil((double)frequencies / groups)));
    if (start != BW_EITHER_START)
        return start == BW_PREDICTED ? depth : 1;
    const double bytes = (double)bw_iteration_bytes(&m->sweeper, m->sweeper.most_shots, depth);
    return model->input->shot_count <= BW_MOST_SHOTS &&
                   bw_fits(model, bw_memory_need(model, other_bytes + 1.2 * bytes))
               ? depth
               : 1;
}

static bw_status plan(const bw_model *model, bw_index series, bw_session *session,
                      bw_plan *result) {
    const bw_solver_choice *choice = &model->input->solver;
    method *m;
    (void)session;
    BW_NEW(model->team->context, m, 1);
    result->state = m;
    m->model = model;
    BW_TRY(bw_choose_threads(model, CELLS_PER_THREAD, &result->threads));
    BW_TRY(bw_sweeper_plan(model, result->threads, &m->sweeper));
    BW_TRY(bw_find_taps(model, &m->sweeper.kinds, m->sweeper.schedule.place_of, result->threads,
                        &m->taps));
    m->kinds = bw_sum_of(model->team, m->sweeper.kinds.catalogue.count);
    result->bytes += (double)bw_matrix_bytes(&m->sweeper);
    m->sweeper.most_shots = shots_per_sweep(m, result->bytes);
    m->depth = depth_of_history(m, result->bytes, series);
    result->bytes += (double)bw_iteration_bytes(&m->sweeper, m->sweeper.most_shots, m->depth);
    bw_describe_element(result);
    bw_append(&result->description, "%s red-black iteration in %d colours and %s precision",
              choice->accelerated ? "accelerated" : "relaxed", model->mesh.whole.colours,
              choice->precision == BW_SINGLE ? "single" : "double");
    if (m->sweeper.most_shots > 1)
        bw_append(&result->description, ", %d shots to a sweep", m->sweeper.most_shots);
    if (choice->start == BW_PREDICTED)
        bw_append(&result->leaner, "start: zero, or ");
    if (choice->precision == BW_DOUBLE)
        bw_append(&result->leaner, "precision: single, or ");
    return BW_OK;
}

static bw_status prepare(void *state) {
    method *m = state;
    BW_TRY(bw_sweeper_allocate(&m->sweeper));
    return bw_iteration_create(&m->sweeper, &m->taps, m->depth, &m->iteration);
}

static bw_status refuse_unconverged(const method *m, bw_convergence reached) {
    const bw_solver_choice *choice = &m->model->input->solver;
    const char *remedy = "raise solver.max_sweeps";
    if (bw_may_continue(&m->iteration, reached) || !(reached.residual < 100))
        remedy = !choice->accelerated ? "lower solver.relaxation, or use acceleration: krylov"
                 : creal(m->taps.tone->media->s) == 0 ? "use linear_solver: petsc for spectra"
                 : choice->precision == BW_SINGLE
                     ? "set solver.precision to double"
                     : "raise solver.tolerance or solver.frequencies.damping";
    return BW_FAIL(m->model->team->context, BW_SOLVER_FAILED,
                   "the iteration did not converge: the residual is %.2g after %d sweeps, and the "
                   "tolerance %g; %s%s",
                   reached.residual, reached.iterations, m->taps.tone->tolerance, remedy,
                   bw_has_layers(m->model) ? "; or raise the PML's 'reflection' tenfold" : "");
}

static bw_status solve(void *state, bw_tone *tone) {
    method *m = state;
    const bw_case *input = m->model->input;
    bw_outcome *outcome = &tone->outcome;
    const double started = bw_seconds();
    BW_TRY(bw_sweeper_tune(&m->sweeper, tone->media));
    BW_TRY(bw_tune_taps(&m->taps, tone));
    outcome->matrix_seconds = bw_seconds() - started;
    for (int first = 0; first < input->shot_count; first += m->sweeper.most_shots) {
        const int count = (int)fmin(m->sweeper.most_shots, input->shot_count - first);
        const double begun = bw_seconds();
        bw_iterate(&m->iteration, first, count);
        outcome->iteration_seconds += bw_seconds() - begun;
        for (int k = 0; k < count; k++) {
            const bw_convergence reached = m->iteration.trials[k].progress;
            if (!(reached.residual <= tone->tolerance))
                return refuse_unconverged(m, reached);
            bw_add_convergence(&outcome->convergence, reached);
        }
        bw_read_solutions(&m->iteration, count);
    }
    return BW_OK;
}

static void report(const void *state, bw_json *json) {
    const method *m = state;
    bw_json_text(json, "linear_solver", "red-black");
    bw_json_number(json, "colours", m->model->mesh.whole.colours);
    bw_json_number(json, "unknowns_per_cell", bw_cell_width(m->sweeper.kinds.layout));
    bw_json_number(json, "scattering_matrices", m->kinds);
    bw_json_number(json, "patch_defect", m->sweeper.kinds.patch_defect);
    bw_json_number(json, "solutions_kept", m->depth);
    bw_json_number(json, "shots_per_sweep", m->sweeper.most_shots);
}

const bw_method bw_red_black_method = {objection, sketch, plan, prepare, solve, report, NULL};
