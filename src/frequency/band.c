#include "frequency/band.h"

#include "base/memory.h"

#include <fftw3.h>
#include <math.h>
#include <string.h>

/* What wraps round is left at exp(-damping period), while errors at the record's end grow by
 * exp(damping duration). These make the first 0.3 % and the second 48. */
#define PERIOD_OVER_DURATION 1.5
#define DAMPING_TIMES_PERIOD 5.8
#define MOST_SAMPLES 1e9
#define MOST_FREQUENCIES 1e6

/* The time that one period must span: the record and any wavelet, from wherever they start. */
static double span_of(const bw_case *input) {
    double span = input->record.duration;
    for (int k = 0; k < input->source_count; k++) {
        const bw_wavelet *wavelet = &input->sources[k].source.wavelet;
        const double reach = bw_wavelet_reach(wavelet);
        span = fmax(span, fmax(2 * reach, input->record.duration + reach - wavelet->delay));
    }
    return span;
}

bw_status bw_choose_band(bw_context *context, const bw_case *input, bw_band *band) {
    const bw_solver_choice *choice = &input->solver;
    const bw_node *node = bw_optional(choice->node, "frequencies");
    const double span = span_of(input), interval = input->record.interval;
    const double needed = bw_highest_frequency(input);
    const double highest = choice->max_frequency ? choice->max_frequency : needed;
    const double period =
        choice->frequency_count ? choice->frequency_count / highest : PERIOD_OVER_DURATION * span;
    const double length = ceil(period / interval - 1e-6);
    const double count =
        choice->frequency_count ? choice->frequency_count : ceil(highest * length * interval);
    if (period < span)
        return BW_REFUSE(context, node,
                         "%.0f frequencies up to %g Hz repeat every %g s, but the record and "
                         "wavelets span %g s; use %.0f, or leave the count out",
                         count, highest, period, span, ceil(PERIOD_OVER_DURATION * span * highest));
    if (count > MOST_FREQUENCIES || length > MOST_SAMPLES)
        return BW_REFUSE(
            context, input->record.node,
            "a period of %g s takes %.3g frequencies and %.3g samples; check the units "
            "of the duration, the interval and the wavelets",
            period, count, length);
    *band = (bw_band){(bw_index)count, (bw_index)length, length * interval, choice->damping};
    if (!choice->damping)
        band->damping = DAMPING_TIMES_PERIOD / band->period;
    if (band->damping * span > -log(choice->tolerance) && choice->damping)
        return BW_REFUSE(context, node,
                         "this damping multiplies errors by %.3g at the record's end, which swamps "
                         "the tolerance; use about %.3g",
                         exp(band->damping * span), DAMPING_TIMES_PERIOD / band->period);
    if (highest < 0.8 * needed)
        bw_warn(context, "%s: the wavelets reach %.3g Hz, so the traces will ring",
                bw_node_place(node).text, needed);
    return BW_OK;
}

double complex bw_laplace_variable(const bw_band *band, bw_index k) {
    return band->damping + 2 * M_PI * (k + 0.5) / band->period * I;
}

double complex bw_synthesis_weight(const bw_band *band, bw_index k, double t) {
    return 2 / band->period * cexp(bw_laplace_variable(band, k) * t);
}

bw_status bw_synthesise(bw_context *context, const bw_band *band, size_t count,
                        const double complex *spectra, bw_index samples, double *signals) {
    double complex *work, *envelope;
    BW_NEW(context, work, band->length);
    BW_NEW(context, envelope, samples);
    for (bw_index n = 0; n < samples; n++)
        envelope[n] = bw_synthesis_weight(band, 0, n * band->period / band->length);
    fftw_plan plan = fftw_plan_dft_1d(band->length, work, work, FFTW_BACKWARD, FFTW_ESTIMATE);
    for (size_t signal = 0; signal < count; signal++) {
        /* Folding frequencies that the samples cannot tell apart keeps each sample exact. */
        memset(work, 0, (size_t)band->length * sizeof *work);
        for (bw_index k = 0; k < band->count; k++)
            work[k % band->length] += *spectra++;
        fftw_execute(plan);
        for (bw_index n = 0; n < samples; n++)
            *signals++ = creal(envelope[n] * work[n % band->length]);
    }
    fftw_destroy_plan(plan);
    bw_free(context, work);
    bw_free(context, envelope);
    return BW_OK;
}
