/* A case file as a tree that remembers where each value was typed. */
#ifndef BW_CASE_NODE_H
#define BW_CASE_NODE_H

#include "base/words.h"

typedef enum { BW_NOTHING, BW_SCALAR, BW_LIST, BW_MAPPING } bw_node_kind;

typedef struct bw_node {
    bw_node_kind kind;
    const char *key;  /* in a mapping */
    const char *text; /* of a scalar */
    bool quoted;
    bool defaulted; /* nobody typed it */
    const char *file;
    int line; /* 0 for a value from the command line */
    int count;
    struct bw_node *parent, *first, *last, *next;
} bw_node;

/* Adds a last child, which starts with its parent's file and line. NULL when memory is short. */
bw_node *bw_node_add(bw_context *context, bw_node *parent, const char *key, bw_node_kind kind);

void bw_node_remove(bw_node *node);

/* Gives `target` the value and place of `source`, by a deep copy that shares only the texts. */
bw_status bw_node_copy(bw_context *context, bw_node *target, const bw_node *source);

/* The child under a key, even one without a value; NULL if there is none, or no mapping. */
bw_node *bw_node_child(const bw_node *mapping, const char *key);

/* "case.yaml:12: sources.0.position" */
bw_phrase bw_node_place(const bw_node *node);

/* Records bad input at the node's place, and yields BW_BAD_INPUT. */
#define BW_REFUSE(context, node, ...) (bw_refuse(context, node, __VA_ARGS__), BW_BAD_INPUT)
void bw_refuse(bw_context *context, const bw_node *node, const char *format, ...) BW_PRINTF(3);

#endif
