/* A wavelet given by samples. */
#include "base/memory.h"
#include "physics/wavelet.h"

#include <fftw3.h>
#include <math.h>

/* m[k-1] + 4 m[k] + m[k+1] = 3 (y[k+1] - y[k-1]). Each pass of Gauss-Seidel gains a factor of 3. */
static void fit_slopes(bw_spline *spline) {
    const double *y = spline->value;
    double *m = spline->slope;
    for (int pass = 0; pass < 36; pass++)
        for (bw_index k = 1; k + 1 < spline->count; k++)
            m[k] = (3 * (y[k + 1] - y[k - 1]) - m[k - 1] - m[k + 1]) / 4;
}

/* From the first derivative, whose spectrum exists for a step too. Rounding in the file would
 * swamp the second. */
static bw_status measure_band(bw_context *context, bw_spline *spline) {
    const int length = 8 * spline->count;
    double complex *work;
    BW_NEW(context, work, length);
    fftw_plan plan = fftw_plan_dft_1d(length, work, work, FFTW_FORWARD, FFTW_ESTIMATE);
    for (bw_index k = 0; k + 1 < spline->count; k++)
        work[k] = (spline->value[k + 1] - spline->value[k]) / spline->peak;
    fftw_execute(plan);
    fftw_destroy_plan(plan);
    double total = 0, moment = 0, beyond = 0;
    for (int k = 0; k <= length / 2; k++) {
        total += creal(work[k] * conj(work[k]));
        moment += k * creal(work[k] * conj(work[k]));
    }
    int last = length / 2;
    while (last > 1 && (beyond += creal(work[last] * conj(work[last]))) < 2e-7 * total)
        last--;
    spline->dominant_frequency = moment / total / (length * spline->interval);
    spline->highest_frequency = last / (length * spline->interval);
    bw_free(context, work);
    return BW_OK;
}

bw_status bw_fit_spline(bw_context *context, bw_spline *spline) {
    BW_NEW(context, spline->slope, spline->count);
    for (bw_index k = 0; k < spline->count; k++)
        spline->peak = fmax(spline->peak, fabs(spline->value[k]));
    fit_slopes(spline);
    return measure_band(context, spline);
}

double bw_spline_value(const bw_spline *spline, double t, double *slope) {
    const double place = fmax(0, fmin(spline->count - 1, (t - spline->start) / spline->interval));
    const bw_index k = (bw_index)fmin(place, spline->count - 2);
    const double x = place - k, *y = spline->value + k, *m = spline->slope + k;
    const double square = 3 * (y[1] - y[0]) - 2 * m[0] - m[1],
                 cube = m[0] + m[1] - 2 * (y[1] - y[0]);
    *slope = (m[0] + x * (2 * square + 3 * x * cube)) / spline->interval;
    return y[0] + x * (m[0] + x * (square + x * cube));
}

/* The transform of the slope, by three-point Gauss rules, over s. */
double complex bw_spline_spectrum(const bw_spline *spline, double complex s) {
    const double offset = sqrt(0.15), points[] = {0.5 - offset, 0.5, 0.5 + offset};
    const double weights[] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    const double complex step = cexp(-s * spline->interval);
    double complex sum = spline->value[0] * cexp(-s * spline->start);
    for (int g = 0; g < BW_COUNT(points); g++) {
        double complex factor = weights[g] * spline->interval *
                                cexp(-s * (spline->start + points[g] * spline->interval));
        for (bw_index k = 0; k + 1 < spline->count; k++, factor *= step) {
            double slope;
            bw_spline_value(spline, spline->start + (k + points[g]) * spline->interval, &slope);
            sum += factor * slope;
        }
    }
    return sum / s;
}
