/* A passive impedance in time. A flow q drives the states y, and meets the pressure p:
 *
 *     d y_k / dt = rate_k (q - y_k),     p = direct q + sum of weight_k y_k.
 *
 * The weights have either sign, but p q is never less than the growth of the stored energy,
 * y' storage y / 2. */
#ifndef BW_PHYSICS_NETWORK_H
#define BW_PHYSICS_NETWORK_H

#include <complex.h>

enum { BW_MAX_NETWORK = 5, BW_NETWORK_SAMPLES = 12 };

typedef struct {
    int order;                             /* 0 for none */
    double rate[BW_MAX_NETWORK];           /* 1/s */
    double direct, weight[BW_MAX_NETWORK]; /* Pa s/m */
    double storage[BW_MAX_NETWORK][BW_MAX_NETWORK];
} bw_network;

/* An impedance at s = i omega, and what its error there is multiplied by. */
typedef struct {
    double omega, importance;
    double complex impedance;
} bw_network_sample;

/* By least squares. The samples rise in frequency.
 */
bw_network bw_fit_network(const bw_network_sample samples[BW_NETWORK_SAMPLES]);

double complex bw_network_impedance(const bw_network *network, double complex s);

/* The same in other units of time and of impedance. */
bw_network bw_rescaled_network(const bw_network *network, double time, double impedance);

#endif
