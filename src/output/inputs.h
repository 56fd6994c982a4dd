/* What ties finished results to their input, beside the stored case: a checksum of each file that
 * the case names, and which of the solver's keys it gave. run.json holds both, under "inputs". */
#ifndef BW_OUTPUT_INPUTS_H
#define BW_OUTPUT_INPUTS_H

#include "case/node.h"
#include "output/json.h"
#include "parallel/team.h"

typedef struct {
    const char *path;
    char checksum[17]; /* in hexadecimal */
} bw_input_file;

/* Start from {0}. */
typedef struct {
    bool known;      /* false for results that have no such record */
    bw_phrase given; /* see bw_given_solver_keys */
    int file_count;
    bw_input_file *files;
} bw_inputs;

/* Collective. Adds the files of a case that has been read, each once. */
bw_status bw_sum_input_files(const bw_team *team, const bw_node *root, bw_inputs *inputs);

/* To an open object, and back from the text of the run.json at `path`. */
void bw_report_inputs(const bw_inputs *inputs, bw_json *json);
bw_status bw_recall_inputs(bw_context *context, const char *path, const char *text,
                           bw_inputs *inputs);

/* The first file whose contents are not what they were; NULL if there is none. */
const char *bw_changed_input(const bw_inputs *now, const bw_inputs *earlier);

#endif
