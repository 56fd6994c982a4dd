#include "base/file.h"
#include "base/memory.h"
#include "case/syntax.h"
#include "case/values.h"

#include <stdlib.h>
#include <string.h>

static const char origin[] = "--set";

/* Moves to the child that one word of the path names, making it if need be. */
static bw_status step(bw_context *context, const char *assignment, const char *word,
                      bw_node **node) {
    bw_node *parent = *node, *child = bw_node_child(parent, word);
    const bool numeric = strspn(word, "0123456789") == strlen(word);
    if (parent->kind == BW_NOTHING)
        parent->kind = strcmp(word, "0") ? BW_MAPPING : BW_LIST;
    if (parent->kind == BW_SCALAR)
        return BW_FAIL(context, BW_BAD_INPUT,
                       "--set %s: the path leads into the single value '%s'; set that whole, as a "
                       "mapping",
                       assignment, parent->text);
    if (parent->kind == BW_LIST) {
        long index = numeric ? strtol(word, NULL, 10) : -1;
        if (index < 0 || index > parent->count)
            return BW_FAIL(
                context, BW_BAD_INPUT,
                "--set %s: '%s' is no place in a list of %d; count from 0, and use %d to "
                "add an entry",
                assignment, word, parent->count, parent->count);
        for (child = parent->first; index > 0; index--)
            child = child->next;
    }
    if (!child) {
        child = bw_node_add(context, parent, parent->kind == BW_LIST ? NULL : word, BW_NOTHING);
        if (!child)
            return BW_NO_RESOURCE;
        child->file = origin;
        child->line = 0;
    }
    *node = child;
    return BW_OK;
}

bw_status bw_apply_setting(bw_context *context, bw_node *root, const char *assignment) {
    char *path = bw_copy_text(context, assignment);
    if (!path)
        return BW_NO_RESOURCE;
    char *value = strchr(path, '=');
    if (!value || !bw_is_utf8(assignment))
        return BW_FAIL(context, BW_BAD_INPUT,
                       "--set %s: write KEY=VALUE in UTF-8, such as --set record.duration=0.5",
                       assignment);
    *value++ = 0;
    bw_node *node = root;
    for (int depth = 1; path; depth++) {
        const char *word = strsep(&path, ".");
        if (!*word || !strcmp(word, "<<") || depth > BW_CASE_DEPTH)
            return BW_FAIL(context, BW_BAD_INPUT,
                           "--set %s: write the key as words and single dots, such as "
                           "sources.0.position",
                           assignment);
        BW_TRY(step(context, assignment, word, &node));
    }
    *node = (bw_node){.key = node->key, .file = origin, .parent = node->parent, .next = node->next};
    BW_TRY(bw_parse_yaml(context, value, node));
    if (node->kind == BW_NOTHING && !node->key)
        bw_node_remove(node);
    return BW_OK;
}

bw_status bw_add_petsc_option(bw_context *context, bw_node *root, const char *word) {
    static const char *const path[] = {"solver", "petsc_options"};
    if (!bw_is_utf8(word))
        return BW_FAIL(context, BW_BAD_INPUT, "a word after -- is not UTF-8");
    bw_node *node = root;
    for (int k = 0; k < BW_COUNT(path); k++) {
        if (node->kind != BW_NOTHING && !bw_as_mapping(context, node, NULL, NULL))
            return context->status;
        BW_TRY(step(context, word, path[k], &node));
    }
    if (node->kind == BW_NOTHING) {
        node->kind = BW_LIST;
        node->file = "--";
        node->line = 0;
    }
    bw_as_list(context, node);
    bw_node *entry = bw_node_add(context, node, NULL, BW_SCALAR);
    if (entry) {
        entry->text = bw_copy_text(context, word);
        entry->quoted = true;
    }
    return context->status;
}

bw_status bw_keep_one_shot(bw_context *context, bw_node *root, int shot) {
    bw_node *shots = bw_optional(root, "shots");
    const int count = bw_as_list(context, shots) ? shots->count : 1;
    BW_TRY(context->status);
    if (shot < 0 || shot >= count)
        return BW_REFUSE(context, shots ? shots : root,
                         "there is no shot %d; the case has %d, counted from 0", shot, count);
    bw_node *next = shots ? shots->first : NULL;
    for (int k = 0; next; k++) {
        bw_node *entry = next;
        next = entry->next;
        if (k != shot)
            bw_node_remove(entry);
    }
    return BW_OK;
}
