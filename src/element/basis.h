/* Polynomials on the reference cells: Lagrange's at Gauss points on tensor shapes, and Dubiner's
 * orthonormal ones, in order of degree, on simplices. */
#ifndef BW_ELEMENT_BASIS_H
#define BW_ELEMENT_BASIS_H

#include "element/shape.h"

enum { BW_MAX_DEGREE = 7, BW_MAX_BASIS = 512, BW_MAX_GAUSS = 12 };

typedef struct {
    bw_shape shape;
    int dimension, degree, size;
    double nodes[BW_MAX_DEGREE + 1]; /* along one axis */
} bw_basis;

bw_basis bw_basis_of(bw_shape shape, int degree);

/* Either output may be NULL. Tensor functions are numbered along the first axis first. */
void bw_basis_at(const bw_basis *basis, const double point[3], double *values,
                 double (*gradients)[3]);

/* The Gauss rule on [-1, 1], rising. */
void bw_gauss_rule(int count, double *points, double *weights);

/* Legendre's polynomials below `count`, with value 1 at x = 1. */
void bw_legendre(int count, double x, double *values);

/* The coefficient of that polynomial in exp(z x / 2), over z^degree, as z tends to 0. */
double bw_legendre_coefficient(int degree);

#endif
