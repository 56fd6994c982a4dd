/* The folder of results. Files are written in a staging folder inside it, and take their places
 * only when all are whole, so a failed run leaves earlier results as they were. */
#ifndef BW_OUTPUT_DIRECTORY_H
#define BW_OUTPUT_DIRECTORY_H

#include "case/case.h"
#include "store/hdf.h"

typedef enum {
    BW_TRACES_FILE,
    BW_CASE_FILE,
    BW_FIELDS_FILE,
    BW_XDMF_FILE,
    BW_SPECTRA_FILE,
    BW_TRACES_FIGURE, /* drawn later, and removed with the results that they show */
    BW_SNAPSHOTS_FIGURE,
    BW_ENERGY_FIGURE,
    BW_SPECTRA_FIGURE,
    BW_HARMONICS_FIGURE,
    BW_GATHER_FIGURE,
    BW_EXPORTED_FILES, /* the first of them */
    BW_RUN_FILE = BW_EXPORTED_FILES + 7 * BW_TRACE_FORMATS,
    BW_CHECKPOINT_FILE,
    BW_RESULT_FILES
} bw_result_file;

typedef struct {
    const bw_team *team;
    const char *name;
    bool force, restart, created;
    bool has_checkpoint, has_record; /* when it was checked */
    bool pinned;                     /* the checkpoint needs the staged snapshots */
    int lock;                        /* a file that rank 0 holds while it may write; or 0 */
    char staging[PATH_MAX];          /* empty until opened */
} bw_directory;

/* All collective. The first refuses to overwrite results or a checkpoint without `force`, and
 * changes nothing. With `restart` it leaves finished results to the caller, and refuses a folder in
 * which a run is still going. */
bw_status bw_directory_check(const bw_team *team, const char *name, bool force, bool restart,
                             bw_directory *directory);
bw_status bw_directory_open(bw_directory *directory);
bw_status bw_directory_must_be_shared(const bw_directory *directory, const char *need);
bw_status bw_directory_commit(bw_directory *directory);

/* Not collective. Moves what was staged beside the results that are there. */
bw_status bw_directory_add(bw_directory *directory);

/* Not collective. The first removes what was staged, after a failure. The second removes the
 * staging folders that dead runs have left, but for the one named `kept`. */
void bw_directory_abandon(bw_directory *directory);
void bw_directory_tidy(const bw_directory *directory, const char *kept);

/* Of one component of a field's traces. Pressure has the axis 0. */
static inline bw_result_file bw_exported_file(bw_trace_format format, bw_field field, int axis) {
    return (bw_result_file)(BW_EXPORTED_FILES + (3 * (int)field + axis) * BW_TRACE_FORMATS +
                            (int)format);
}

bw_phrase bw_result_name(bw_result_file file);
bw_path bw_path_in(const char *folder, bw_result_file file);

bw_hdf bw_stage_hdf(const bw_directory *directory, bw_result_file file, bool parallel);

/* Collective. Rank 0 writes a text file through `write`, which returns false if it failed. */
typedef bool bw_text_writer(const void *user, FILE *stream);
bw_status bw_write_text(const bw_directory *directory, bw_result_file file, bw_text_writer *write,
                        const void *user);

#endif
