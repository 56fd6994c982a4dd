/* The progress line. It is always a whole line: mpirun gives the program a terminal even when the
 * output goes to a file, so redrawing in place would garble batch logs. */
#ifndef BW_OUTPUT_PROGRESS_H
#define BW_OUTPUT_PROGRESS_H

#include "base/context.h"

typedef struct {
    const bw_context *context;
    double started, printed; /* s, on the clock */
    double first_fraction, printed_fraction;
} bw_progress;

/* `fraction` was done by an earlier run. */
bw_progress bw_progress_start(const bw_context *context, double fraction);

/* Prints if the work is complete, if a second and 5 % have passed since the last line, or after a
 * minute in any case. */
void bw_progress_report(bw_progress *progress, double fraction, const char *format, ...)
    BW_PRINTF(3);

/* Whether that minute has passed. */
bool bw_progress_is_overdue(const bw_progress *progress);

#endif
