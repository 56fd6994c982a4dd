/* A source's time function s(t). */
#ifndef BW_PHYSICS_WAVELET_H
#define BW_PHYSICS_WAVELET_H

#include "base/context.h"

#include <complex.h>

typedef enum { BW_RICKER, BW_SMOOTH_STEP, BW_GAUSSIAN, BW_GABOR, BW_SAMPLED } bw_wavelet_kind;

/* A cubic spline through evenly spaced samples, flat at both ends and constant beyond them. */
typedef struct {
    bw_index count;
    double start, interval; /* s */
    double *value, *slope;  /* the slope is per interval */
    double peak, dominant_frequency, highest_frequency;
} bw_spline;

typedef struct {
    bw_wavelet_kind kind;
    double frequency; /* Hz, of a Ricker's peak or a Gabor's carrier */
    double width;     /* s, the standard deviation of the Gaussian in all but a Ricker */
    double phase;     /* rad, of a Gabor's carrier */
    double delay;     /* s */
    const bw_spline *spline;
} bw_wavelet;

/* Returns s(t), and stores its derivative unless `slope` is NULL. */
double bw_wavelet_value(const bw_wavelet *wavelet, double t, double *slope);

/* The integral of s(t) exp(-s t) over all time. */
double complex bw_wavelet_spectrum(const bw_wavelet *wavelet, double complex s);

/* The largest |s(t)|. */
double bw_wavelet_peak(const bw_wavelet *wavelet);

/* Whether it has a mean, like a step or a Gaussian, and so leaves a lasting displacement. */
bool bw_wavelet_has_mean(const bw_wavelet *wavelet);

/* s; before the start and after the end, the wavelet is constant to 2e-5 of its peak. */
double bw_wavelet_start(const bw_wavelet *wavelet);
double bw_wavelet_end(const bw_wavelet *wavelet);

/* Hz; about where the waves that it makes are strongest. */
double bw_wavelet_dominant_frequency(const bw_wavelet *wavelet);

/* Hz; the band above it holds less than 0.1 % of a far-field velocity, in the L2 norm. */
double bw_wavelet_highest_frequency(const bw_wavelet *wavelet);

/* Completes a spline whose samples are set. */
bw_status bw_fit_spline(bw_context *context, bw_spline *spline);
double bw_spline_value(const bw_spline *spline, double t, double *slope);
double complex bw_spline_spectrum(const bw_spline *spline, double complex s);

#endif
