/* Intrinsic loss: the complex factor on a modulus.
 *
 * Throughout physics/, s = i omega is the Laplace variable of the time dependence exp(s t). A
 * positive real part stands for a complex frequency. */
#ifndef BW_PHYSICS_ATTENUATION_H
#define BW_PHYSICS_ATTENUATION_H

#include <complex.h>

typedef enum { BW_CONSTANT_Q, BW_ZENER, BW_LIU } bw_loss_model;

typedef struct {
    bw_loss_model model;
    double qp, qs, qm;          /* of the dry P modulus, the shear modulus and M; 0 for no loss */
    double reference_frequency; /* Hz; the given moduli set the phase speeds here */
    double band[2];             /* Hz; where Liu's Q is flat */
} bw_attenuation;

double complex bw_attenuation_factor(const bw_attenuation *attenuation, double q, double complex s);

/* 1/s: the rate at which the stress of Zener's model relaxes. */
double bw_zener_rate(const bw_attenuation *attenuation, double q);

/* At or below this Q the model has no positive modulus at high frequency. */
double bw_attenuation_least_q(const bw_attenuation *attenuation);

#endif
