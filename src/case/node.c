#include "case/node.h"

#include "base/memory.h"

#include <stdarg.h>
#include <string.h>

bw_node *bw_node_add(bw_context *context, bw_node *parent, const char *key, bw_node_kind kind) {
    bw_node *node = bw_allocate(context, 1, sizeof *node);
    if (!node)
        return NULL;
    *node = (bw_node){
        .kind = kind, .key = key, .file = parent->file, .line = parent->line, .parent = parent};
    *(parent->last ? &parent->last->next : &parent->first) = node;
    parent->last = node;
    parent->count++;
    return node;
}

void bw_node_remove(bw_node *node) {
    bw_node *parent = node->parent, *before = NULL;
    for (bw_node *child = parent->first; child != node; child = child->next)
        before = child;
    *(before ? &before->next : &parent->first) = node->next;
    parent->last = node->next ? parent->last : before;
    parent->count--;
}

bw_status bw_node_copy(bw_context *context, bw_node *target, const bw_node *source) {
    *target = (bw_node){.kind = source->kind,
                        .key = target->key,
                        .text = source->text,
                        .quoted = source->quoted,
                        .defaulted = source->defaulted,
                        .file = source->file,
                        .line = source->line,
                        .parent = target->parent,
                        .next = target->next};
    for (const bw_node *child = source->first; child; child = child->next) {
        bw_node *copy = bw_node_add(context, target, child->key, child->kind);
        BW_TRY(copy ? bw_node_copy(context, copy, child) : BW_NO_RESOURCE);
    }
    return BW_OK;
}

bw_node *bw_node_child(const bw_node *mapping, const char *key) {
    if (!mapping || mapping->kind != BW_MAPPING)
        return NULL;
    bw_node *child = mapping->first;
    while (child && strcmp(child->key, key) != 0)
        child = child->next;
    return child;
}

static void append_path(bw_phrase *phrase, const bw_node *node) {
    if (!node->parent)
        return;
    append_path(phrase, node->parent);
    bw_append(phrase, node->parent->parent ? "." : ": ");
    int index = 0;
    for (const bw_node *earlier = node->parent->first; earlier != node; earlier = earlier->next)
        index++;
    if (node->key)
        bw_append(phrase, "%s", node->key);
    else
        bw_append(phrase, "%d", index);
}

bw_phrase bw_node_place(const bw_node *node) {
    bw_phrase place = {""};
    bw_append(&place, "%s", node->file);
    if (node->line)
        bw_append(&place, ":%d", node->line);
    append_path(&place, node);
    return place;
}

void bw_refuse(bw_context *context, const bw_node *node, const char *format, ...) {
    if (context->status != BW_OK)
        return;
    char problem[BW_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    bw_record_failure(context, BW_BAD_INPUT, "%s: %s", bw_node_place(node).text, problem);
}
