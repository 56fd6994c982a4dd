/* Each receiver's misfit, estimated from three runs. With u the case's trace, its error is
 *
 *     e = k (u - u_finer) + (u - u_wider),
 *
 * where k = 1 / (1 - r) is Richardson's factor for a finer run that keeps the share r of the error.
 * The misfit is |e| over the norm of the best trace at hand, u_finer + u_wider - u. Norms are taken
 * over the components, and over the samples of a trace or at one frequency of the spectra. */
#ifndef BW_APP_MISFITS_H
#define BW_APP_MISFITS_H

#include "output/traces.h"

typedef struct {
    double misfit;
    double of_cells, of_echo; /* the same for each term of e alone */
    bw_field field;
    int shot;
    double frequency; /* Hz, of the spectra; 0 for the trace */
    bool faint;       /* one of the receiver's signals was measured against the floor */
} bw_misfit;

/* A signal is measured against no less than this share of the strongest receiver's, in its field
 * and shot. Below that there is only rounding. */
#define BW_FAINTEST 1e-5

typedef struct {
    const bw_traces *own, *finer, *wider; /* the last is `own` if there was no wider run */
    double richardson;
} bw_comparison;

/* On rank 0. Sets each receiver's worst misfit, over the fields, shots and frequencies. */
void bw_estimate_misfits(const bw_model *model, const bw_comparison *runs, bw_misfit *misfits);

#endif
