#include "base/dense.h"

#include <math.h>
#include <stddef.h>

void zgesv_(const int *n, const int *count, double complex *a, const int *lda, int *pivots,
            double complex *b, const int *ldb, int *info);
void dgetrf_(const int *m, const int *n, double *a, const int *lda, int *pivots, int *info);
void dgetrs_(const char *transposed, const int *n, const int *count, const double *a,
             const int *lda, const int *pivots, double *b, const int *ldb, int *info,
             size_t text_length);
void zgeev_(const char *left, const char *right, const int *n, double complex *a, const int *lda,
            double complex *values, double complex *vl, const int *ldvl, double complex *vr,
            const int *ldvr, double complex *work, const int *size, double *real_work, int *info,
            size_t left_length, size_t right_length);
void dgemm_(const char *a_form, const char *b_form, const int *m, const int *n, const int *k,
            const double *alpha, const double *a, const int *lda, const double *b, const int *ldb,
            const double *beta, double *c, const int *ldc, size_t a_length, size_t b_length);

void bw_multiply_transposed(int rows, int columns, int depth, const double *a, int stride,
                            const double *b, double *product) {
    const double one = 1, zero = 0;
    dgemm_("N", "T", &columns, &rows, &depth, &one, b, &columns, a, &stride, &zero, product,
           &columns, 1, 1);
}

bool bw_solve_symmetric(int n, int stride, double complex *matrix, int count,
                        double complex *sides) {
    /* In tight rock the fluid's rows are 1e12 times the solid's, which would mislead pivoting. */
    double scale[BW_DENSE_MAX];
    for (int i = 0; i < n; i++) {
        const double size =
            fabs(creal(matrix[i * stride + i])) + fabs(cimag(matrix[i * stride + i]));
        scale[i] = size > 0 ? 1 / sqrt(size) : 1;
    }
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            matrix[i * stride + j] *= scale[i] * scale[j];
    for (int k = 0; k < count; k++)
        for (int j = 0; j < n; j++)
            sides[k * stride + j] *= scale[j];
    int pivots[BW_DENSE_MAX], info = 0;
    zgesv_(&n, &count, matrix, &stride, pivots, sides, &stride, &info);
    for (int k = 0; k < count; k++)
        for (int j = 0; j < n; j++)
            sides[k * stride + j] *= scale[j];
    return info == 0;
}

bool bw_solve_real(int n, int stride, double *matrix, int count, double *sides) {
    int pivots[BW_DENSE_MAX], info = 0;
    dgetrf_(&n, &n, matrix, &stride, pivots, &info);
    if (info == 0) /* LAPACK sees the transpose of an array stored by rows */
        dgetrs_("T", &n, &count, matrix, &stride, pivots, sides, &stride, &info, 1);
    return info == 0;
}

bool bw_invert_dense(int n, double complex *matrix) {
    double complex copy[BW_DENSE_MAX * BW_DENSE_MAX];
    int pivots[BW_DENSE_MAX], info = 0;
    for (int k = 0; k < n * n; k++) {
        copy[k] = matrix[k];
        matrix[k] = k % (n + 1) == 0;
    }
    if (n)
        zgesv_(&n, &n, copy, &n, pivots, matrix, &n, &info);
    return info == 0;
}

double bw_invert_small(int n, double complex matrix[BW_SMALL][BW_SMALL]) {
    double size = 1;
    for (int k = 0; k < n; k++) {
        const double square = creal(matrix[k][k] * conj(matrix[k][k]));
        const double complex inverse = conj(matrix[k][k]) / square;
        size *= sqrt(square);
        matrix[k][k] = 1;
        for (int j = 0; j < n; j++)
            matrix[k][j] *= inverse;
        for (int i = 0; i < n; i++) {
            if (i == k)
                continue;
            const double complex factor = matrix[i][k];
            matrix[i][k] = 0;
            for (int j = 0; j < n; j++)
                matrix[i][j] -= factor * matrix[k][j];
        }
    }
    return size;
}

void bw_eigen_small(int n, double complex matrix[BW_SMALL][BW_SMALL], double complex *values,
                    double complex vectors[BW_SMALL][BW_SMALL]) {
    const int stride = BW_SMALL, size = 8 * BW_SMALL;
    double complex by_columns[BW_SMALL][BW_SMALL], work[8 * BW_SMALL];
    double real_work[2 * BW_SMALL];
    int info = 0;
    for (int k = 0; k < n * n; k++)
        by_columns[k % n][k / n] = matrix[k / n][k % n];
    zgeev_("N", vectors ? "V" : "N", &n, *by_columns, &stride, values, *matrix, &stride,
           vectors ? *vectors : *matrix, &stride, work, &size, real_work, &info, 1, 1);
}

void bw_factor_symmetric(int n, int stride, double complex *matrix) {
    for (int j = 0; j < n; j++) {
        for (int i = j; i < n; i++)
            for (int k = 0; k < j; k++)
                matrix[i * stride + j] -= matrix[i * stride + k] * matrix[j * stride + k];
        const double complex root = csqrt(matrix[j * stride + j]), inverse = 1 / root;
        matrix[j * stride + j] = root;
        for (int i = j + 1; i < n; i++) {
            matrix[i * stride + j] *= inverse;
            matrix[j * stride + i] = 0;
        }
    }
}

int bw_solve_nested(int n, double *matrix, double *side, double threshold) {
    double diagonal[BW_DENSE_MAX];
    bool kept[BW_DENSE_MAX];
    int count = 0;
    for (int j = 0; j < n; j++)
        diagonal[j] = matrix[j * n + j];
    for (int j = 0; j < n; j++) {
        kept[j] = matrix[j * n + j] > threshold * fmax(diagonal[j], threshold * diagonal[0]);
        count += kept[j];
        for (int i = j + 1; i < n && kept[j]; i++) {
            const double factor = matrix[i * n + j] / matrix[j * n + j];
            for (int k = j; k < n; k++)
                matrix[i * n + k] -= factor * matrix[j * n + k];
            side[i] -= factor * side[j];
        }
    }
    for (int j = n; j-- > 0;) {
        for (int k = j + 1; k < n; k++)
            side[j] -= matrix[j * n + k] * side[k];
        side[j] = kept[j] ? side[j] / matrix[j * n + j] : 0;
    }
    return count;
}
