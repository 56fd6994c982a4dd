#include "frequency/band.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

/* What wraps round is left at exp(-damping period), while errors at the record's end grow by
 * exp(damping duration). The second is held at 48. A pulse's period makes the first 0.3 %; a
 * wavelet with a mean, after which the displacement may grow without end, gets 0.006 %. */
#define DAMPING_TIMES_DURATION 3.87
#define PULSE_PERIODS 1.5
#define LASTING_PERIODS 2.5
#define MOST_SLACK 100 /* in the tolerance of a weak frequency */
#define MOST_SAMPLES 1e9
#define MOST_FREQUENCIES 1e6

/* The time that one period must span: the record and any wavelet, from wherever they start. */
static double span_of(const bw_case *input) {
    double span = input->record.duration;
    for (int k = 0; k < input->source_count; k++) {
        const bw_wavelet *wavelet = &input->sources[k].source.wavelet;
        const double start = bw_wavelet_start(wavelet);
        span = fmax(span, fmax(bw_wavelet_end(wavelet), input->record.duration) - start);
    }
    return span;
}

static double period_over_span(const bw_case *input) {
    for (int k = 0; k < input->source_count; k++)
        if (bw_wavelet_has_mean(&input->sources[k].source.wavelet))
            return LASTING_PERIODS;
    return PULSE_PERIODS;
}

static bw_status choose_damped(bw_context *context, const bw_case *input, bw_band *band) {
    const bw_solver_choice *choice = &input->solver;
    const bw_node *node = bw_optional(choice->node, "frequencies");
    const double span = span_of(input), interval = input->record.interval;
    const double ratio = period_over_span(input), needed = bw_highest_frequency(input);
    const double highest = choice->max_frequency ? choice->max_frequency : needed;
    const double period =
        choice->frequency_count ? choice->frequency_count / highest : ratio * span;
    const double length = ceil(period / interval - 1e-6);
    const double count =
        choice->frequency_count ? choice->frequency_count : ceil(highest * length * interval);
    if (period < span)
        return BW_REFUSE(context, node,
                         "%.0f frequencies up to %g Hz repeat every %g s, but the record and "
                         "wavelets span %g s; use %.0f, or leave the count out",
                         count, highest, period, span, ceil(ratio * span * highest));
    if (count > MOST_FREQUENCIES || length > MOST_SAMPLES)
        return BW_REFUSE(
            context, input->record.node,
            "a period of %g s takes %.3g frequencies and %.3g samples; check the units "
            "of the duration, the interval and the wavelets",
            period, count, length);
    band->count = (bw_index)count;
    band->length = (bw_index)length;
    band->period = length * interval;
    band->damping = choice->damping;
    const double usual =
        DAMPING_TIMES_DURATION * fmin(ratio, fmax(PULSE_PERIODS, band->period / span));
    if (!choice->damping)
        band->damping = usual / band->period;
    if (choice->resumed.frequency_count) {
        band->count = choice->resumed.frequency_count;
        band->period = choice->resumed.period;
        band->length = (bw_index)round(band->period / interval);
        band->damping = choice->resumed.damping;
    }
    if (band->damping * span > -log(choice->tolerance) && choice->damping)
        return BW_REFUSE(context, node,
                         "this damping multiplies errors by %.3g at the record's end, which swamps "
                         "the tolerance; use about %.3g",
                         exp(band->damping * span), usual / band->period);
    if (exp(-band->damping * band->period) > 0.02)
        bw_warn(context, "%s: with this damping, %.0f %% of what arrives after %g s wraps round",
                bw_node_place(node).text, 100 * exp(-band->damping * band->period), band->period);
    if (highest < 0.8 * needed)
        bw_warn(context, "%s: the wavelets reach %.3g Hz, so the traces will ring",
                bw_node_place(node).text, needed);
    return BW_OK;
}

bw_status bw_choose_band(bw_context *context, const bw_case *input, bw_band *band) {
    *band = (bw_band){.single_count = input->record.spectrum_count,
                      .singles = input->record.spectrum_frequencies};
    return input->record.samples ? choose_damped(context, input, band) : BW_OK;
}

double bw_hertz(const bw_band *band, bw_index k) {
    return k < band->count ? (k + 0.5) / band->period : band->singles[k - band->count];
}

double complex bw_laplace_variable(const bw_band *band, bw_index k) {
    return (k < band->count ? band->damping : 0) + 2 * M_PI * bw_hertz(band, k) * I;
}

static double amplitude(const bw_case *input, const bw_band *band, int source, int power,
                        bw_index k) {
    const double complex s = bw_laplace_variable(band, k);
    return cabs(bw_source_spectrum(input, source, s)) * pow(cabs(s), power);
}

/* A recorded field has the wavelet's spectrum times a power of s. That is greatest for the velocity
 * from a moment in 3D, and least for the displacement from a force. */
void bw_weigh_tolerances(const bw_case *input, const bw_band *band, double *tolerances) {
    const double least = input->solver.tolerance;
    const int powers[] = {input->motion.dimension == 1 ? -1 : 0, 2};
    const bw_index weighted = input->solver.weighted ? band->count : 0;
    for (bw_index k = 0; k < bw_frequency_count(band); k++)
        tolerances[k] = k < weighted ? fmax(least, fmin(MOST_SLACK * least, 1e-2)) : least;
    for (int n = 0; n < 2 * input->source_count; n++) {
        double peak = 0;
        for (bw_index k = 0; k < weighted; k++)
            peak = fmax(peak, amplitude(input, band, n / 2, powers[n % 2], k));
        for (bw_index k = 0; k < weighted; k++)
            tolerances[k] = fmin(tolerances[k],
                                 least * (peak / amplitude(input, band, n / 2, powers[n % 2], k)));
    }
}

double complex bw_synthesis_weight(const bw_band *band, bw_index k, double t) {
    return 2 / band->period * cexp(bw_laplace_variable(band, k) * t);
}

/* FFTW's own tables may take five times the data, at an awkward length. */
enum { PLAN_SHARE = 5 };

double bw_synthesiser_bytes(const bw_band *band) {
    return (2.0 + PLAN_SHARE) * band->length * sizeof(double complex);
}

bw_status bw_synthesiser_create(bw_context *context, const bw_band *band, bw_index samples,
                                bw_synthesiser *synthesiser) {
    double complex *work, *envelope, *room;
    BW_NEW(context, work, band->length);
    BW_NEW(context, envelope, samples);
    BW_NEW(context, room, PLAN_SHARE * (size_t)band->length); /* FFTW would abort for lack of it */
    bw_free(context, room);
    for (bw_index n = 0; n < samples; n++)
        envelope[n] = bw_synthesis_weight(band, 0, n * band->period / band->length);
    *synthesiser =
        (bw_synthesiser){band, samples, work, envelope,
                         fftw_plan_dft_1d(band->length, work, work, FFTW_BACKWARD, FFTW_ESTIMATE)};
    return BW_OK;
}

void bw_synthesise(const bw_synthesiser *synthesiser, const double complex *spectrum,
                   double *signal) {
    const bw_band *band = synthesiser->band;
    /* Folding frequencies that the samples cannot tell apart keeps each sample exact. */
    memset(synthesiser->work, 0, (size_t)band->length * sizeof *synthesiser->work);
    for (bw_index k = 0; k < band->count; k++)
        synthesiser->work[k % band->length] += spectrum[k];
    fftw_execute(synthesiser->plan);
    for (bw_index n = 0; n < synthesiser->samples; n++)
        signal[n] = creal(synthesiser->envelope[n] * synthesiser->work[n % band->length]);
}

void bw_synthesiser_destroy(bw_synthesiser *synthesiser) {
    if (synthesiser->plan)
        fftw_destroy_plan(synthesiser->plan);
    synthesiser->plan = NULL;
}
