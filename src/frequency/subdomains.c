/* The Robin iteration with each rank's whole part as a subdomain. Like a cell, a subdomain receives
 * y on its cut faces, solves for their motion a, and sends 2 a - y. All do so at once, since parts
 * that METIS cuts have no two colours, and a rank would idle while its neighbours solved.
 *
 * Several shots form one vector, so that each sweep reads the factors once for all of them. */
#include "frequency/assembled.h"

#include <math.h>
#include <string.h>

enum { MOST_SWEEPS = 5000 };

static size_t length_of(const bw_assembly *a) {
    return (size_t)a->skeleton.cut_count * bw_crossing_size(a);
}

/* Solves the sides, with what is received added to them. */
static bw_status respond(bw_assembly *a, const double complex *received) {
    bw_convergence unused = {0, 0};
    bw_move_cuts(a, a->shots, (double complex *)received, true);
    return bw_solve_sides(&a->algebra, a->shots, &unused);
}

/* What the neighbours send, once the sides are solved. */
static void exchange(bw_assembly *a, const double complex *received, double complex *next) {
    if (length_of(a)) /* PETSc's empty vectors are NULL */
        memset(next, 0, length_of(a) * sizeof *next);
    bw_move_cuts(a, a->shots, next, false);
    for (size_t k = 0; k < length_of(a); k++)
        next[k] = 2 * next[k] - (received ? received[k] : 0);
    bw_halo_exchange(&a->halo, next);
}

static bw_status sweep(void *assembly, const double complex *received, double complex *next) {
    bw_assembly *a = assembly;
    bw_clear_sides(&a->algebra, a->shots);
    BW_TRY(respond(a, received));
    exchange(a, received, next);
    return BW_OK;
}

bw_status bw_plan_subdomains(bw_assembly *a, bw_session *session, bw_plan *plan) {
    const bw_solver_choice *choice = &a->model->input->solver;
    const bw_phrase preconditioner = bw_peek_at_option("", "pc_type");
    if (*preconditioner.text && strcmp(preconditioner.text, "none") != 0)
        return BW_FAIL(a->model->team->context, BW_BAD_INPUT,
                       "%s: the iteration between subdomains has no matrix for -pc_type; their own "
                       "solvers take -sub_pc_type",
                       session->place.text);
    a->robin =
        (bw_fixed_point){.session = session,
                         .team = a->model->team,
                         .size = (bw_index)length_of(a),
                         .map = sweep,
                         .user = a,
                         .relaxation = choice->relaxation,
                         .most_iterations = choice->max_sweeps ? choice->max_sweeps : MOST_SWEEPS,
                         .tolerance = choice->tolerance};
    plan->bytes += bw_fixed_point_bytes(&a->robin);
    return bw_fixed_point_create(&a->robin);
}

static int slot_of(const bw_assembly *a, size_t k) {
    return (int)(k % bw_crossing_size(a)) / bw_face_width(a->kinds.layout);
}

/* Each shot gets norm 1, so that a bound on the whole residual is one on each. */
static void level_shots(bw_assembly *a, double norms[BW_MOST_SIDES]) {
    for (size_t k = 0; k < length_of(a); k++)
        norms[slot_of(a, k)] += creal(a->crossing[k] * conj(a->crossing[k]));
    bw_sum(a->model->team, norms, BW_MOST_SIDES);
    for (int slot = 0; slot < BW_MOST_SIDES; slot++)
        norms[slot] = norms[slot] > 0 ? sqrt(norms[slot]) : 1;
    for (size_t k = 0; k < length_of(a); k++)
        a->crossing[k] /= norms[slot_of(a, k)];
}

bw_status bw_solve_subdomains(void *assembly, int first_shot, int count) {
    bw_assembly *a = assembly;
    double norms[BW_MOST_SIDES] = {0};
    bw_convergence reached = {0, 0};
    const char *cause;
    a->shots = count;
    if (a->model->team->size == 1)
        return bw_solve_sides(&a->algebra, count, &a->tone->outcome.convergence);
    BW_TRY(bw_solve_sides(&a->algebra, count, &reached));
    exchange(a, NULL, a->crossing);
    level_shots(a, norms);
    a->robin.listener = a->tone->listener;
    BW_TRY(bw_find_fixed_point(&a->robin, 1 / sqrt(count), a->crossing, &reached, &cause));
    if (cause)
        return BW_FAIL(
            a->model->team->context, BW_SOLVER_FAILED,
            "the iteration did not converge: %s. The residual is %.2g after %d sweeps, and "
            "the tolerance %g; %s, or use linear_solver: petsc",
            cause, reached.residual, reached.iterations, a->robin.tolerance,
            a->robin.relaxation > 0 ? "use acceleration: krylov" : "raise solver.max_sweeps");
    reached.iterations *= count;
    bw_add_convergence(&a->tone->outcome.convergence, reached);
    for (size_t k = 0; k < length_of(a); k++)
        a->crossing[k] *= norms[slot_of(a, k)];
    bw_clear_sides(&a->algebra, count);
    bw_load_assembly(a, first_shot, count);
    return respond(a, a->crossing);
}
