#include "physics/wavelet.h"

#include <math.h>

/* All but the sampled one derive from the Gaussian exp(-x^2 / 2), with x = (t - delay) / width: a
 * Ricker is minus its second derivative, and a smooth step its integral. */
static double width_of(const bw_wavelet *wavelet) {
    return wavelet->kind == BW_RICKER ? 1 / (M_SQRT2 * M_PI * wavelet->frequency) : wavelet->width;
}

/* The carrier's radians per unit of x. A Gaussian is a Gabor wavelet without any. */
static double carrier_of(const bw_wavelet *wavelet) {
    return wavelet->kind == BW_GABOR ? 2 * M_PI * wavelet->frequency * wavelet->width : 0;
}

double bw_wavelet_value(const bw_wavelet *wavelet, double t, double *slope) {
    double unused;
    slope = slope ? slope : &unused;
    if (wavelet->kind == BW_SAMPLED)
        return bw_spline_value(wavelet->spline, t - wavelet->delay, slope);
    const double width = width_of(wavelet), x = (t - wavelet->delay) / width;
    const double bell = exp(-x * x / 2), angle = carrier_of(wavelet) * x + wavelet->phase;
    if (wavelet->kind == BW_RICKER) {
        *slope = x * (x * x - 3) * bell / width;
        return (1 - x * x) * bell;
    }
    if (wavelet->kind == BW_SMOOTH_STEP) {
        *slope = bell / (sqrt(2 * M_PI) * width);
        return erfc(-x / M_SQRT2) / 2;
    }
    *slope = -(x * cos(angle) + carrier_of(wavelet) * sin(angle)) * bell / width;
    return bell * cos(angle);
}

double complex bw_wavelet_spectrum(const bw_wavelet *wavelet, double complex s) {
    if (wavelet->kind == BW_SAMPLED)
        return bw_spline_spectrum(wavelet->spline, s) * cexp(-s * wavelet->delay);
    const double width = width_of(wavelet), area = sqrt(2 * M_PI) * width;
    double complex bell = 0;
    for (int sign = -1; sign <= 1; sign += 2) {
        const double complex x = s * width - sign * carrier_of(wavelet) * I;
        bell += cexp(x * x / 2 - s * wavelet->delay + sign * wavelet->phase * I) / 2;
    }
    if (wavelet->kind == BW_SMOOTH_STEP)
        return bell / s;
    return area * bell * (wavelet->kind == BW_RICKER ? -s * s * width * width : 1);
}

double bw_wavelet_peak(const bw_wavelet *wavelet) {
    return wavelet->kind == BW_SAMPLED ? wavelet->spline->peak : 1;
}

bool bw_wavelet_has_mean(const bw_wavelet *wavelet) {
    bw_wavelet at_once = *wavelet;
    at_once.delay -= bw_wavelet_start(wavelet);
    const double length = bw_wavelet_end(&at_once);
    return cabs(bw_wavelet_spectrum(&at_once, 0.01 / length)) >
           3e-3 * bw_wavelet_peak(wavelet) * length;
}

/* The far-field velocity of a moment is the wavelet's second derivative. With y = omega width, its
 * energy goes as exp(-y^2) times y^8, y^2 and y^4 in turn, and 1e-6 of it lies beyond `highest`. */
static const struct {
    double reach /* in x */, highest /* in y */;
} bells[] = {[BW_RICKER] = {5.33, 4.73},
             [BW_SMOOTH_STEP] = {4.11, 3.92},
             [BW_GAUSSIAN] = {4.65, 4.24},
             [BW_GABOR] = {4.65, 4.24}};

double bw_wavelet_start(const bw_wavelet *wavelet) {
    if (wavelet->kind == BW_SAMPLED)
        return wavelet->delay + wavelet->spline->start;
    return wavelet->delay - bells[wavelet->kind].reach * width_of(wavelet);
}

double bw_wavelet_end(const bw_wavelet *wavelet) {
    if (wavelet->kind == BW_SAMPLED)
        return bw_wavelet_start(wavelet) + (wavelet->spline->count - 1) * wavelet->spline->interval;
    return 2 * wavelet->delay - bw_wavelet_start(wavelet);
}

double bw_wavelet_dominant_frequency(const bw_wavelet *wavelet) {
    if (wavelet->kind == BW_SAMPLED)
        return wavelet->spline->dominant_frequency;
    if (wavelet->kind == BW_RICKER)
        return wavelet->frequency;
    return fmax(1, carrier_of(wavelet)) / (2 * M_PI * wavelet->width);
}

double bw_wavelet_highest_frequency(const bw_wavelet *wavelet) {
    if (wavelet->kind == BW_SAMPLED)
        return wavelet->spline->highest_frequency;
    return (carrier_of(wavelet) + bells[wavelet->kind].highest) / (2 * M_PI * width_of(wavelet));
}
