#include "app/choose.h"

#include "base/memory.h"
#include "element/basis.h"
#include "frequency/solver.h"
#include "time/galerkin.h"

#include <math.h>

/* Of the accuracy: for the mesh's parts together, and for each part of the solve. */
#define MESH_SHARE 0.75
#define SOLVE_SHARE 0.4
/* Costs are known roughly, and like cases should get like solvers. So a later family must be this
 * many times cheaper than an earlier one. */
#define CHEAPER 3.0
/* Where nothing reaches the accuracy, a dearer method must lower the misfit by this factor. */
#define BETTER 1.25
/* Without a given accuracy, no run of seconds becomes one of hours: a method is passed over if it
 * takes so many seconds of a core, and so many times as long as the first family's cheapest. */
#define LONG_RUN 300.0
#define FAR_DEARER 30.0
#define MOST_PERIODS 1e6

const bw_solver *bw_solver_for(const bw_solver_choice *choice) {
    return choice->in_time ? &bw_galerkin_solver : &bw_frequency_solver;
}

typedef struct {
    const bw_model *model;
    const bw_case *input; /* whose solver has not been read */
    bw_estimator estimator;
    bw_census census;
    double memory, longest; /* bytes and seconds that a method may take */
} chooser;

/* A method that is being considered. */
typedef struct {
    bw_solver_defaults defaults;
    bw_case input; /* with that method */
    bw_method_errors errors;
    bw_ledger *ledger;
    double misfit; /* from the mesh; NaN until it is estimated */
} trial;

/* Reads a copy of the solver's keys with the trial's defaults, and says nothing. */
static bw_status foresee(const chooser *c, const bw_node *keys, trial *t) {
    bw_context *context = c->model->team->context;
    FILE *log = context->log;
    bw_node *root;
    BW_NEW(context, root, 1);
    root->kind = BW_MAPPING;
    bw_node *node = bw_node_add(context, root, "solver", BW_MAPPING);
    BW_TRY(node ? bw_node_copy(context, node, keys) : BW_NO_RESOURCE);
    t->input = *c->input;
    t->misfit = NAN;
    context->log = NULL;
    const bw_status status = bw_read_solver(context, &t->defaults, node, &t->input);
    context->log = log;
    BW_TRY(status);
    return bw_solver_for(&t->input.solver)->foresee(c->model, &t->input, &c->census, &t->errors);
}

static bw_status open_trial(const chooser *c, const bw_node *keys, const bw_method_family *family,
                            int degree, trial *t) {
    t->defaults = family->defaults;
    if (family->highest_degree)
        bw_add_solver_default(&t->defaults, "degree", bw_phrase_number(degree).text, NULL);
    return foresee(c, keys, t);
}

/* A PML's echo depends on the degree too. */
static bw_status estimate_mesh(const chooser *c, double cell_scale, trial *t) {
    double echo = 0;
    BW_NEW(c->model->team->context, t->ledger, 1);
    BW_TRY(bw_estimate(&c->estimator, &t->errors, cell_scale, BW_PARTS_OF_THE_MESH, t->ledger));
    for (int side = 0; side < BW_MAX_FACES; side++)
        if (c->estimator.sides[side].kind == BW_PML)
            echo = fmax(echo, t->errors.layer_echo(&t->errors,
                                                   c->estimator.sides[side].cells / cell_scale));
    t->misfit = hypot(bw_total_of(&c->estimator, t->ledger, BW_PARTS_OF_THE_MESH).total, echo);
    return BW_OK;
}

static bool is_affordable(const chooser *c, const trial *t) {
    return t->errors.bytes <= c->memory && t->errors.seconds <= c->longest;
}

static bool is_enough(const chooser *c, const trial *t) {
    return t->misfit <= MESH_SHARE * c->input->solver.accuracy;
}

/* The lowest degree that is enough, or else the one beyond which little is gained. */
static bw_status best_of_family(const chooser *c, const bw_node *keys,
                                const bw_method_family *family, trial *best) {
    trial next;
    int degree = family->highest_degree ? family->usual_degree : 1;
    BW_TRY(open_trial(c, keys, family, degree, best));
    while (degree > 1 && !is_affordable(c, best))
        BW_TRY(open_trial(c, keys, family, --degree, best));
    BW_TRY(estimate_mesh(c, 1, best));
    const int step = is_enough(c, best) ? -1 : 1;
    for (degree += step; degree >= 1 && degree <= family->highest_degree; degree += step) {
        BW_TRY(open_trial(c, keys, family, degree, &next));
        if (!is_affordable(c, &next))
            break;
        BW_TRY(estimate_mesh(c, 1, &next));
        if (is_enough(c, &next) || (step > 0 && BETTER * next.misfit < best->misfit))
            *best = next;
        if (is_enough(c, &next) == (step > 0))
            break;
    }
    return BW_OK;
}

static bool is_preferred(const chooser *c, const trial *later, const trial *earlier) {
    if (is_affordable(c, later) != is_affordable(c, earlier))
        return is_affordable(c, later);
    if (!is_affordable(c, later))
        return later->errors.bytes < earlier->errors.bytes;
    if (is_enough(c, earlier))
        return is_enough(c, later) && CHEAPER * later->errors.seconds < earlier->errors.seconds;
    return is_enough(c, later) || BETTER * later->misfit < earlier->misfit;
}

static bw_status best_of_all(chooser *c, const bw_node *keys, const bw_open_methods *open,
                             trial *best) {
    BW_TRY(best_of_family(c, keys, &open->families[0], best));
    if (!c->input->solver.accuracy_given)
        c->longest = fmax(LONG_RUN, FAR_DEARER * best->errors.seconds);
    for (const bw_method_family *family = open->families + 1; family < open->families + open->count;
         family++) {
        trial other;
        BW_TRY(open_trial(c, keys, family, 1, &other));
        if (is_enough(c, best) && is_affordable(c, best) &&
            CHEAPER * other.errors.seconds >= best->errors.seconds)
            continue;
        BW_TRY(best_of_family(c, keys, family, &other));
        if (is_preferred(c, &other, best))
            *best = other;
    }
    return BW_OK;
}

/* The reason goes with the last key that was chosen for it. */
static void give_reason(const chooser *c, const bw_open_methods *open, trial *best) {
    bw_solver_default *last = &best->defaults.entries[best->defaults.count - 1];
    const double percent = 100 * c->input->solver.accuracy;
    if (open->count == 1 && !open->families->highest_degree)
        return;
    last->why = (bw_phrase){""};
    bw_append(&last->why,
              is_enough(c, best) ? "that is the cheapest way to %.3g %%"
                                 : "that comes nearest to %.3g %% on these cells, in the memory "
                                   "and time that it is worth",
              percent);
}

/* A part's greatest value may be at another trace than the greatest total. */
static bw_budget greatest_parts(const chooser *c, const bw_ledger *ledger) {
    bw_budget greatest = {0};
    for (int part = 0; part < BW_BUDGET_PARTS; part++)
        greatest.part[part] = bw_total_of(&c->estimator, ledger, 1U << part).total;
    return greatest;
}

/* No part need be far smaller than what the mesh leaves. A restart keeps its tolerances. */
static bw_status tighten(const chooser *c, const bw_node *keys, trial *best) {
    const int before = best->defaults.count;
    BW_TRY(bw_estimate(&c->estimator, &best->errors, 1, BW_PARTS_OF_THE_SOLVE, best->ledger));
    if (c->input->solver.resumed.revision)
        return BW_OK;
    const bw_budget parts = greatest_parts(c, best->ledger);
    bw_solver_for(&best->input.solver)
        ->tighten(&best->input, &parts, SOLVE_SHARE * fmax(c->input->solver.accuracy, best->misfit),
                  &best->defaults);
    if (best->defaults.count == before)
        return BW_OK;
    const double misfit = best->misfit;
    BW_TRY(foresee(c, keys, best));
    best->misfit = misfit;
    return bw_estimate(&c->estimator, &best->errors, 1, BW_PARTS_OF_THE_SOLVE, best->ledger);
}

/* By the secant method in the logarithms, from the method's order. */
static bw_status find_cell_scale(const chooser *c, trial t, double *scale) {
    const double aim = MESH_SHARE * c->input->solver.accuracy;
    double order = fmax(2, t.errors.degree + 1);
    *scale = 1;
    for (int round = 0; round < 4 && t.misfit > aim; round++) {
        const double before = t.misfit, step = fmin(0.95, pow(0.8 * aim / before, 1 / order));
        *scale *= step;
        BW_TRY(estimate_mesh(c, *scale, &t));
        order = fmin(2 * order, fmax(2, log(t.misfit / before) / log(step)));
    }
    return BW_OK;
}

/* The choice that the case would get without its solver's keys. */
static bw_status find_other_method(chooser *c, const trial *own, bw_phrase *method) {
    bw_node root = {.kind = BW_MAPPING}, keys = {.kind = BW_MAPPING, .file = c->input->root->file};
    bw_case bare = *c->input;
    trial best;
    bare.root = &root;
    const bw_open_methods open = bw_find_open_methods(&c->model->mesh.whole, &bare);
    c->longest = INFINITY;
    BW_TRY(best_of_all(c, &keys, &open, &best));
    const bw_solver_choice *found = &best.input.solver, *now = &own->input.solver;
    if (best.misfit > c->input->solver.accuracy || !is_affordable(c, &best) ||
        (found->in_time == now->in_time && found->degree == now->degree))
        return BW_OK;
    bw_append(method, "solver: {");
    for (int k = 0; k < best.defaults.count; k++)
        bw_append(method, "%s%s: %s", k ? ", " : "", best.defaults.entries[k].key,
                  best.defaults.entries[k].value.text);
    bw_append(method, "}");
    return BW_OK;
}

static bw_status assess(chooser *c, const trial *chosen, bw_assessment *assessment) {
    BW_TRY(bw_estimate(&c->estimator, &chosen->errors, 1, BW_PARTS_OF_THE_MODEL, chosen->ledger));
    assessment->seconds = chosen->errors.seconds;
    assessment->budget = bw_total_of(&c->estimator, chosen->ledger, ~0U);
    if (assessment->budget.total <= bw_allowed_misfit(&c->input->solver) ||
        !(BW_PARTS_OF_THE_MESH >> bw_largest_part(&assessment->budget) & 1))
        return BW_OK;
    BW_TRY(find_cell_scale(c, *chosen, &assessment->cell_scale));
    return find_other_method(c, chosen, &assessment->method);
}

/* The frequency solver refuses so long a record. The time solver would set out on it, and for ever.
 */
static bw_status refuse_endless_record(const chooser *c) {
    const bw_case *input = c->input;
    const double periods = input->record.duration * bw_highest_frequency(input);
    if (periods < MOST_PERIODS ||
        bw_has_any(bw_optional(input->root, "solver"), "domain degree scheme time_step"))
        return BW_OK;
    return BW_REFUSE(c->model->team->context, input->record.node,
                     "the record lasts %.3g periods of the wavelets' highest frequency; check the "
                     "units of the duration and the wavelets, or give solver.domain: time if that "
                     "is meant",
                     periods);
}

static bw_status choose(chooser *c, const bw_open_methods *open, trial *best) {
    const bw_node *keys = bw_optional(c->input->root, "solver");
    if (open->count > 1)
        BW_TRY(refuse_endless_record(c));
    c->census = bw_take_census(c->model);
    BW_TRY(open_trial(c, keys, open->families, 1, best)); /* which refuses bad keys early */
    BW_TRY(bw_open_estimator(c->model, &c->estimator));
    BW_TRY(best_of_all(c, keys, open, best));
    give_reason(c, open, best);
    return tighten(c, keys, best);
}

/* What the solver adds to the case and the model outlasts the trials and the estimator. */
bw_status bw_choose_method(bw_model *model, bw_case *input, double memory,
                           bw_solver_defaults *defaults, bw_assessment *assessment) {
    bw_context *context = model->team->context;
    const bw_open_methods open = bw_find_open_methods(&model->mesh.whole, input);
    const bw_case unread = *input;
    chooser c = {.model = model, .input = &unread, .memory = memory, .longest = INFINITY};
    trial best;
    *defaults = open.families->defaults;
    *assessment = (bw_assessment){.budget.total = NAN};
    if (bw_case_lacks(input)) {
        if (open.families->highest_degree)
            bw_add_solver_default(defaults, "degree",
                                  bw_phrase_number(open.families->usual_degree).text, NULL);
        return bw_model_fit_solver(model, defaults, input);
    }
    const uint64_t mark = bw_memory_mark(context);
    BW_TRY(choose(&c, &open, &best));
    *defaults = best.defaults;
    const uint64_t lasting = bw_memory_mark(context);
    BW_TRY(bw_model_fit_solver(model, defaults, input));
    const uint64_t fitted = bw_memory_mark(context);
    BW_TRY(assess(&c, &best, assessment));
    bw_release_since(context, fitted);
    bw_release_between(context, mark, lasting);
    return BW_OK;
}
