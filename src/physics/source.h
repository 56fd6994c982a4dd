/* Point sources: f = (force delta - moment . grad delta) s(t). */
#ifndef BW_PHYSICS_SOURCE_H
#define BW_PHYSICS_SOURCE_H

#include <complex.h>
#include <stdbool.h>

typedef enum { BW_RICKER, BW_SMOOTH_STEP } bw_wavelet_kind;

typedef struct {
    bw_wavelet_kind kind;
    double frequency; /* Hz, of a Ricker's peak */
    double width;     /* s, of a smooth step */
    double delay;     /* s */
} bw_wavelet;

typedef struct {
    double force[3];  /* N, by axis; per metre in 2D and per square metre in 1D */
    double moment[6]; /* N m, in Voigt order; likewise */
    bw_wavelet wavelet;
} bw_source;

/* The integral of s(t) exp(-s t) over all time. */
double complex bw_wavelet_spectrum(const bw_wavelet *wavelet, double complex s);

/* Whether it ends at another value than 0. */
bool bw_wavelet_is_step(const bw_wavelet *wavelet);

/* s; further than this from its delay, the wavelet is constant to 2e-5 of its peak. */
double bw_wavelet_reach(const bw_wavelet *wavelet);

/* Hz; where the wavelet, or for a step its second derivative, is strongest. */
double bw_wavelet_dominant_frequency(const bw_wavelet *wavelet);

/* Hz; the band above it holds less than 0.1 % of a far-field velocity, in the L2 norm. */
double bw_wavelet_highest_frequency(const bw_wavelet *wavelet);

#endif
