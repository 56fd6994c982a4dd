#include "physics/attenuation.h"

#include <math.h>

double bw_zener_rate(const bw_attenuation *attenuation, double q) {
    return 2 * M_PI * attenuation->reference_frequency * (1 + hypot(q, 1)) / q;
}

static double complex unscaled(const bw_attenuation *attenuation, double q, double complex s) {
    const double reference = 2 * M_PI * attenuation->reference_frequency;
    if (attenuation->model == BW_CONSTANT_Q)
        return cpow(s / reference, 2 * atan(1 / q) / M_PI);
    if (attenuation->model == BW_ZENER) {
        const double rate = bw_zener_rate(attenuation, q);
        return (1 + s * (rate / reference / reference)) / (1 + s / rate);
    }
    const double longest = 1 / (2 * M_PI * attenuation->band[0]);
    const double shortest = 1 / (2 * M_PI * attenuation->band[1]);
    return 1 / (1 + 2 / (M_PI * q) * clog((1 + s * shortest) / (1 + s * longest)));
}

double complex bw_attenuation_factor(const bw_attenuation *attenuation, double q,
                                     double complex s) {
    if (q == 0)
        return 1;
    const double complex reference = 2 * M_PI * attenuation->reference_frequency * I;
    const double slowness = creal(1 / csqrt(unscaled(attenuation, q, reference)));
    return unscaled(attenuation, q, s) * slowness * slowness;
}

double bw_attenuation_least_q(const bw_attenuation *attenuation) {
    if (attenuation->model != BW_LIU)
        return 0;
    return 2 / M_PI * log(attenuation->band[1] / attenuation->band[0]);
}
