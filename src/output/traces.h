/* Seismograms, and traces.h5. */
#ifndef BW_OUTPUT_TRACES_H
#define BW_OUTPUT_TRACES_H

#include "model/model.h"
#include "output/directory.h"

/* On rank 0, [receiver][component][sample] for each field that the case records; else NULL. */
typedef struct {
    double *values[BW_FIELDS];
    bw_index samples; /* fewer than the record's after a failure */
    /* On all ranks, if the case asks for the energy; there is room for one more than the samples.
     */
    bw_index energy_count;
    double *energy_time, *energy;
} bw_traces;

int bw_trace_components(const bw_case *input, bw_field field);
size_t bw_trace_bytes(const bw_case *input);
bw_status bw_traces_allocate(const bw_model *model, bw_traces *traces);

/* Collective. */
bw_status bw_write_traces(const bw_directory *directory, const bw_model *model,
                          const bw_traces *traces);

#endif
