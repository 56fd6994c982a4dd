#include "case/sections.h"
#include "element/reference.h"

/* The least tolerances that rounding lets each precision reach on any mesh. */
static const double least_tolerance[] = {[BW_SINGLE] = 1e-5, [BW_DOUBLE] = 1e-13};

/* The keys that belong to one domain. */
static const char *const frequency_keys[] = {"element",      "linear_solver", "subdomain",
                                             "acceleration", "relaxation",    "tolerance",
                                             "max_sweeps",   "frequencies"};
static const char *const time_keys[] = {
    "scheme", "degree", "flux", "time_step", "local_time_stepping", "fit"};

static int choose(bw_context *context, bw_node *mapping, const char *key, const char *fallback,
                  const char *words, const char *unsupported) {
    return bw_as_choice(context, bw_defaulted(context, mapping, key, fallback), words, unsupported);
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
            "traces need evenly spaced frequencies; give their number, or {count: 70, max: 1e6}");
    node = bw_as_mapping(context, node, "count max damping", NULL);
    solver->frequency_count = bw_as_count(context, bw_optional(node, "count"));
    solver->max_frequency = bw_as_number(context, bw_optional(node, "max"), BW_POSITIVE);
    solver->damping = bw_as_number(context, bw_optional(node, "damping"), BW_POSITIVE);
}

static void read_iteration(bw_context *context, bw_node *node, bw_solver_choice *solver) {
    solver->accelerated = !choose(context, node, "acceleration", "krylov", "krylov none", NULL);
    if (solver->accelerated)
        bw_forbid(context, node, "relaxation", "unless acceleration is none");
    else
        solver->relaxation = bw_number_or(context, node, "relaxation", BW_POSITIVE, 0.95);
    if (solver->relaxation > 1)
        bw_refuse(context, bw_optional(node, "relaxation"), "must be above 0 and at most 1");
    const bw_node *sweeps = bw_defaulted(context, node, "max_sweeps", "auto");
    solver->max_sweeps = bw_is_auto(sweeps) ? 0 : bw_as_count(context, sweeps);

    solver->tolerance = bw_number_or(context, node, "tolerance", BW_FRACTION, 1e-4);
    if (solver->tolerance > 1e-2)
        bw_warn(context, "%s: the traces will be off by several per cent or more",
                bw_node_place(bw_optional(node, "tolerance")).text);
    const bool tight = solver->tolerance < least_tolerance[BW_SINGLE];
    solver->precision = (bw_precision)choose(context, node, "precision",
                                             tight ? "double" : "single", "single double", NULL);
    if (solver->tolerance < least_tolerance[solver->precision])
        bw_refuse(context, bw_optional(node, "tolerance"),
                  "%g is beyond %s precision; use %g or more%s", solver->tolerance,
                  solver->precision == BW_SINGLE ? "single" : "double",
                  least_tolerance[solver->precision],
                  solver->precision == BW_SINGLE ? ", or precision: double" : "");
}

static void read_frequency_solver(bw_context *context, bw_node *node, bw_solver_choice *solver) {
    choose(context, node, "element", "nonconforming", "nonconforming", "sipg iipg nipg");
    choose(context, node, "linear_solver", "red-black", "red-black", "petsc");
    choose(context, node, "subdomain", "cell", "cell", "rank");
    for (int k = 0; k < BW_COUNT(time_keys); k++)
        bw_forbid(context, node, time_keys[k], "on the red-black solver");
    read_iteration(context, node, solver);
    read_frequencies(context, bw_defaulted(context, node, "frequencies", "auto"), solver);
}

static void read_fit(bw_context *context, bw_node *node, bw_solver_choice *solver) {
    node = bw_as_mapping(context, node, "band tolerance", NULL);
    bw_read_band(context, bw_optional(node, "band"), solver->fit_band);
    solver->fit_tolerance = bw_as_number(context, bw_optional(node, "tolerance"), BW_FRACTION);
}

static void read_time_solver(bw_context *context, bw_node *node, bw_solver_choice *solver) {
    for (int k = 0; k < BW_COUNT(frequency_keys); k++)
        bw_forbid(context, node, frequency_keys[k], "in the time domain");
    solver->scheme = (bw_scheme)choose(context, node, "scheme", "ader", "ader rk2 rk4", NULL);
    const bw_node *degree = bw_defaulted(context, node, "degree", "4");
    solver->degree = bw_as_count(context, degree);
    if (solver->degree > BW_MAX_DEGREE)
        bw_refuse(context, degree, "%d is out of range; it must be from 1 to %d", solver->degree,
                  BW_MAX_DEGREE);
    solver->lax_friedrichs = choose(context, node, "flux", "upwind", "upwind lax-friedrichs", NULL);
    const bw_node *step = bw_defaulted(context, node, "time_step", "auto");
    solver->time_step = bw_is_auto(step) ? 0 : bw_as_number(context, step, BW_POSITIVE);
    read_fit(context, bw_optional(node, "fit"), solver);
    bw_as_choice(context, bw_optional(node, "local_time_stepping"), "false", "true");
    solver->precision =
        (bw_precision)choose(context, node, "precision", "single", "single double", NULL);
}

static bool has_any(const bw_node *node, const char *const *keys, int count) {
    while (count > 0 && !bw_optional(node, keys[count - 1]))
        count--;
    return count > 0;
}

/* What only the time solver has, or NULL. */
static const char *reason_for_time(const bw_case *input, const bw_mesh_summary *mesh) {
    for (bw_shape shape = 0; shape < BW_SHAPES; shape++)
        if (mesh->cells_of_shape[shape] && !bw_is_tensor_shape(shape))
            return bw_shapes[shape].plural;
    if (input->periodic[0] || input->periodic[1] || input->periodic[2])
        return "periodic boundaries";
    return input->initial_count   ? "an initial state"
           : input->record.energy ? "an energy history"
                                  : NULL;
}

/* What the time solver does with far fewer unknowns, or NULL. */
static const char *preference_for_time(const bw_case *input) {
    for (int m = 0; m < input->material_count; m++)
        if (input->materials[m].recipe.kind == BW_ACOUSTIC)
            return "an acoustic material";
    return NULL;
}

bw_status bw_check_solver_keys(bw_context *context, bw_case *input) {
    bw_node *node = bw_defaulted(context, input->root, "solver", "{}");
    bw_as_choice(context, bw_optional(node, "element"), "nonconforming", "sipg iipg nipg");
    bw_as_mapping(
        context, node,
        "domain precision kernel element linear_solver subdomain acceleration relaxation "
        "tolerance max_sweeps frequencies scheme degree flux time_step local_time_stepping fit",
        "penalty");
    return context->status;
}

bw_status bw_read_solver(bw_context *context, const bw_mesh_summary *mesh, bw_case *input) {
    bw_solver_choice *solver = &input->solver;
    bw_node *node = bw_optional(input->root, "solver");
    const bool for_frequency = has_any(node, frequency_keys, BW_COUNT(frequency_keys));
    const bool for_time = has_any(node, time_keys, BW_COUNT(time_keys));
    solver->node = node;
    solver->named = bw_optional(node, "element") || bw_optional(node, "linear_solver") || for_time;
    solver->needs_time = reason_for_time(input, mesh);
    const char *reason = solver->needs_time ? solver->needs_time : preference_for_time(input);
    if (reason && !for_frequency && !for_time && !bw_optional(node, "domain"))
        bw_say(context, "note: the time domain is chosen, since the case has %s", reason);
    const bool time = !for_frequency && (for_time || reason);
    solver->in_time =
        choose(context, node, "domain", time ? "time" : "frequency", "frequency time", NULL);
    if (solver->in_time)
        read_time_solver(context, node, solver);
    else
        read_frequency_solver(context, node, solver);
    solver->plain_kernel = choose(context, node, "kernel", "vector", "vector plain", NULL);
    return context->status;
}
