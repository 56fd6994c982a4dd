/* The errors that all elements in frequency share: of the sum over frequencies, and of the linear
 * solver. */
#include "frequency/errors.h"

#include "frequency/band.h"
#include "linear/petsc.h"

#include <math.h>

/* The misfit per unit of tolerance, with the usual damping. */
#define SWEEPS_RESIDUAL 20
#define KRYLOV_RESIDUAL 200
#define USUAL_GROWTH 48
#define LEAST_TOLERANCE 1e-9

/* Of one core: MUMPS's operations, and entries assembled. */
#define OPERATIONS_PER_SECOND 2e10
#define ENTRIES_PER_SECOND 1e7

void bw_foresee_factors(const bw_model *model, const bw_case *trial, double unknowns, double row,
                        double frequencies, bw_method_errors *method) {
    const bw_system_size size =
        bw_guess_size(model->team, &model->mesh, 1, true, unknowns, row, unknowns);
    method->seconds = frequencies * (size.factor_operations / OPERATIONS_PER_SECOND +
                                     size.entries / ENTRIES_PER_SECOND);
    method->bytes = bw_petsc_bytes(size, trial->solver.method != BW_KRYLOV, trial->shot_count);
}

/* A band that is refused is reported by the plan. */
static bw_band band_of(const bw_case *trial) {
    bw_context quiet = {0};
    bw_band band;
    return bw_choose_band(&quiet, trial, &band) == BW_OK ? band : (bw_band){0};
}

bw_status bw_foresee_frequency(const bw_model *model, const bw_case *trial, const bw_census *census,
                               bw_method_errors *method) {
    const bw_solver_choice *choice = &trial->solver;
    const bw_band band = band_of(trial);
    const double growth = exp(band.damping * trial->record.duration);
    *method = (bw_method_errors){.dimension = trial->motion.dimension, .degree = choice->degree};
    if (band.count) {
        method->wrapped_share = exp(-band.damping * band.period);
        method->top_frequency = band.count / band.period;
    }
    if (choice->linear_solver == BW_RED_BLACK || choice->method == BW_KRYLOV)
        method->residual = (choice->method == BW_KRYLOV ? KRYLOV_RESIDUAL : SWEEPS_RESIDUAL) *
                           choice->tolerance * fmax(1, growth / USUAL_GROWTH);
    (choice->element == BW_NONCONFORMING ? bw_foresee_nonconforming : bw_foresee_interior)(
        model, trial, census, bw_frequency_count(&band), method);
    return BW_OK;
}

static bool is_open(const bw_case *trial, const char *key) {
    const bw_node *node = bw_optional(trial->solver.node, key);
    return node && node->defaulted;
}

/* To 1 or 3 times a power of ten. */
static double rounded_down(double value) {
    const double power = pow(10, floor(log10(value) + 1e-9));
    return value >= 3 * power ? 3 * power : power;
}

static void choose_tolerance(const bw_case *trial, double excess, bw_solver_defaults *defaults) {
    const bw_solver_choice *choice = &trial->solver;
    const bool single = choice->precision == BW_SINGLE && !is_open(trial, "precision");
    const double tolerance =
        fmin(1e-3, fmax(single ? 1e-5 : LEAST_TOLERANCE, rounded_down(choice->tolerance / excess)));
    bw_phrase value = {""};
    bw_append(&value, "%.1g", tolerance);
    if (excess > 1)
        bw_add_solver_default(defaults, "tolerance", value.text,
                              "the usual one would leave too much");
    else if (excess < 1.0 / 3 && choice->accuracy_given)
        bw_add_solver_default(defaults, "tolerance", value.text, "that is enough");
}

/* At the same damping, a period 1.75 times as long wraps a seventieth as much. A fifth more of the
 * band leaves nothing out. */
void bw_tighten_frequency(const bw_case *trial, const bw_budget *budget, double allowed,
                          bw_solver_defaults *defaults) {
    const bw_band band = band_of(trial);
    if (budget->part[BW_ITERATION] > 0 && is_open(trial, "tolerance"))
        choose_tolerance(trial, budget->part[BW_ITERATION] / allowed, defaults);
    if (budget->part[BW_FREQUENCY_SUM] > allowed && band.count && is_open(trial, "frequencies")) {
        bw_phrase value = {""};
        bw_append(&value, "{count: %.0f, max: %.3g, damping: %.3g}", ceil(2.1 * band.count),
                  1.2 * band.count / band.period, band.damping);
        bw_add_solver_default(defaults, "frequencies", value.text,
                              "fewer would wrap late arrivals round, or cut off the band");
    }
}
