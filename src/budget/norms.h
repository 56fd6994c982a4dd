/* The sizes of a stand-in's seismograms, and of their errors. */
#ifndef BW_BUDGET_NORMS_H
#define BW_BUDGET_NORMS_H

#include "budget/response.h"

enum { BW_TRACED_FIELDS = BW_PRESSURE + 1 };

/* A number for each receiver and field. */
typedef struct {
    double of[BW_STANDIN_RECEIVERS][BW_TRACED_FIELDS];
} bw_by_trace;

/* One channel of the responses at all frequencies. */
typedef struct {
    const bw_standin_response *responses; /* NULL for nothing */
    int channel;
    bw_flaw_kind flaw;    /* which decides where the frequencies lie */
    double top_frequency; /* Hz; those above it are left out, unless it is 0 */
} bw_signals;

/* The L2 norms of a - b, over the components and the record. Not collective. */
bw_status bw_norms_between(const bw_standin *standin, bw_signals a, bw_signals b,
                           bw_by_trace *norms);

/* The norms over the stand-in's whole period, of which the record is the first part. */
bw_status bw_norms_of_period(const bw_standin *standin, bw_signals signals, bw_by_trace *norms);

#endif
