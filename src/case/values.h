/* Typed values from the tree. A function that meets bad input records it and returns zero or NULL;
 * given a NULL node it does nothing. So a section is read straight through, and the context's
 * status is tested once, before the values are used. Defaults are written into the tree, which
 * then is the case as it ran. Lists of words are separated by spaces. */
#ifndef BW_CASE_VALUES_H
#define BW_CASE_VALUES_H

#include "case/node.h"

/* Up to three numbers, before the mesh has said how many there should be. */
typedef struct {
    double x[3];
    int count;
    const bw_node *node;
} bw_tuple;

typedef enum { BW_ANY, BW_POSITIVE, BW_NOT_NEGATIVE, BW_FRACTION /* in (0, 1) */ } bw_range;

/* The value under a key: NULL if there is none; the same, but that is bad input; or else the YAML
 * text `fallback`. */
bw_node *bw_optional(const bw_node *mapping, const char *key);
bw_node *bw_required(bw_context *context, const bw_node *mapping, const char *key);
bw_node *bw_defaulted(bw_context *context, bw_node *mapping, const char *key, const char *fallback);

/* The node, if it is a mapping with no keys but `keys`; any are allowed if that is NULL. Those in
 * `unsupported`, which may be NULL, are refused as features that this release lacks. */
bw_node *bw_as_mapping(bw_context *context, bw_node *node, const char *keys,
                       const char *unsupported);

/* The first entry of a list. A single value stands for a list of one, and is made into one. */
bw_node *bw_as_list(bw_context *context, bw_node *node);

const char *bw_as_text(bw_context *context, const bw_node *node);

/* In `unit`, which is "1" for a pure number. One that was typed in another is converted, in the
 * tree too. */
double bw_as_number(bw_context *context, bw_node *node, const char *unit, bw_range range);
void bw_expect_range(bw_context *context, const bw_node *node, bw_range range, double value);
bw_index bw_as_count(bw_context *context, bw_node *node);
bw_tuple bw_as_tuple(bw_context *context, bw_node *node, const char *unit);

/* A mapping's `scale`, by default 1: what the unit of a file is worth, as in 1000, "1 km" or "km".
 */
double bw_read_scale(bw_context *context, bw_node *mapping, const char *unit);

/* The place of the node's word among `words`. */
int bw_as_choice(bw_context *context, const bw_node *node, const char *words,
                 const char *unsupported);

/* Whether the node is the word "auto". */
bool bw_is_auto(const bw_node *node);

/* Shorthand for a required number, and for one with a computed default. */
double bw_number(bw_context *context, const bw_node *mapping, const char *key, const char *unit,
                 bw_range range);
double bw_number_or(bw_context *context, bw_node *mapping, const char *key, const char *unit,
                    bw_range range, double fallback);

/* The value of the first of these keys that the mapping has, or NULL. */
const bw_node *bw_has_any(const bw_node *mapping, const char *keys);

/* Refuses any of the keys that is there, with "has no effect <reason>; remove it". */
void bw_forbid(bw_context *context, const bw_node *mapping, const char *keys, const char *reason);

/* A file name, taken from the folder of the case file. The tree gets the absolute path. */
const char *bw_as_path(bw_context *context, bw_node *node);

#endif
