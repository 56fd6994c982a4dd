#include "budget/norms.h"

#include "base/memory.h"

#include <fftw3.h>
#include <math.h>
#include <string.h>

static double complex spectrum_at(const bw_sampling *sampling, bw_signals signals, int number,
                                  int receiver, bw_field field, int part) {
    const double complex s = bw_standin_frequency(sampling, signals.flaw, number);
    if (!signals.responses ||
        (signals.top_frequency && cimag(s) > 2 * M_PI * signals.top_frequency))
        return 0;
    const double complex value = signals.responses[number].of[signals.channel][receiver][part];
    return (cimag(s) == 0 ? 0.5 : 1) * (field == BW_VELOCITY ? s * value : value);
}

/* The way from spectra to traces. */
typedef struct {
    const bw_sampling *sampling;
    int length, samples;
    double complex *work, *envelope[2]; /* the last for each of the two signals */
    double *trace;
    fftw_plan plan;
} synthesis;

static bw_status open_synthesis(bw_context *context, const bw_signals pair[2], synthesis *s) {
    for (s->length = 16; s->length < 2 * s->sampling->count;)
        s->length *= 2;
    const double interval = 2 * M_PI / s->sampling->step / s->length;
    s->samples = (int)fmin(s->length, s->sampling->span / interval + 1);
    BW_NEW(context, s->work, s->length);
    BW_NEW(context, s->trace, s->samples);
    for (int k = 0; k < 2; k++) {
        BW_NEW(context, s->envelope[k], s->samples);
        for (int n = 0; n < s->samples; n++)
            s->envelope[k][n] =
                cexp(bw_standin_frequency(s->sampling, pair[k].flaw, 0) * n * interval);
    }
    s->plan = fftw_plan_dft_1d(s->length, s->work, s->work, FFTW_BACKWARD, FFTW_ESTIMATE);
    return BW_OK;
}

static double squares_in_time(const synthesis *s, const bw_signals pair[2], int receiver,
                              bw_field field, int part) {
    double squares = 0;
    memset(s->trace, 0, (size_t)s->samples * sizeof *s->trace);
    for (int k = 0; k < 2; k++) {
        for (int n = 0; n < s->length; n++)
            s->work[n] = n < s->sampling->count
                             ? spectrum_at(s->sampling, pair[k], n, receiver, field, part)
                             : 0;
        fftw_execute(s->plan);
        for (int n = 0; n < s->samples; n++)
            s->trace[n] += (k ? -1 : 1) * creal(s->envelope[k][n] * s->work[n]);
    }
    for (int n = 0; n < s->samples; n++)
        squares += s->trace[n] * s->trace[n];
    return squares;
}

static double squares_in_frequency(const synthesis *s, const bw_signals pair[2], int receiver,
                                   bw_field field, int part) {
    double squares = 0;
    for (int n = 0; n < s->sampling->count; n++)
        squares += pow(cabs(spectrum_at(s->sampling, pair[0], n, receiver, field, part) -
                            spectrum_at(s->sampling, pair[1], n, receiver, field, part)),
                       2);
    return squares;
}

bw_status bw_norms_between(const bw_standin *standin, bw_signals a, bw_signals b,
                           bw_by_trace *norms) {
    bw_context *context = standin->model->team->context;
    const uint64_t mark = bw_memory_mark(context);
    const bw_signals pair[2] = {a, b};
    synthesis s = {.sampling = &standin->sampling};
    if (s.sampling->windowed)
        BW_TRY(open_synthesis(context, pair, &s));
    *norms = (bw_by_trace){{{0}}};
    for (int r = 0; r < standin->spread->receiver_count; r++)
        for (bw_field field = 0; field <= BW_PRESSURE; field++) {
            double squares = 0;
            for (int part = 0; part < BW_RESPONSE_PARTS; part++)
                if ((part == BW_SCALAR_PRESSURE) == (field == BW_PRESSURE))
                    squares +=
                        (s.plan ? squares_in_time : squares_in_frequency)(&s, pair, r, field, part);
            norms->of[r][field] = sqrt(squares);
        }
    if (s.plan)
        fftw_destroy_plan(s.plan);
    bw_release_since(context, mark);
    return BW_OK;
}

bw_status bw_norms_of_period(const bw_standin *standin, bw_signals signals, bw_by_trace *norms) {
    bw_standin longer = *standin;
    longer.sampling.span = 2 * M_PI / standin->sampling.step;
    return bw_norms_between(&longer, signals, (bw_signals){0}, norms);
}
