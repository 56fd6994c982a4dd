/* A mesh's physical groups. A cell or face may be in several, so each carries a label that stands
 * for a set of groups. Label 0 is the empty set. */
#ifndef BW_MESH_GROUPS_H
#define BW_MESH_GROUPS_H

#include "base/catalogue.h"
#include "base/words.h"

/* Models find groups and labels by walking through them, so a file may not have any number. */
enum { BW_GROUP_NAME_SIZE = 256, BW_MAX_GROUPS = 30000, BW_MAX_LABELS = 100000 };

typedef struct {
    int dimension, number;
    char name[BW_GROUP_NAME_SIZE]; /* may be empty */
} bw_group;

/* Label k + 1 is the set `rest` with one more group. */
typedef struct {
    int32_t group, rest;
} bw_label;

typedef struct {
    int32_t count, label_count;
    bw_group *group;
    bw_label *label;
    bw_catalogue numbers, names, labels; /* kept while a file is read */
} bw_groups;

/* Finds the group, or adds it without a name. */
bw_status bw_groups_add(bw_context *context, bw_groups *groups, int dimension, int number,
                        int32_t *group);

/* Numbers the distinct names of each dimension from 0, in order of first appearance. */
bw_status bw_groups_note_name(bw_context *context, bw_groups *groups, int dimension,
                              const char *name, bw_index *place);

/* After this, no group or label may be added. */
void bw_groups_close(bw_context *context, bw_groups *groups);

/* The group of that dimension with the given name, or else number; -1 if there is none. */
int32_t bw_groups_find(const bw_groups *groups, int dimension, const char *name);

void bw_groups_offer(const bw_groups *groups, int dimension, bw_choices *choices);
bw_phrase bw_group_title(const bw_group *group);

bool bw_label_has(const bw_groups *groups, int32_t label, int32_t group);
bw_status bw_label_add(bw_context *context, bw_groups *groups, int32_t *label, int32_t group);
bw_status bw_label_merge(bw_context *context, bw_groups *groups, int32_t *label, int32_t other);

#endif
