#include "base/memory.h"
#include "base/threads.h"
#include "case/sections.h"
#include "element/basis.h"

#include <string.h>

/* The least tolerances that rounding lets each precision reach on any mesh. */
static const double least_tolerance[] = {[BW_SINGLE] = 1e-5, [BW_DOUBLE] = 1e-13};

/* Below the finest, single precision and the budget's own sums would have to be counted too. */
#define USUAL_ACCURACY 0.01
#define FINEST_ACCURACY 1e-4
#define ROUGHEST_ACCURACY 0.5

static int choose(bw_context *context, bw_node *mapping, const char *key, const char *fallback,
                  const char *words) {
    return bw_as_choice(context, bw_defaulted(context, mapping, key, fallback), words, NULL);
}

/* NULL if the key is "auto", as it is by default. */
static bw_node *unless_auto(bw_context *context, bw_node *mapping, const char *key) {
    bw_node *node = bw_defaulted(context, mapping, key, "auto");
    return bw_is_auto(node) ? NULL : node;
}

static int read_degree(bw_context *context, bw_node *mapping, int most) {
    bw_node *node = bw_defaulted(context, mapping, "degree", "4");
    const int degree = bw_as_count(context, node);
    if (degree > most)
        bw_refuse(context, node, "%d is out of range; it must be from 1 to %d", degree, most);
    return degree;
}

static void read_frequencies(bw_context *context, bw_node *node, bw_solver_choice *solver) {
    if (!node || bw_is_auto(node))
        return;
    if (node->kind == BW_SCALAR) {
        solver->frequency_count = bw_as_count(context, node);
        return;
    }
    if (node->kind == BW_LIST)
        bw_refuse(
            context, node,
            "traces need evenly spaced frequencies; give their number, or {count: 70, max: 1e6}. "
            "Single frequencies go in record.spectra");
    node = bw_as_mapping(context, node, "count max damping", NULL);
    solver->frequency_count = bw_as_count(context, bw_optional(node, "count"));
    solver->max_frequency = bw_as_number(context, bw_optional(node, "max"), "Hz", BW_POSITIVE);
    solver->damping = bw_as_number(context, bw_optional(node, "damping"), "1/s", BW_POSITIVE);
}

static void read_iteration(bw_context *context, bw_node *node, bw_solver_choice *solver) {
    solver->rank_subdomains = choose(context, node, "subdomain", "cell", "cell rank");
    solver->accelerated = !choose(context, node, "acceleration", "krylov", "krylov none");
    if (solver->accelerated)
        bw_forbid(context, node, "relaxation", "unless acceleration is none");
    else
        solver->relaxation = bw_number_or(context, node, "relaxation", "1", BW_POSITIVE, 0.95);
    if (solver->relaxation > 1)
        bw_refuse(context, bw_optional(node, "relaxation"), "must be above 0 and at most 1");
    solver->max_sweeps = bw_as_count(context, unless_auto(context, node, "max_sweeps"));
}

/* Before the tolerance gets its usual value. One that is given holds at every frequency, and so
 * does one that was lowered for the sake of a weak signal. */
static void read_shortcuts(bw_context *context, bw_node *node, const char *obstacle,
                           bw_solver_choice *solver) {
    solver->start = BW_FROM_ZERO;
    if (obstacle) {
        bw_forbid(context, node, "start weighting", obstacle);
        return;
    }
    solver->start = (bw_start)choose(context, node, "start", "auto", "auto predicted zero");
    bw_node *tolerance = bw_optional(node, "tolerance");
    const bool even =
        tolerance && (!tolerance->defaulted || bw_as_number(context, tolerance, "1", BW_FRACTION) <
                                                   least_tolerance[BW_SINGLE]);
    solver->weighted =
        choose(context, node, "weighting", even ? "none" : "spectrum", "none spectrum");
}

/* PETSc's residual is that of a second-order equation, and leaves a larger error than a sweep's. */
static void read_tolerance(bw_context *context, bw_node *node, bool sweeps_cells,
                           bw_solver_choice *solver) {
    solver->tolerance = bw_number_or(context, node, "tolerance", "1", BW_FRACTION,
                                     solver->linear_solver == BW_RED_BLACK ? 1e-4 : 1e-6);
    if (solver->tolerance > 1e-2)
        bw_warn(context, "%s: the traces will be off by several per cent or more",
                bw_node_place(bw_optional(node, "tolerance")).text);
    const bool single = sweeps_cells && solver->tolerance >= least_tolerance[BW_SINGLE];
    solver->precision = (bw_precision)choose(context, node, "precision",
                                             single ? "single" : "double", "single double");
    if (solver->precision == BW_SINGLE && !sweeps_cells)
        bw_refuse(context, bw_optional(node, "precision"),
                  "this solver works in double precision only; remove the key");
    if (solver->tolerance < least_tolerance[solver->precision])
        bw_refuse(context, bw_optional(node, "tolerance"),
                  "%g is beyond %s precision; use %g or more%s", solver->tolerance,
                  solver->precision == BW_SINGLE ? "single" : "double",
                  least_tolerance[solver->precision],
                  solver->precision == BW_SINGLE ? ", or precision: double" : "");
}

/* Each entry is split at its spaces, unless it is a value that stands alone. */
static bw_status read_petsc_options(bw_context *context, bw_node *list, bw_solver_choice *solver) {
    for (const bw_node *entry = bw_as_list(context, list); entry; entry = entry->next) {
        char *rest = bw_copy_text(context, bw_as_text(context, entry));
        for (const char *gaps = rest && *rest == '-' ? " \t\n" : ""; rest;) {
            char *word = strsep(&rest, gaps);
            if (!*word)
                continue;
            const int count = solver->option_count;
            if (*word != '-' && (!count || *solver->options[count - 1] != '-'))
                return BW_REFUSE(
                    context, entry,
                    "'%s' is no option, nor the value of one; options start with a dash", word);
            if (!strncmp(word, "--", 2) || !strcmp(word, "-o"))
                return BW_REFUSE(context, entry,
                                 "PETSc has no option '%s'; put biotwave's own before the --",
                                 word);
            BW_GROW(context, solver->options, count);
            solver->options[solver->option_count++] = word;
        }
    }
    return context->status;
}

static void read_element(bw_context *context, bw_node *node, bw_solver_choice *solver) {
    solver->element = (bw_element_kind)choose(context, node, "element", "nonconforming",
                                              "nonconforming sipg iipg nipg");
    if (solver->element == BW_NONCONFORMING) {
        bw_forbid(context, node, "degree penalty", "on the nonconforming element");
        return;
    }
    solver->degree = read_degree(context, node, BW_MAX_PENALTY_DEGREE);
    solver->penalty =
        bw_as_number(context, unless_auto(context, node, "penalty"), "1", BW_POSITIVE);
    if (solver->penalty > 1e7)
        bw_refuse(
            context, bw_optional(node, "penalty"),
            "this would drown the solution in rounding; it is a multiple of the modulus, such "
            "as 1000, not a number of Pa");
}

static bw_status read_frequency_solver(bw_context *context, bw_node *node, bw_case *input) {
    bw_solver_choice *solver = &input->solver;
    bw_forbid(context, node, BW_TIME_KEYS, "in the frequency domain");
    read_element(context, node, solver);
    const bw_node *linear = bw_optional(node, "linear_solver");
    if (linear && linear->kind == BW_SCALAR &&
        (!strcmp(linear->text, "mumps") || !strcmp(linear->text, "krylov")))
        bw_refuse(context, linear, "that is one of PETSc's methods; write method: %s",
                  linear->text);
    solver->linear_solver = (bw_linear_solver)choose(context, node, "linear_solver", "red-black",
                                                     "red-black petsc tridiagonal");
    if (solver->linear_solver != BW_RED_BLACK)
        bw_forbid(context, node, BW_ITERATION_KEYS,
                  solver->element == BW_NONCONFORMING ? "unless linear_solver is red-black"
                                                      : "on this element");
    else if (solver->element != BW_NONCONFORMING)
        bw_refuse(context, bw_optional(node, "linear_solver"),
                  "red-black solves the nonconforming element only; use petsc");
    else
        read_iteration(context, node, solver);
    const bool sweeps_cells = solver->linear_solver == BW_RED_BLACK && !solver->rank_subdomains;
    if (sweeps_cells)
        solver->plain_kernel = choose(context, node, "kernel", "vector", "vector plain");
    else
        bw_forbid(context, node, "kernel", "on this solver");
    if (solver->linear_solver == BW_PETSC)
        solver->method =
            (bw_petsc_method)choose(context, node, "method", "auto", "auto mumps krylov");
    else
        bw_forbid(context, node, solver->rank_subdomains ? "method" : "method petsc_options",
                  "unless linear_solver is petsc");
    if (solver->linear_solver == BW_TRIDIAGONAL && solver->threads > 1)
        bw_forbid(context, node, "threads", "on the tridiagonal LU");
    read_shortcuts(context, node,
                   !sweeps_cells || !solver->accelerated
                       ? "unless red-black has subdomain: cell and acceleration: krylov"
                   : input->record.node && !input->record.samples ? "without a record.duration"
                                                                  : NULL,
                   solver);
    read_tolerance(context, node, sweeps_cells, solver);
    solver->groups = bw_as_count(context, unless_auto(context, node, "groups"));
    if (input->record.node && !input->record.samples)
        bw_forbid(context, node, "frequencies", "without a record.duration");
    else
        read_frequencies(context, bw_defaulted(context, node, "frequencies", "auto"), solver);
    return read_petsc_options(context, bw_optional(node, "petsc_options"), solver);
}

static void read_fit(bw_context *context, bw_node *node, bw_solver_choice *solver) {
    node = bw_as_mapping(context, node, "band tolerance", NULL);
    bw_read_band(context, bw_optional(node, "band"), solver->fit_band);
    solver->fit_tolerance = bw_as_number(context, bw_optional(node, "tolerance"), "1", BW_FRACTION);
}

static bw_status read_time_solver(bw_context *context, bw_node *node, bw_solver_choice *solver) {
    bw_forbid(context, node, BW_FREQUENCY_KEYS, "in the time domain");
    solver->scheme = (bw_scheme)choose(context, node, "scheme", "ader", "ader rk2 rk4");
    solver->degree = read_degree(context, node, BW_MAX_DEGREE);
    solver->lax_friedrichs = choose(context, node, "flux", "upwind", "upwind lax-friedrichs");
    solver->time_step =
        bw_as_number(context, unless_auto(context, node, "time_step"), "s", BW_POSITIVE);
    read_fit(context, bw_optional(node, "fit"), solver);
    solver->local_steps = choose(context, node, "local_time_stepping", "false", "false true");
    if (solver->local_steps && solver->scheme != BW_ADER)
        bw_refuse(context, bw_optional(node, "local_time_stepping"),
                  "only scheme: ader takes local steps; change either");
    solver->precision = (bw_precision)choose(context, node, "precision", "single", "single double");
    solver->plain_kernel = choose(context, node, "kernel", "vector", "vector plain");
    return context->status;
}

/* The default is not written into the case: one that is given is also the misfit to warn of. */
static void read_wanted_accuracy(bw_context *context, bw_node *node, bw_solver_choice *solver) {
    solver->accuracy_given = node;
    solver->accuracy = node ? bw_as_number(context, node, "1", BW_POSITIVE) : USUAL_ACCURACY;
    if (node && (solver->accuracy < FINEST_ACCURACY || solver->accuracy > ROUGHEST_ACCURACY))
        bw_refuse(context, node,
                  "%g is out of range; give a misfit from %g %% to %g %%, as a fraction or with "
                  "its sign, such as 0.01 or 1 %%",
                  solver->accuracy, 100 * FINEST_ACCURACY, 100 * ROUGHEST_ACCURACY);
}

bw_status bw_check_solver_keys(bw_context *context, bw_case *input) {
    bw_solver_choice *solver = &input->solver;
    const bw_node *node =
        bw_as_mapping(context, bw_defaulted(context, input->root, "solver", "{}"),
                      "accuracy domain degree precision kernel memory threads " BW_FREQUENCY_KEYS
                      " " BW_TIME_KEYS,
                      NULL);
    solver->revision = BW_PRESENT_REVISION;
    read_wanted_accuracy(context, bw_optional(node, "accuracy"), solver);
    solver->memory = bw_as_number(context, bw_optional(node, "memory"), "B", BW_POSITIVE);
    if (solver->memory > 0 && solver->memory < 1e6)
        bw_refuse(context, bw_optional(node, "memory"), "give bytes for each rank, such as 4e9");
    return context->status;
}

bw_status bw_read_solver(bw_context *context, const bw_solver_defaults *defaults, bw_node *node,
                         bw_case *input) {
    bw_solver_choice *solver = &input->solver;
    solver->node = node;
    solver->named = bw_has_any(node, "element linear_solver degree " BW_TIME_KEYS);
    bw_node *threads = bw_optional(node, "threads");
    solver->threads = bw_is_auto(threads) ? 0 : bw_as_count(context, threads);
    if (solver->threads > BW_MAX_THREADS)
        bw_refuse(context, threads, "a rank takes at most %d; use more ranks", BW_MAX_THREADS);
    bw_fill_in_method(context, defaults, node, input);
    solver->in_time = choose(context, node, "domain", "frequency", "frequency time");
    return solver->in_time ? read_time_solver(context, node, solver)
                           : read_frequency_solver(context, node, input);
}
