#include "app/misfits.h"

#include <math.h>

/* The values of one field in one shot: its traces, or its spectra at one frequency. */
typedef struct {
    bw_field field;
    int shot;
    int frequency; /* -1 for the traces */
} gather;

/* Squares of norms. */
typedef struct {
    double best, error, of_cells, of_echo;
} norms;

static double square(double complex value) {
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}

static double complex value_of(const bw_record *record, const bw_traces *traces, gather g,
                               size_t signal, bw_index sample) {
    if (g.frequency < 0)
        return traces->values[g.field][signal * (size_t)record->samples + (size_t)sample];
    return traces->spectra[g.field][signal * (size_t)record->spectrum_count + (size_t)g.frequency];
}

static norms measure(const bw_case *input, const bw_comparison *runs, gather g, bw_index receiver) {
    const bw_record *record = &input->record;
    const size_t components = (size_t)bw_trace_components(input, g.field);
    const size_t first =
        ((size_t)g.shot * (size_t)input->receiver_count + (size_t)receiver) * components;
    norms sums = {0, 0, 0, 0};
    for (size_t signal = first; signal < first + components; signal++)
        for (bw_index n = 0; n < (g.frequency < 0 ? record->samples : 1); n++) {
            const double complex own = value_of(record, runs->own, g, signal, n),
                                 finer = value_of(record, runs->finer, g, signal, n),
                                 echo = own - value_of(record, runs->wider, g, signal, n);
            sums.best += square(finer - echo);
            sums.error += square(runs->richardson * (own - finer) + echo);
            sums.of_cells += square(runs->richardson * (own - finer));
            sums.of_echo += square(echo);
        }
    return sums;
}

static void judge_gather(const bw_model *model, const bw_comparison *runs, gather g,
                         bw_misfit *misfits) {
    const bw_case *input = model->input;
    double strongest = 0;
    for (bw_index r = 0; r < input->receiver_count; r++)
        strongest = fmax(strongest, measure(input, runs, g, r).best);
    const double least = BW_FAINTEST * BW_FAINTEST * strongest;
    for (bw_index r = 0; r < input->receiver_count; r++) {
        const norms sums = measure(input, runs, g, r);
        if (sums.error == 0 || model->silent_fields[r] >> g.field & 1)
            continue;
        /* Where the other runs record nothing at all, the case's trace is all error. */
        const double scale = strongest > 0 ? fmax(sums.best, least) : sums.error;
        const double misfit = sqrt(sums.error / scale);
        const bool faint = misfits[r].faint || sums.best < least;
        if (!(misfit <= misfits[r].misfit))
            misfits[r] = (bw_misfit){
                .misfit = misfit,
                .of_cells = sqrt(sums.of_cells / scale),
                .of_echo = sqrt(sums.of_echo / scale),
                .field = g.field,
                .shot = g.shot,
                .frequency = g.frequency < 0 ? 0 : input->record.spectrum_frequencies[g.frequency]};
        misfits[r].faint = faint;
    }
}

void bw_estimate_misfits(const bw_model *model, const bw_comparison *runs, bw_misfit *misfits) {
    const bw_case *input = model->input;
    bw_field first = 0;
    while (!input->record.traced[first])
        first++;
    for (bw_index r = 0; r < input->receiver_count; r++)
        misfits[r] = (bw_misfit){.field = first};
    for (bw_field field = 0; field < BW_FIELDS; field++)
        for (int shot = 0; shot < input->shot_count && input->record.traced[field]; shot++)
            for (int k = input->record.samples ? -1 : 0; k < input->record.spectrum_count; k++)
                judge_gather(model, runs, (gather){field, shot, k}, misfits);
}
