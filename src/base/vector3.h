/* Points and 3x3 matrices. A 1D or 2D model keeps zeros in the axes it lacks. */
#ifndef BW_BASE_VECTOR3_H
#define BW_BASE_VECTOR3_H

#include <math.h>

static inline double bw_dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double bw_length(const double a[3]) {
    return sqrt(bw_dot(a, a));
}

static inline void bw_subtract(const double a[3], const double b[3], double difference[3]) {
    for (int i = 0; i < 3; i++)
        difference[i] = a[i] - b[i];
}

static inline void bw_add_scaled(double sum[3], double factor, const double a[3]) {
    for (int i = 0; i < 3; i++)
        sum[i] += factor * a[i];
}

static inline void bw_cross(const double a[3], const double b[3], double product[3]) {
    product[0] = a[1] * b[2] - a[2] * b[1];
    product[1] = a[2] * b[0] - a[0] * b[2];
    product[2] = a[0] * b[1] - a[1] * b[0];
}

/* gradient[i][j] is the derivative of component i along axis j. */
static inline void bw_curl(double gradient[3][3], double curl[3]) {
    for (int i = 0; i < 3; i++)
        curl[i] = gradient[(i + 2) % 3][(i + 1) % 3] - gradient[(i + 1) % 3][(i + 2) % 3];
}

/* Completes a matrix of the given dimension to 3x3 with ones on the diagonal. */
static inline void bw_pad_identity(int dimension, double matrix[3][3]) {
    for (int i = dimension; i < 3; i++)
        matrix[i][i] = 1;
}

static inline double bw_determinant(double matrix[3][3]) {
    double cofactor[3];
    bw_cross(matrix[1], matrix[2], cofactor);
    return bw_dot(matrix[0], cofactor);
}

static inline void bw_invert(double matrix[3][3], double inverse[3][3]) {
    const double determinant = bw_determinant(matrix);
    for (int i = 0; i < 3; i++) {
        double cofactor[3];
        bw_cross(matrix[(i + 1) % 3], matrix[(i + 2) % 3], cofactor);
        for (int j = 0; j < 3; j++)
            inverse[j][i] = cofactor[j] / determinant;
    }
}

#endif
