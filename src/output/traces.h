/* Seismograms, and traces.h5. */
#ifndef BW_OUTPUT_TRACES_H
#define BW_OUTPUT_TRACES_H

#include "model/model.h"
#include "output/directory.h"

/* On rank 0, [shot][receiver][component][sample or frequency] for each field that the case records;
 * else NULL. */
typedef struct {
    double *values[BW_FIELDS];
    double complex *spectra[BW_FIELDS];
    /* Fewer than the case's after a failure: whole shots, or else a part of the first. */
    int shots;
    bw_index samples;
    /* On all ranks, if the case asks for the energy. A shot has room for one more reading than the
     * samples, and follows the last one's readings. */
    bw_index energy_count;
    double *energy_time, *energy;
} bw_traces;

int bw_trace_components(const bw_case *input, bw_field field);
size_t bw_signal_count(const bw_case *input,
                       bw_field field); /* in a shot; 0 if it is not recorded */
size_t bw_trace_bytes(const bw_case *input);
bw_status bw_traces_allocate(const bw_model *model, bw_traces *traces);

/* Collective. Also writes the other formats that the case asks for. */
bw_status bw_write_traces(const bw_directory *directory, const bw_model *model,
                          const bw_traces *traces);

#endif
