/* The folder of results. Files are written in a staging folder inside it, and take their places
 * only when all are whole, so a failed run leaves earlier results as they were. */
#ifndef BW_OUTPUT_DIRECTORY_H
#define BW_OUTPUT_DIRECTORY_H

#include "parallel/team.h"

#include <limits.h>

typedef enum {
    BW_CASE_FILE,
    BW_TRACES_FILE,
    BW_FIELDS_FILE,
    BW_XDMF_FILE,
    BW_SPECTRA_FILE,
    BW_TRACES_FIGURE, /* drawn later, and removed with the results that they show */
    BW_SNAPSHOTS_FIGURE,
    BW_ENERGY_FIGURE,
    BW_SPECTRA_FIGURE,
    BW_HARMONICS_FIGURE,
    BW_RUN_FILE,
    BW_RESULT_FILES
} bw_result_file;

typedef struct {
    char text[PATH_MAX + 64];
} bw_path;

typedef struct {
    const bw_team *team;
    const char *name;
    bool force, created;
    char staging[PATH_MAX]; /* empty until opened */
} bw_directory;

/* All collective. The first refuses to overwrite results without `force`, and changes nothing. */
bw_status bw_directory_check(const bw_team *team, const char *name, bool force,
                             bw_directory *directory);
bw_status bw_directory_open(bw_directory *directory);
bw_status bw_directory_must_be_shared(const bw_directory *directory);
bw_status bw_directory_commit(bw_directory *directory);

/* Removes what was staged, after a failure. Not collective. */
void bw_directory_abandon(bw_directory *directory);

const char *bw_result_name(bw_result_file file);
bw_path bw_staged_path(const bw_directory *directory, bw_result_file file);

/* Records that the file could not be written, and yields BW_NO_RESOURCE. `error` is an errno. */
bw_status bw_write_failure(const bw_directory *directory, bw_result_file file, int error);

/* Collective. Rank 0 writes a text file through `write`, which returns false if it failed. */
typedef bool bw_text_writer(const void *user, FILE *stream);
bw_status bw_write_text(const bw_directory *directory, bw_result_file file, bw_text_writer *write,
                        const void *user);

#endif
