/* The frequencies to solve at, and the way back from them to time.
 *
 * They are s_k = damping + 2 pi i (k + 1/2) / period. The damping suppresses what arrives after one
 * period and would wrap round; multiplying the result by exp(damping t) undoes it. */
#ifndef BW_FREQUENCY_BAND_H
#define BW_FREQUENCY_BAND_H

#include "case/case.h"

#include <fftw3.h>

typedef struct {
    bw_index count;
    bw_index length; /* the period, in sample intervals */
    double period;   /* s */
    double damping;  /* 1/s */
    /* After those come the real frequencies of the spectra. */
    int single_count;
    const double *singles; /* Hz */
} bw_band;

static inline bw_index bw_frequency_count(const bw_band *band) {
    return band->count + band->single_count;
}

/* The case must have a source and a record. */
bw_status bw_choose_band(bw_context *context, const bw_case *input, bw_band *band);

double complex bw_laplace_variable(const bw_band *band, bw_index k);
double bw_hertz(const bw_band *band, bw_index k);

/* The tolerance of each frequency. If the case weights it, it is greater where every source is
 * weak, so that no frequency adds more error to the traces than the strongest. */
void bw_weigh_tolerances(const bw_case *input, const bw_band *band, double *tolerances);

/* The signal at time t is the sum over k of the real part of this times its spectrum. */
double complex bw_synthesis_weight(const bw_band *band, bw_index k, double t);

/* The same at the first `samples` multiples of the interval, by FFT. It is made before the solve,
 * so that its memory is not missed after it. */
typedef struct {
    const bw_band *band;
    bw_index samples;
    double complex *work, *envelope;
    fftw_plan plan;
} bw_synthesiser;

double bw_synthesiser_bytes(const bw_band *band);
bw_status bw_synthesiser_create(bw_context *context, const bw_band *band, bw_index samples,
                                bw_synthesiser *synthesiser);
void bw_synthesise(const bw_synthesiser *synthesiser, const double complex *spectrum,
                   double *signal);
void bw_synthesiser_destroy(bw_synthesiser *synthesiser);

#endif
