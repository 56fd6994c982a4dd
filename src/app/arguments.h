/* The command line. */
#ifndef BW_APP_ARGUMENTS_H
#define BW_APP_ARGUMENTS_H

#include "base/words.h"

typedef enum {
    BW_RUN,
    BW_CHECK,
    BW_VERIFY,
    BW_MATERIAL,
    BW_PARTITION,
    BW_EXPORT,
    BW_PLOT,
    BW_HELP,
    BW_PRINT_VERSION
} bw_command;

/* Only verify can be without an output. */
typedef struct {
    bw_command command;
    const char *case_path, *output; /* for export, the first is the results' folder */
    bw_phrase formats;              /* parted by commas */
    double header_scale;
    bool force, restart, json;
    int shot, ranks; /* -1 and 0 unless they are given */
    int setting_count, frequency_count;
    const char **settings;
    char **petsc_options; /* ends with NULL; may be NULL */
    double *frequencies;  /* Hz */
} bw_arguments;

extern const char bw_usage[];

bw_status bw_parse_arguments(bw_context *context, int argc, char **argv, bw_arguments *arguments);

/* Has Python draw the figures, and returns the exit status. `words` follow the command, and end
 * with NULL. */
int bw_plot(char **words);

#endif
