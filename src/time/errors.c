/* The dispersion and dissipation are those of the scheme for one wave along a row of cells. With
 * the upwind flux a cell then multiplies what enters it by a transmission T, which is exp(-i k h)
 * for the true wave. The error at a point is the first polynomial that the cell lacks, which is
 * Radau's: it vanishes where the wave leaves the cell. */
#include "time/errors.h"

#include "base/dense.h"
#include "base/memory.h"
#include "time/limit.h"

#include <math.h>

enum { TABLE = 200, MOST_TERMS = BW_MAX_DEGREE + 1 };

/* Beyond this many radians to a node a wave is lost in the first cell. */
#define RADIANS_PER_NODE 3.5
/* A simplex acts like a box whose edges are this many times those of its bounding box. */
#define SIMPLEX_LENGTH 1.05
/* ADER fires a source with an error of second order in the step, of about this share of it. */
#define SOURCE_LAG 0.3

typedef struct {
    bw_scheme scheme;
    bool lax_friedrichs, local_steps;
    double step;            /* s */
    double highest_courant; /* of one wave along one axis */
    /* The error in slowness over the squared radians, at the Courant numbers 0 and that. */
    double complex table[2][TABLE + 1];
} constants;

/* ADER's predictor is exact within the cell, where a derivative is a nilpotent matrix. In
 * Legendre's basis a step is u <- evolution u + courant lift (inflow - mean u at the inlet). */
static double complex transmission(int degree, double courant, double radians) {
    const int n = degree + 1;
    double power[MOST_TERMS][MOST_TERMS] = {{0}}, inlet[MOST_TERMS] = {0}, outlet[MOST_TERMS] = {0};
    double complex matrix[MOST_TERMS * MOST_TERMS] = {0}, result = 0;
    for (int i = 0; i < n; i++) {
        power[i][i] = 1;
        matrix[i * n + i] = cexp(I * radians * courant);
    }
    for (int order = 0; order < n; order++) {
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++) {
                matrix[i * n + j] -= power[i][j];
                inlet[j] += (i % 2 ? -1 : 1) * power[i][j] / (order + 1);
                outlet[j] += power[i][j] / (order + 1);
            }
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++) {
                power[i][j] = 0;
                for (int k = i + 1; k < n; k += 2)
                    power[i][j] -= 2 * courant * (2 * i + 1) * power[k][j] / (order + 1);
            }
    }
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            matrix[i * n + j] += courant * (i % 2 ? -1 : 1) * (2 * i + 1) * inlet[j];
    bw_invert_dense(n, matrix);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            result += outlet[i] * matrix[i * n + j] * courant * (j % 2 ? -1 : 1) * (2 * j + 1);
    return result;
}

static double radians_of_entry(int degree, double entry) {
    return entry * RADIANS_PER_NODE * (degree + 1) / TABLE;
}

static void fill_table(int degree, double courant, double complex table[TABLE + 1]) {
    double phase = 0;
    for (int k = 1; k <= TABLE; k++) {
        const double radians = radians_of_entry(degree, k);
        const double complex ratio = transmission(degree, courant, radians) * cexp(I * radians);
        phase += remainder(carg(ratio) - phase, 2 * M_PI);
        table[k] = -(log(cabs(ratio)) + I * phase) / (I * pow(radians, 3));
    }
    table[0] = degree == 1 ? table[1] : 0;
}

static double complex error_along_axis(const bw_method_errors *method, double radians,
                                       double courant) {
    const constants *c = method->constants;
    const double entry = fmin(radians / radians_of_entry(method->degree, 1), TABLE - 1e-6);
    const double share = c->scheme == BW_ADER ? fmin(1, courant / c->highest_courant) : 0;
    const int k = (int)entry;
    double complex error = 0;
    for (int stepped = 0; stepped < 2; stepped++)
        error += (stepped ? share : 1 - share) *
                 (c->table[stepped][k] +
                  (entry - k) * (c->table[stepped][k + 1] - c->table[stepped][k]));
    return error * pow(radians_of_entry(method->degree, entry), 2);
}

static double error_of_step(bw_scheme scheme, double radians) {
    const double square = radians * radians;
    return scheme == BW_RK2 ? -square / 6 : scheme == BW_RK4 ? square * square / 300 : 0;
}

/* An oblique S wave has jumps in its normal motion too, which the flux damps at the P wave's speed.
 * Lax and Friedrichs's flux damps all jumps so. */
static double stiffening(const bw_method_errors *method, const bw_wave_in_cell *wave,
                         double obliquity) {
    const constants *c = method->constants;
    const double ratio = wave->fastest_speed / wave->speed;
    if (c->lax_friedrichs)
        return sqrt(ratio);
    return wave->kind == BW_SHEAR ? 1 + 0.5 * obliquity * (ratio - 1) : 1;
}

static double complex slowness_error(const bw_method_errors *method, const bw_wave_in_cell *wave,
                                     const double radians[2]) {
    const constants *c = method->constants;
    const double *length = wave->span.length;
    const double along = radians[BW_ALONG] ? pow(radians[BW_ALONG] / length[BW_ALONG], 2) : 0;
    const double share = along / (along + pow(radians[BW_ACROSS] / length[BW_ACROSS], 2));
    const double shortest = method->dimension > 1 ? fmin(length[0], length[1]) : length[BW_ACROSS];
    const double local =
        0.7 * c->highest_courant * shortest / (method->dimension * wave->fastest_speed);
    const double step = fmax(wave->cell_scale * c->step, c->local_steps ? local : 0);
    double complex error = 0;
    if (wave->span.simplex)
        error = error_along_axis(method, SIMPLEX_LENGTH * hypot(radians[0], radians[1]),
                                 wave->speed * step / shortest);
    for (int i = radians[BW_ALONG] == 0; i < 2 && !wave->span.simplex; i++)
        error += (i == BW_ALONG ? share : 1 - share) *
                 error_along_axis(method, radians[i], wave->speed * step / length[i]);
    return error * stiffening(method, wave, 4 * share * (1 - share)) +
           error_of_step(c->scheme, wave->frequency * step);
}

/* Its root mean square over a cell is added, so that no place counts as free of error. */
static double radau_size(int degree, double place, int direction, bool simplex) {
    const double mean_square = 1.0 / (2 * degree + 3) + 1.0 / (2 * degree + 1);
    double legendre[MOST_TERMS + 1];
    bw_legendre(degree + 2, fmin(1, fmax(-1, place)), legendre);
    const double own = legendre[degree + 1] + (direction ? -1 : 1) * legendre[degree];
    return simplex ? sqrt(2 * mean_square) * pow(SIMPLEX_LENGTH, degree + 1)
                   : sqrt(own * own + 0.2 * mean_square);
}

/* By reciprocity a source errs like a receiver of the wave that goes the other way. */
static bw_point_error point_error(const bw_method_errors *method, const bw_point_in_cell *point) {
    const int degree = method->degree;
    const double coefficient = bw_legendre_coefficient(degree + 1);
    const constants *c = method->constants;
    bw_point_error error = {.power = degree + 1,
                            .step = point->is_source && c->scheme == BW_ADER ? SOURCE_LAG * c->step
                                                                             : 0};
    for (int direction = 0; direction < 2; direction++) {
        error.across[direction][0] =
            coefficient * radau_size(degree, point->place[BW_ACROSS], direction != point->is_source,
                                     point->span.simplex);
        error.along[0] = hypot(error.along[0], M_SQRT1_2 * coefficient *
                                                   radau_size(degree, point->place[BW_ALONG],
                                                              direction, point->span.simplex));
    }
    return error;
}

static double layer_echo(const bw_method_errors *method, double cells) {
    return fmin(0.3, 1e-3 * pow(12 / (cells * (method->degree + 1)), 4));
}

/* A step's work is that of each unknown's derivatives, in about as many passes as the degree. */
static void foresee_cost(const bw_model *model, const bw_case *trial, const bw_census *census,
                         const constants *c, bw_method_errors *method) {
    const int n = method->degree + 1, d = method->dimension;
    const double simplex_nodes = d == 2 ? n * (n + 1) / 2.0 : n * (n + 1) * (n + 2) / 6.0;
    const double nodes = (double)model->mesh.whole.cells *
                         (census->simplices * simplex_nodes + (1 - census->simplices) * pow(n, d));
    const double unknowns = nodes * (d + 1) * census->motions * (1 + census->lossy);
    const double steps = trial->shot_count * trial->record.duration / c->step *
                         (c->local_steps ? census->rate / census->highest_rate : 1);
    method->seconds = 0.5e-9 * unknowns * steps * (2 + n) * (1 + 2 * census->simplices) *
                      (c->scheme == BW_RK4 ? 3 : 1);
    method->bytes = (trial->solver.precision == BW_SINGLE ? 7 : 14) * unknowns +
                    (600 + 1600 * census->gridded) * (double)model->mesh.whole.cells;
}

bw_status bw_foresee_galerkin(const bw_model *model, const bw_case *trial, const bw_census *census,
                              bw_method_errors *method) {
    const bw_solver_choice *choice = &trial->solver;
    const bw_shape shape = census->simplices < 0.5        ? BW_SEGMENT
                           : trial->motion.dimension == 2 ? BW_TRIANGLE
                                                          : BW_TETRAHEDRON;
    constants *c;
    BW_NEW(model->team->context, c, 1);
    c->scheme = choice->scheme;
    c->lax_friedrichs = choice->lax_friedrichs;
    c->local_steps = choice->local_steps;
    c->step = choice->time_step
                  ? choice->time_step
                  : bw_courant_number(choice->scheme, shape, choice->degree) / census->highest_rate;
    c->highest_courant = bw_courant_number(BW_ADER, BW_SEGMENT, choice->degree);
    fill_table(choice->degree, 1e-4, c->table[0]);
    fill_table(choice->degree, c->highest_courant, c->table[1]);
    *method = (bw_method_errors){.dimension = trial->motion.dimension,
                                 .degree = choice->degree,
                                 .slowness_error = slowness_error,
                                 .point_error = point_error,
                                 .near_source_error = bw_near_source_error_of_polynomials,
                                 .layer_echo = layer_echo,
                                 .constants = c,
                                 .matches_one_frequency = true,
                                 .loss_error = bw_fit_tolerance(choice)};
    foresee_cost(model, trial, census, c, method);
    return BW_OK;
}

/* Seven mechanisms fit a Ricker wavelet's band about this well. */
#define FINEST_FIT 0.002

void bw_tighten_galerkin(const bw_case *trial, const bw_budget *budget, double allowed,
                         bw_solver_defaults *defaults) {
    const double excess = budget->part[BW_FITTED_LOSS] / allowed;
    bw_phrase value = {""};
    if (excess <= 1 || bw_optional(trial->solver.node, "fit"))
        return;
    bw_append(&value, "{tolerance: %.1g}",
              fmax(FINEST_FIT, 0.8 * bw_fit_tolerance(&trial->solver) / excess));
    bw_add_solver_default(defaults, "fit", value.text, "the waves lose so much on their way");
}
