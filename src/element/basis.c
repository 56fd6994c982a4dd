#include "element/basis.h"

#include <complex.h>
#include <math.h>

void bw_legendre(int count, double x, double *values) {
    for (int n = 0; n < count; n++)
        values[n] = n == 0   ? 1
                    : n == 1 ? x
                             : ((2 * n - 1) * x * values[n - 1] - (n - 1) * values[n - 2]) / n;
}

void bw_gauss_rule(int count, double *points, double *weights) {
    for (int k = 0; k < count; k++) {
        double x = -cos(M_PI * (k + 0.75) / (count + 0.5)), slope = 1, p[BW_MAX_GAUSS + 1] = {0};
        for (int step = 0; step < 8; step++) {
            bw_legendre(count + 1, x, p);
            slope = count * (p[count - 1] - x * p[count]) / (1 - x * x);
            x -= p[count] / slope;
        }
        points[k] = x;
        weights[k] = 2 / ((1 - x * x) * slope * slope);
    }
}

bw_basis bw_basis_of(bw_shape shape, int degree) {
    bw_basis basis = {shape, bw_shapes[shape].dimension, degree, 1, {0}};
    double weights[BW_MAX_GAUSS];
    bw_gauss_rule(degree + 1, basis.nodes, weights);
    for (int a = 1; a <= basis.dimension; a++)
        basis.size =
            bw_is_tensor_shape(shape) ? basis.size * (degree + 1) : basis.size * (degree + a) / a;
    return basis;
}

static void lagrange(const bw_basis *basis, const double complex x[3], double complex *values) {
    const int n = basis->degree + 1;
    double complex line[3][BW_MAX_DEGREE + 1];
    for (int a = 0; a < 3; a++)
        for (int i = 0; i <= BW_MAX_DEGREE; i++) {
            line[a][i] = 1;
            for (int j = 0; j < n && i < n && a < basis->dimension; j++)
                line[a][i] *=
                    j == i ? 1 : (x[a] - basis->nodes[j]) / (basis->nodes[i] - basis->nodes[j]);
        }
    for (int k = 0; k < basis->size; k++)
        values[k] = line[0][k % n] * line[1][k / n % n] * line[2][k / n / n];
}

/* b^n P_n(2 x / b - 1) for Jacobi's weight (1 - y)^alpha, which is a polynomial in x and b. The
 * factor normalises it in the collapsed integral. */
static double complex jacobi(int degree, int alpha, double complex x, double complex b) {
    const double complex y = 2 * x - b;
    double complex before = 0, value = 1;
    for (int n = 1; n <= degree; n++) {
        const double m = 2 * n + alpha;
        const double complex next = n == 1
                                        ? (m * y + alpha * b) / 2
                                        : ((m - 1) * (m * (m - 2) * y + alpha * alpha * b) * value -
                                           2 * (n + alpha - 1) * (n - 1) * m * b * b * before) /
                                              (2 * n * (n + alpha) * (m - 2));
        before = value;
        value = next;
    }
    return value * sqrt(2 * degree + alpha + 1);
}

static void dubiner(const bw_basis *basis, const double complex x[3], double complex *values) {
    for (int degree = 0; degree <= basis->degree; degree++)
        for (int i = 0; i <= degree; i++)
            for (int j = basis->dimension == 3 ? 0 : degree - i; i + j <= degree; j++) {
                *values =
                    jacobi(i, 0, x[0], 1 - x[1] - x[2]) * jacobi(j, 2 * i + 1, x[1], 1 - x[2]);
                *values++ *=
                    basis->dimension == 3 ? jacobi(degree - i - j, 2 * (i + j) + 2, x[2], 1) : 1;
            }
}

/* A tiny imaginary step gives a polynomial's derivative exactly, with no subtraction. */
void bw_basis_at(const bw_basis *basis, const double point[3], double *values,
                 double (*gradients)[3]) {
    const double step = 1e-30;
    for (int a = 0; a < (gradients ? 3 : 1); a++) {
        double complex x[3] = {point[0], point[1], point[2]}, found[BW_MAX_BASIS] = {0};
        x[a] += a < basis->dimension ? step * I : 0;
        (bw_is_tensor_shape(basis->shape) ? lagrange : dubiner)(basis, x, found);
        for (int k = 0; k < basis->size; k++) {
            if (values)
                values[k] = creal(found[k]);
            if (gradients)
                gradients[k][a] = cimag(found[k]) / step;
        }
    }
}

double bw_legendre_coefficient(int degree) {
    double coefficient = 1;
    for (int k = 1; k <= degree; k++)
        coefficient /= 2 * (2 * k - 1);
    return coefficient;
}
