/* The command line. */
#ifndef BW_APP_ARGUMENTS_H
#define BW_APP_ARGUMENTS_H

#include "base/context.h"

typedef enum { BW_RUN, BW_CHECK, BW_MATERIAL, BW_PARTITION, BW_HELP, BW_PRINT_VERSION } bw_command;

typedef struct {
    bw_command command;
    const char *case_path, *output;
    bool force, restart, json;
    int shot, ranks; /* -1 and 0 unless they are given */
    int setting_count, frequency_count;
    const char **settings;
    char **petsc_options; /* ends with NULL; may be NULL */
    double *frequencies;  /* Hz */
} bw_arguments;

extern const char bw_usage[];

bw_status bw_parse_arguments(bw_context *context, int argc, char **argv, bw_arguments *arguments);

#endif
