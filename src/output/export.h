/* Traces in the formats of other programs: a file for each component of each field. */
#ifndef BW_OUTPUT_EXPORT_H
#define BW_OUTPUT_EXPORT_H

#include "output/directory.h"

#include <biotwave/seismograms.h>

/* None of this is collective. The first writes into the staging folder. */
bw_status bw_export(const bw_directory *directory, const bw_export_choice *choice, bw_field field,
                    const bw_seismograms *seismograms);

/* From a folder's traces.h5. A field that was not recorded is left without samples. */
bw_status bw_read_seismograms(bw_context *context, const char *folder, bw_field field,
                              bw_seismograms *seismograms);

/* Sets what follows from the field and the motion. */
bw_seismograms bw_seismograms_of(bw_field field, bw_motion motion);

/* Writes SEG-Y or SU, and returns false, with errno set, if that failed. */
bool bw_write_segy(bw_context *context, const char *path, bw_trace_format format,
                   double header_scale, const bw_seismograms *seismograms, int component);

/* Quoted if need be, and with an apostrophe before what a spreadsheet would take for a formula. */
void bw_put_csv_name(const char *name, FILE *stream);

#endif
