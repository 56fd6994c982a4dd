/* Small dense matrices. */
#ifndef BW_BASE_DENSE_H
#define BW_BASE_DENSE_H

#include <complex.h>
#include <stdbool.h>

enum { BW_SMALL = 4, BW_DENSE_MAX = 64 };

/* Solves A x = b for a symmetric (not Hermitian) A of order n <= BW_DENSE_MAX, which is destroyed.
 * Each of the `count` rows of `sides` is a b, and becomes its x. Rows of both arrays lie `stride`
 * apart. False if A is singular. */
bool bw_solve_symmetric(int n, int stride, double complex *matrix, int count,
                        double complex *sides);

/* The same for any real A. */
bool bw_solve_real(int n, int stride, double *matrix, int count, double *sides);

/* Inverts in place any matrix of order n <= BW_DENSE_MAX, whose rows follow each other and are of
 * like size. False if it is singular. */
bool bw_invert_dense(int n, double complex *matrix);

/* Inverts in place a matrix of order n <= BW_SMALL that needs no pivoting, as is so if some
 * multiple of it has a positive definite real part. Returns the size of its determinant. At this
 * size a call of LAPACK would cost ten times the arithmetic. */
double bw_invert_small(int n, double complex matrix[BW_SMALL][BW_SMALL]);

/* The eigenvalues of a matrix of order n <= BW_SMALL, which is destroyed. Row k of `vectors`,
 * unless that is NULL, is the eigenvector of the k-th. */
void bw_eigen_small(int n, double complex matrix[BW_SMALL][BW_SMALL], double complex *values,
                    double complex vectors[BW_SMALL][BW_SMALL]);

/* Replaces a symmetric A by the lower triangular L with L L^T = A. Some multiple of A must have a
 * positive definite real part, since there is no pivoting. */
void bw_factor_symmetric(int n, int stride, double complex *matrix);

/* Solves the normal equations A x = b of a fit in place, leaving out each unknown that those
 * before it explain to within `threshold` of its diagonal entry. Returns how many were kept. */
int bw_solve_nested(int n, double *matrix, double *side, double threshold);

/* product = a' b, for b[depth][columns] and the first `rows` columns of a[depth][stride]. */
void bw_multiply_transposed(int rows, int columns, int depth, const double *a, int stride,
                            const double *b, double *product);

#endif
