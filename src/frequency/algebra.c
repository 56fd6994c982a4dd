#include "frequency/algebra.h"

#include "base/memory.h"
#include "base/system.h"
#include "linear/petsc.h"
#include "linear/tridiagonal.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* MUMPS is asked for its own estimate unless a share of the guess is already too much. */
#define LEAST_SHARE 0.25
/* A shot's Krylov solve costs about as much as this many of MUMPS's operations for each entry, on
 * the 3D meshes where the two take the same time. */
#define KRYLOV_COST 3e4

enum { MANY_CELLS = 100000 };

static const char *prefix_of(const bw_solver_choice *choice) {
    return choice->rank_subdomains ? "sub_" : "";
}

bw_sketch bw_sketch_algebra(const bw_model *model, bw_system_size size) {
    const bw_solver_choice *choice = &model->input->solver;
    return (bw_sketch){bw_petsc_bytes(size, choice->method != BW_KRYLOV, model->input->shot_count),
                       choice->rank_subdomains ? INT32_MAX : 1,
                       choice->linear_solver == BW_TRIDIAGONAL ? 1 : INT32_MAX};
}

typedef struct {
    bw_algebra *algebra;
    bw_session *session;
    bw_system_size size;
    double other_bytes;
    double bytes; /* of the last attempt, on this rank */
} planner;

static bool fits(const planner *p, double bytes) {
    return bw_fits(p->algebra->model, bw_memory_need(p->algebra->model, p->other_bytes + bytes));
}

static bw_status attempt(planner *p, bool direct) {
    bw_algebra *a = p->algebra;
    const bw_case *input = a->model->input;
    const bw_team *team = a->model->team;
    bw_system_size least = p->size;
    least.factor_entries *= LEAST_SHARE;
    bw_release_algebra(a);
    a->direct = direct;
    p->bytes = bw_petsc_bytes(p->size, direct, input->shot_count) / team->size;
    if (!fits(p, bw_petsc_bytes(least, direct, input->shot_count) / team->size))
        return BW_OK;
    const bw_petsc_settings settings = {.direct = direct,
                                        .pivots = input->record.spectrum_count > 0,
                                        .dissects = input->motion.dimension == 3 ||
                                                    a->model->mesh.whole.cells > MANY_CELLS,
                                        .tolerance = input->solver.tolerance,
                                        .sides = input->shot_count,
                                        .prefix = prefix_of(&input->solver)};
    BW_TRY(bw_agree_beyond(a->pattern.team, team,
                           bw_petsc_create(p->session, &a->pattern, settings, &a->linear)));
    p->bytes = a->linear ? a->linear->bytes : p->bytes;
    return BW_OK;
}

static bw_status plan_petsc(planner *p, bool iterates_well, bw_plan *plan) {
    bw_algebra *a = p->algebra;
    const bw_case *input = a->model->input;
    const bw_solver_choice *choice = &input->solver;
    bool direct = choice->method != BW_KRYLOV;
    const bool by_options = bw_options_choose(prefix_of(choice), &direct);
    if (by_options && choice->method != BW_EITHER_METHOD &&
        direct != (choice->method == BW_MUMPS) && *bw_peek_at_option("", "pc_type").text)
        return BW_REFUSE(a->model->team->context, bw_optional(choice->node, "method"),
                         "PETSc's option -pc_type %s asks for another method; remove one of them",
                         bw_peek_at_option("", "pc_type").text);
    if (choice->method != BW_EITHER_METHOD)
        direct = choice->method == BW_MUMPS;
    const bool open = !by_options && choice->method == BW_EITHER_METHOD && !choice->rank_subdomains;
    const char *why = "";
    if (open && iterates_well &&
        p->size.factor_operations > KRYLOV_COST * input->shot_count * p->size.entries) {
        direct = false;
        why = ", since MUMPS would be slower";
    }
    BW_TRY(attempt(p, direct));
    if (open && direct && !(a->linear && fits(p, p->bytes))) {
        why = ", since MUMPS's factors would not fit in memory";
        BW_TRY(attempt(p, false));
    }
    bw_append(&plan->description, "%s%s",
              a->linear   ? bw_petsc_title(a->linear).text
              : a->direct ? "MUMPS"
                          : "a Krylov method",
              why);
    if (a->direct)
        bw_append(&plan->leaner,
                  choice->rank_subdomains ? "subdomain: cell, or " : "method: krylov, or ");
    plan->bytes += p->bytes;
    return BW_OK;
}

bw_status bw_plan_algebra(const bw_model *model, bw_session *session, bw_system_size size,
                          bool iterates_well, bw_algebra *algebra, bw_plan *plan) {
    const bw_solver_choice *choice = &model->input->solver;
    algebra->model = model;
    if (!choice->rank_subdomains)
        bw_append(&plan->description, "%" PRId64 " unknowns by ", algebra->pattern.total);
    if (choice->linear_solver != BW_TRIDIAGONAL)
        return plan_petsc(&(planner){algebra, session, size, plan->bytes, 0}, iterates_well, plan);
    algebra->direct = true;
    bw_append(&plan->description, "block-tridiagonal LU");
    return bw_tridiagonal_create(&algebra->pattern, choice->tolerance, &algebra->linear);
}

bw_status bw_prepare_algebra(bw_algebra *algebra) {
    BW_NEW(algebra->model->team->context, algebra->sides,
           (size_t)algebra->linear->most_sides * (size_t)algebra->pattern.size);
    return BW_OK;
}

void bw_report_algebra(const bw_algebra *algebra, bw_json *json) {
    const bw_solver_choice *choice = &algebra->model->input->solver;
    bw_json_text(json, "linear_solver", bw_optional(choice->node, "linear_solver")->text);
    if (choice->linear_solver == BW_PETSC)
        bw_json_text(json, "method", algebra->direct ? "mumps" : "krylov");
    if (!choice->rank_subdomains)
        bw_json_number(json, "unknowns", (double)algebra->pattern.total);
}

void bw_release_algebra(bw_algebra *algebra) {
    if (algebra->linear)
        algebra->linear->destroy(algebra->linear);
    algebra->linear = NULL;
}

void bw_clear_sides(const bw_algebra *algebra, int count) {
    memset(algebra->sides, 0,
           (size_t)count * (size_t)algebra->pattern.size * sizeof *algebra->sides);
}

bw_status bw_solve_sides(const bw_algebra *algebra, int count, bw_convergence *reached) {
    return bw_agree_beyond(algebra->pattern.team, algebra->model->team,
                           algebra->linear->solve(algebra->linear, count, algebra->sides, reached));
}

static bw_status factorise(bw_algebra *algebra, const bw_discretisation *steps, void *user,
                           bw_outcome *outcome) {
    const double started = bw_seconds();
    BW_TRY(algebra->linear->clear(algebra->linear));
    const bw_status status = steps->assemble(user);
    if (status != BW_OK && algebra->model->team->context->lonely)
        return status;
    BW_TRY(bw_agree(algebra->pattern.team, status));
    const double assembled = bw_seconds();
    BW_TRY(algebra->linear->factorise(algebra->linear));
    outcome->matrix_seconds += assembled - started;
    outcome->factor_seconds += bw_seconds() - assembled;
    return BW_OK;
}

bw_status bw_solve_tone(bw_algebra *algebra, const bw_discretisation *steps, void *user,
                        bw_tone *tone) {
    const int shots = algebra->model->input->shot_count, most = algebra->linear->most_sides;
    if (!steps->solve)
        algebra->linear->listener = tone->listener;
    BW_TRY(bw_agree_beyond(algebra->pattern.team, algebra->model->team,
                           factorise(algebra, steps, user, &tone->outcome)));
    for (int first = 0; first < shots; first += most) {
        const int count = shots - first < most ? shots - first : most;
        const double started = bw_seconds();
        bw_clear_sides(algebra, count);
        steps->load(user, first, count);
        BW_TRY(steps->solve ? steps->solve(user, first, count)
                            : bw_solve_sides(algebra, count, &tone->outcome.convergence));
        tone->outcome.iteration_seconds += bw_seconds() - started;
        steps->read(user, first, count);
    }
    return BW_OK;
}
