/* The errors of the interior-penalty elements. Their dispersion is that of continuous elements,
 * which Ainsworth gives in "Discrete dispersion relation for hp-version finite element
 * approximation at high wave number". */
#include "element/basis.h"
#include "frequency/errors.h"
#include "frequency/polynomials.h"

#include <math.h>

/* The basis is of total degree, so an oblique wave meets the cell's diagonal. */
#define SIMPLEX_LENGTH 1.0

static int degree_for(const bw_method_errors *method, bool pressure) {
    return method->degree + pressure;
}

/* What the cell misses of a wave's strain stiffens it. For an S wave that strain squeezes too, and
 * so meets the P modulus. */
static double complex slowness_error(const bw_method_errors *method, const bw_wave_in_cell *wave,
                                     const double radians[2]) {
    const int degree = degree_for(method, !wave->solid || wave->kind == BW_SLOW_P);
    const double product = radians[BW_ALONG] * radians[BW_ACROSS];
    const double square =
        radians[BW_ALONG] * radians[BW_ALONG] + radians[BW_ACROSS] * radians[BW_ACROSS];
    const double obliquity = wave->span.simplex ? 1 : 2 * product / square;
    const double ratio = wave->fastest_speed / wave->speed;
    const double locking = wave->kind == BW_SHEAR ? 1 + 0.25 * obliquity * (ratio * ratio - 1) : 1;
    double error = -0.5 * pow(bw_legendre_coefficient(degree), 2) / (2 * degree + 1);
    for (int k = 0; k < degree; k++)
        error *= square * (1 + 0.5 * obliquity);
    return locking * error;
}

/* A derivative of the fields has one order less. In a fluid that is the motion, and in a solid the
 * strain. */
static bw_point_error point_error(const bw_method_errors *method, const bw_point_in_cell *point) {
    const bool differentiates =
        point->solid ? point->on_strain && (point->is_source || !point->porous) : point->on_motion;
    const int power = degree_for(method, !point->solid) + !differentiates;
    const double size = bw_legendre_coefficient(power) * sqrt(2.0 / (2 * power + 1));
    bw_point_error error = {.power = power};
    double legendre[BW_MAX_PENALTY_DEGREE + 3], at[2];
    for (int i = 0; i < 2; i++) {
        bw_legendre(power + 1, fmin(1, fmax(-1, point->place[i])), legendre);
        at[i] = differentiates && !point->span.simplex
                    ? hypot(bw_legendre_coefficient(power) * legendre[power], 0.3 * size)
                    : size;
    }
    error.along[0] = at[BW_ALONG];
    error.across[0][0] = error.across[1][0] = at[BW_ACROSS];
    return error;
}

static double layer_echo(const bw_method_errors *method, double cells) {
    return fmin(0.3, 2e-3 * pow(16 / (cells * (method->degree + 1)), 3));
}

void bw_foresee_interior(const bw_model *model, const bw_case *trial, const bw_census *census,
                         double frequencies, bw_method_errors *method) {
    static const bw_shape shapes[2][3] = {{BW_SEGMENT, BW_QUADRILATERAL, BW_HEXAHEDRON},
                                          {BW_SEGMENT, BW_TRIANGLE, BW_TETRAHEDRON}};
    const bw_shape shape = shapes[census->simplices > 0.5][method->dimension - 1];
    const double unknowns = census->motions * bw_polynomial_count(shape, method->degree);
    method->slowness_error = slowness_error;
    method->point_error = point_error;
    method->near_source_error = bw_near_source_error_of_polynomials;
    method->layer_echo = layer_echo;
    bw_foresee_factors(model, trial, unknowns, (1 + bw_shapes[shape].faces) * unknowns, frequencies,
                       method);
}
