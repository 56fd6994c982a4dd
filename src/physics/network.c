/* An impedance R is passive if Re R(i omega) = |F(i omega)|^2 for some stable F. With n given
 * rates, the fit is a sum of the n + 1 impedances whose factors are
 *
 *     F_j = s^j / product of (s + rate_k) = through + sum of residue_k / (s + rate_k),
 *
 * with shares that are not negative. For each, the Kalman-Yakubovich-Popov lemma gives the weights
 * and the storage in closed form. */
#include "physics/network.h"

#include "base/dense.h"

#include <math.h>
#include <string.h>

enum { TERMS = BW_MAX_NETWORK + 1, SAMPLES = BW_NETWORK_SAMPLES };

double complex bw_network_impedance(const bw_network *network, double complex s) {
    double complex sum = network->direct;
    for (int k = 0; k < network->order; k++)
        sum += network->weight[k] * network->rate[k] / (s + network->rate[k]);
    return sum;
}

static void add_network(bw_network *sum, double share, const bw_network *term) {
    sum->direct += share * term->direct;
    for (int k = 0; k < sum->order; k++) {
        sum->weight[k] += share * term->weight[k];
        for (int l = 0; l < sum->order; l++)
            sum->storage[k][l] += share * term->storage[k][l];
    }
}

/* The impedance of F_power. It dissipates (through q + sum of residue_k y_k / rate_k)^2. */
static bw_network term_of(const bw_network *poles, int power) {
    const int n = poles->order;
    const double *rate = poles->rate, through = power == n;
    double residue[BW_MAX_NETWORK];
    bw_network term = *poles;
    for (int k = 0; k < n; k++) {
        residue[k] = pow(-rate[k], power);
        for (int l = 0; l < n; l++)
            residue[k] /= l == k ? 1 : rate[l] - rate[k];
    }
    term.direct = through;
    for (int k = 0; k < n; k++) {
        term.weight[k] = 2 * through * residue[k] / rate[k];
        for (int l = 0; l < n; l++) {
            term.storage[k][l] =
                2 * residue[k] * residue[l] / ((rate[k] + rate[l]) * rate[k] * rate[l]);
            term.weight[k] += term.storage[k][l] * rate[l];
        }
    }
    return term;
}

/* The least squares of the terms in a set, which has a bit for each. Returns how much they lower
 * the squared error, or 0 if one has a negative share. */
static double fit_subset(int count, unsigned set, double gram[TERMS][TERMS], const double *side,
                         double *shares) {
    double matrix[TERMS][TERMS], gain = 0;
    for (int i = 0; i < count; i++) {
        shares[i] = set >> i & 1 ? side[i] : 0;
        for (int j = 0; j < count; j++)
            matrix[i][j] = set >> i & set >> j & 1 ? gram[i][j] : i == j;
    }
    if (!bw_solve_real(count, TERMS, *matrix, 1, shares))
        return 0;
    for (int i = 0; i < count; i++) {
        if (!(shares[i] >= 0))
            return 0;
        gain += shares[i] * side[i];
    }
    return gain;
}

/* The terms are so few that every subset of them can be tried. */
static void fit_without_negatives(int count, double complex columns[TERMS][SAMPLES],
                                  const double complex *target, double *shares) {
    double gram[TERMS][TERMS] = {{0}}, side[TERMS] = {0}, best = 0;
    for (int i = 0; i < count; i++)
        for (int n = 0; n < SAMPLES; n++) {
            side[i] += creal(conj(columns[i][n]) * target[n]);
            for (int j = 0; j < count; j++)
                gram[i][j] += creal(conj(columns[i][n]) * columns[j][n]);
        }
    memset(shares, 0, (size_t)count * sizeof *shares);
    for (unsigned set = 1; set < 1U << count; set++) {
        double trial[TERMS];
        const double gain = fit_subset(count, set, gram, side, trial);
        if (gain > best) {
            best = gain;
            memcpy(shares, trial, (size_t)count * sizeof *shares);
        }
    }
}

/* The rates are spread evenly over the logarithm of the band, and reach beyond its top. */
static bw_network place_poles(double lowest, double highest) {
    const double first = fmin(lowest, highest / 10), last = 2 * highest;
    bw_network poles = {.order = BW_MAX_NETWORK};
    for (int k = 0; k < poles.order; k++)
        poles.rate[k] = first * pow(last / first, (double)k / (poles.order - 1));
    return poles;
}

bw_network bw_fit_network(const bw_network_sample samples[BW_NETWORK_SAMPLES]) {
    bw_network sum = place_poles(samples[0].omega, samples[SAMPLES - 1].omega), terms[TERMS];
    const int count = sum.order + 1;
    double complex columns[TERMS][SAMPLES], target[SAMPLES];
    double size[TERMS] = {0}, shares[TERMS];
    for (int n = 0; n < SAMPLES; n++)
        target[n] = samples[n].importance * samples[n].impedance;
    for (int j = 0; j < count; j++) {
        terms[j] = term_of(&sum, j);
        for (int n = 0; n < SAMPLES; n++) {
            columns[j][n] =
                samples[n].importance * bw_network_impedance(&terms[j], I * samples[n].omega);
            size[j] = hypot(size[j], cabs(columns[j][n]));
        }
        for (int n = 0; n < SAMPLES; n++)
            columns[j][n] /= size[j];
    }
    fit_without_negatives(count, columns, target, shares);
    for (int j = 0; j < count; j++)
        add_network(&sum, shares[j] / size[j], &terms[j]);
    return sum;
}

bw_network bw_rescaled_network(const bw_network *network, double time, double impedance) {
    bw_network scaled = *network;
    scaled.direct /= impedance;
    for (int k = 0; k < scaled.order; k++) {
        scaled.rate[k] *= time;
        scaled.weight[k] /= impedance;
        for (int l = 0; l < scaled.order; l++)
            scaled.storage[k][l] /= impedance * time;
    }
    return scaled;
}
