/* What --restart takes from the results' folder, before the case is read: the method and plan of
 * its checkpoint, or else the case and inputs of its finished results. */
#ifndef BW_APP_RESTART_H
#define BW_APP_RESTART_H

#include "output/checkpoint.h"
#include "output/inputs.h"

/* Start from {0}. */
typedef struct {
    bw_node root;          /* the stored case */
    bw_inputs inputs;      /* a checkpoint has only the given keys */
    bool finished;         /* the results are not those of a run that failed */
    double memory;         /* bytes that the choice of solver presumed; 0 without a checkpoint */
    bw_resumption resumed; /* of a checkpoint */
    bw_phrase kept;        /* the solver's keys that were taken over */
} bw_earlier_run;

/* Whether the folder's results are to be left as they are, if they are those of the case. */
static inline bool bw_has_results_to_keep(const bw_directory *directory) {
    return directory->has_record && !directory->force;
}

/* Collective. If the folder holds an earlier run, the tree is replaced by a copy that has that
 * run's method. */
bw_status bw_recall_run(const bw_directory *directory, bw_earlier_run *earlier,
                        const bw_node **tree);

/* On rank 0. Refuses the folder's results unless they are the finished ones of this case, with
 * these files. */
bw_status bw_accept_results(const bw_directory *directory, const bw_earlier_run *earlier,
                            const bw_node *root, const bw_inputs *inputs);

#endif
