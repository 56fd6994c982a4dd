#include "physics/source.h"

#include <math.h>

/* Both wavelets derive from the Gaussian exp(-t^2 / (2 width^2)): a Ricker is its second
 * derivative, a smooth step its integral. */
static double gaussian_width(const bw_wavelet *wavelet) {
    return wavelet->kind == BW_RICKER ? 1 / (M_SQRT2 * M_PI * wavelet->frequency) : wavelet->width;
}

double complex bw_wavelet_spectrum(const bw_wavelet *wavelet, double complex s) {
    const double width = gaussian_width(wavelet);
    const double complex square = s * s * width * width;
    const double complex bell = cexp(square / 2 - s * wavelet->delay);
    return wavelet->kind == BW_RICKER ? -sqrt(2 * M_PI) * width * square * bell : bell / s;
}

bool bw_wavelet_is_step(const bw_wavelet *wavelet) {
    return wavelet->kind == BW_SMOOTH_STEP;
}

double bw_wavelet_reach(const bw_wavelet *wavelet) {
    return (wavelet->kind == BW_RICKER ? 5.33 : 4.11) * gaussian_width(wavelet);
}

double bw_wavelet_dominant_frequency(const bw_wavelet *wavelet) {
    return wavelet->kind == BW_RICKER ? wavelet->frequency : 1 / (2 * M_PI * wavelet->width);
}

/* The far-field velocity of a moment is the wavelet's second derivative. With x = omega width its
 * energy goes as x^8 exp(-x^2) for a Ricker and x^2 exp(-x^2) for a step, and 1e-6 of it lies
 * beyond these x. */
double bw_wavelet_highest_frequency(const bw_wavelet *wavelet) {
    return (wavelet->kind == BW_RICKER ? 4.73 : 3.92) / (2 * M_PI * gaussian_width(wavelet));
}
