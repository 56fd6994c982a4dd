/* Between YAML text and the tree. */
#ifndef BW_CASE_SYNTAX_H
#define BW_CASE_SYNTAX_H

#include "case/node.h"

enum {
    BW_CASE_BYTES = 16 << 20,
    BW_CASE_DEPTH = 24,
    BW_CASE_VALUES = 400000,
    BW_CASE_KEYS = 10000
};

/* Parses one document into `target`, whose file is set, and whose line is 0 if lines mean nothing.
 * Aliases and merge keys are expanded. */
bw_status bw_parse_yaml(bw_context *context, const char *text, bw_node *target);

/* Applies "dotted.path=value". A number in the path is a place in a list, or one past its end. */
bw_status bw_apply_setting(bw_context *context, bw_node *root, const char *assignment);

/* False if the stream could not be written. */
bool bw_emit_yaml(const bw_node *root, FILE *stream);

/* The same, as a newly allocated text. */
bw_status bw_case_text(bw_context *context, const bw_node *root, char **text);

/* Removes all of the case's shots but one, which is counted from 0. */
bw_status bw_keep_one_shot(bw_context *context, bw_node *root, int shot);

/* Raises record.first_shot, so that a shot which is run alone keeps its number. */
bw_status bw_skip_shot_numbers(bw_context *context, bw_node *root, int count);

/* The first value in which two cases differ, as "solver.degree is 3, and was 4"; or empty. What
 * cannot change a result is left out. So are files' names and the mesh's form, unless `by_name`. */
bw_phrase bw_case_difference(const bw_node *now, const bw_node *earlier, bool by_name);

/* Whether a restart may change the key with this dotted path. */
bool bw_is_free_to_change(const char *path);

/* The dotted paths, parted by spaces, of the solver's keys that a case as typed does not leave
 * open.
 */
bw_phrase bw_given_solver_keys(const bw_node *root);

/* Fills in what a case as typed leaves open under `solver` from the stored case of an earlier run,
 * and describes that in `kept`. `given` lists the keys that the earlier run was given, as far as
 * they are known. A case that has changed or removed one is left as it is. */
bw_status bw_inherit_solver(bw_context *context, bw_node *root, const bw_node *earlier,
                            const char *given, bw_phrase *kept);

/* Adds a word to solver.petsc_options. */
bw_status bw_add_petsc_option(bw_context *context, bw_node *root, const char *word);

#endif
