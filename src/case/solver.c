#include "case/sections.h"

/* The least tolerances that rounding lets each precision reach on any mesh. */
static const double least_tolerance[] = {[BW_SINGLE] = 1e-5, [BW_DOUBLE] = 1e-13};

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

bw_status bw_read_solver(bw_context *context, bw_case *input) {
    bw_solver_choice *solver = &input->solver;
    bw_node *node = bw_defaulted(context, input->root, "solver", "{}");
    solver->node = node;
    solver->named = bw_optional(node, "element") || bw_optional(node, "linear_solver");
    if (node && node->kind == BW_MAPPING) {
        choose(context, node, "domain", "frequency", "frequency", "time");
        choose(context, node, "element", "nonconforming", "nonconforming", "sipg iipg nipg");
        choose(context, node, "linear_solver", "red-black", "red-black", "petsc");
        choose(context, node, "subdomain", "cell", "cell", "rank");
    }
    node = bw_as_mapping(context, node,
                         "domain element linear_solver subdomain acceleration relaxation tolerance "
                         "max_sweeps frequencies precision kernel",
                         "degree penalty scheme flux local_time_stepping");
    read_iteration(context, node, solver);
    read_frequencies(context, bw_defaulted(context, node, "frequencies", "auto"), solver);
    solver->plain_kernel = choose(context, node, "kernel", "vector", "vector plain", NULL);
    return context->status;
}
