/* checkpoint.h5: when it is written, and all of it that is not a solver's own. */
#ifndef BW_OUTPUT_CHECKPOINT_H
#define BW_OUTPUT_CHECKPOINT_H

#include "output/snapshots.h"
#include "store/rows.h"

#include <signal.h>

/* Start from the first five members. */
typedef struct {
    bw_directory *directory;
    const bw_model *model;
    bw_snapshots *snapshots;
    const volatile sig_atomic_t *stop; /* may be NULL */
    char *given_keys;                  /* see bw_given_solver_keys */
    bool resuming;
    bw_archive earlier; /* open in the first group until the solver has resumed */
    bool impossible;    /* the ranks share no folder */
    int written;
    double announced;           /* when the log last told of one */
    double last, cost, seconds; /* when the last one was done and what it took; and what all did */
} bw_checkpoints;

/* Writes or reads the solver's state. It is collective over the first group. */
typedef bw_status bw_state_mover(void *state, bw_archive *archive);

/* What a restart must know before it plans. */
typedef struct {
    char *case_text;  /* the case as it ran */
    char *given_keys; /* empty if they are not known */
    double memory;    /* bytes that the choice of solver presumed */
    bw_resumption resumed;
} bw_checkpoint_header;

/* Collective. The folder must hold a checkpoint. */
bw_status bw_read_checkpoint_header(const bw_directory *directory, bw_checkpoint_header *header);

/* The time solver's plan. The first four are its units, in SI. */
typedef struct {
    double velocity, time_step, speed, density;
    double levels, steps;
} bw_stored_steps;

/* The frequency solver's. */
typedef struct {
    double count, single_count, period, damping;
} bw_stored_band;

bw_status bw_archive_steps(bw_archive *archive, bw_stored_steps *steps);
bw_status bw_archive_band(bw_archive *archive, bw_stored_band *band);

/* All collective over all ranks. To resume, a run opens the checkpoint before it touches the
 * folder, and takes over its snapshots once its own file is open. The solver then reads its state,
 * in any number of parts. */
bw_status bw_open_checkpoint(bw_checkpoints *checkpoints);
bw_status bw_take_over_snapshots(bw_checkpoints *checkpoints);
bw_status bw_resume(bw_checkpoints *checkpoints, bw_state_mover *move, void *state);

/* Closes the checkpoint if there was one, and starts the clock. `place` is where the run goes on.
 */
bw_status bw_start_solving(bw_checkpoints *checkpoints, const char *place);

typedef enum { BW_GO_ON, BW_SAVE, BW_SAVE_AND_STOP } bw_wish;

/* Not collective: the greatest of all ranks' wishes counts. Unless the case gives an interval, one
 * is due after `usual` seconds, or later if they would take over 5 % of the time. */
bw_wish bw_checkpoint_wish(const bw_checkpoints *checkpoints, double usual);

/* After a stop it yields BW_STOPPED. `place` says how far the run has come. */
bw_status bw_save_checkpoint(bw_checkpoints *checkpoints, bw_wish wish, const char *place,
                             bw_state_mover *move, void *state);

/* Rows with an id for each owned cell, whose `user` starts with a pointer to the model. */
bw_rows bw_rows_of_cells(const char *name, const bw_model *const *user);

#endif
