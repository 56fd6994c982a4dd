#include "base/catalogue.h"
#include "base/memory.h"
#include "case/syntax.h"

#include <string.h>
#include <yaml.h>

typedef struct {
    const char *name;
    const bw_node *node;
} entry;

typedef struct {
    int values;
    size_t bytes;
} tally;

typedef struct {
    bw_context *context;
    yaml_parser_t parser;
    yaml_event_t event;
    const bw_node *root;
    bool numbered;
    tally parsed, merged;
    bw_catalogue names; /* of the entries: each mapping's keys, and the anchors */
    entry *entries;
} parsing;

static int line_at(const parsing *p, yaml_mark_t mark) {
    return p->numbered ? (int)mark.line + 1 : 0;
}

static bw_status advance(parsing *p) {
    yaml_event_delete(&p->event);
    if (yaml_parser_parse(&p->parser, &p->event))
        return BW_OK;
    const yaml_parser_t *failed = &p->parser;
    bw_node place = *p->root;
    bw_phrase where = bw_node_place(p->root), within = {""};
    if (p->numbered) {
        place.line = failed->error == YAML_READER_ERROR ? 0 : line_at(p, failed->problem_mark);
        where = bw_node_place(&place);
    }
    if (failed->context && p->numbered)
        bw_append(&within, " %s from line %d", failed->context, line_at(p, failed->context_mark));
    return BW_FAIL(p->context, BW_BAD_INPUT,
                   "%s: not valid YAML: %s%s; check the brackets, quotes and colons, and indent "
                   "with spaces",
                   where.text, failed->problem ? failed->problem : "out of memory", within.text);
}

/* The entry for a key of the mapping, or without one for an anchor. A new one has no node. */
static bw_status look_up(parsing *p, const bw_node *mapping, const char *name, entry **found) {
    for (uint64_t key[2] = {(uintptr_t)mapping, bw_hash(name, strlen(name))};; key[1]++) {
        bw_index k;
        BW_TRY(bw_catalogue_add(p->context, &p->names, key, &k));
        BW_GROW(p->context, p->entries, k);
        *found = &p->entries[k];
        if (!(*found)->name)
            (*found)->name = name;
        if (!strcmp((*found)->name, name))
            return BW_OK;
    }
}

/* Copies share their texts here, but not once they are read or written. */
static bw_status count_values(parsing *p, tally *sum, const bw_node *place, const bw_node *node,
                              int depth) {
    if (depth > BW_CASE_DEPTH)
        return BW_REFUSE(p->context, place, "nested more than %d deep; check the brackets",
                         BW_CASE_DEPTH);
    if (++sum->values > BW_CASE_VALUES)
        return BW_REFUSE(p->context, place,
                         "the case has more than %d values, with its aliases expanded; put long "
                         "lists of receivers in a file",
                         BW_CASE_VALUES);
    sum->bytes += (node->key ? strlen(node->key) : 0) + (node->text ? strlen(node->text) : 0);
    if (sum->bytes > BW_CASE_BYTES)
        return BW_REFUSE(p->context, place,
                         "the aliases stand for more than %d MiB of text; shorten what they repeat",
                         BW_CASE_BYTES >> 20);
    for (const bw_node *child = node->first; child; child = child->next)
        BW_TRY(count_values(p, sum, place, child, depth + 1));
    return BW_OK;
}

static bw_status expand_alias(parsing *p, bw_node *node, int depth) {
    const char *name = (const char *)p->event.data.alias.anchor;
    entry *anchor;
    BW_TRY(look_up(p, NULL, name, &anchor));
    if (!anchor->node)
        return BW_REFUSE(p->context, node, "no value is marked &%s before this alias", name);
    BW_TRY(count_values(p, &p->parsed, node, anchor->node, depth));
    return bw_node_copy(p->context, node, anchor->node);
}

static bw_status take_text(parsing *p, const yaml_char_t *text, const char **copy) {
    *copy = bw_copy_text(p->context, (const char *)text);
    return *copy ? BW_OK : BW_NO_RESOURCE;
}

static bw_status take_scalar(parsing *p, const bw_node *place, const char **copy) {
    if (memchr(p->event.data.scalar.value, 0, p->event.data.scalar.length))
        return BW_REFUSE(
            p->context, place,
            "a text cannot hold the character \\0; for a backslash, use single quotes");
    return take_text(p, p->event.data.scalar.value, copy);
}

static bw_status parse_scalar(parsing *p, bw_node *node) {
    BW_TRY(take_scalar(p, node, &node->text));
    node->quoted = p->event.data.scalar.style != YAML_PLAIN_SCALAR_STYLE;
    const bool empty = !*node->text || !strcmp(node->text, "~") || !strcmp(node->text, "null");
    node->kind = empty && !node->quoted ? BW_NOTHING : BW_SCALAR;
    return BW_OK;
}

static bw_status refuse_key(parsing *p, const bw_node *mapping) {
    return BW_REFUSE(p->context, mapping, "keys must be plain words, and at most %d of them",
                     BW_CASE_KEYS);
}

static bw_status add_key(parsing *p, bw_node *mapping, const char *key, bw_node **child) {
    if (mapping->count == BW_CASE_KEYS)
        return refuse_key(p, mapping);
    *child = bw_node_add(p->context, mapping, key, BW_NOTHING);
    return *child ? BW_OK : BW_NO_RESOURCE;
}

static bw_status merge_key(parsing *p, bw_node *mapping, const bw_node *source) {
    entry *own;
    bw_node *copy;
    BW_TRY(look_up(p, mapping, source->key, &own));
    if (own->node)
        return BW_OK;
    BW_TRY(count_values(p, &p->merged, mapping, source, 0));
    BW_TRY(add_key(p, mapping, source->key, &copy));
    own->node = copy;
    return bw_node_copy(p->context, copy, source);
}

static bw_status merge_from(parsing *p, bw_node *mapping, const bw_node *source) {
    if (source->kind == BW_SCALAR || source->kind == BW_NOTHING)
        return BW_REFUSE(p->context, mapping, "'<<' takes a mapping, such as the alias *sand");
    for (const bw_node *child = source->first; child; child = child->next)
        BW_TRY((source->kind == BW_LIST ? merge_from : merge_key)(p, mapping, child));
    return BW_OK;
}

static bw_status parse_value(parsing *p, bw_node *node, int depth);

static bw_status parse_mapping(parsing *p, bw_node *node, int depth) {
    bw_node *merged = NULL;
    node->kind = BW_MAPPING;
    for (;;) {
        BW_TRY(advance(p));
        if (p->event.type == YAML_MAPPING_END_EVENT)
            return merged ? merge_from(p, node, merged) : BW_OK;
        if (p->event.type != YAML_SCALAR_EVENT)
            return refuse_key(p, node);
        const char *key;
        entry *earlier;
        bw_node *child;
        BW_TRY(take_scalar(p, node, &key));
        BW_TRY(look_up(p, node, key, &earlier));
        if (!strcmp(key, "<<") && !merged) {
            BW_NEW(p->context, child, 1);
            *child = (bw_node){.file = node->file};
            merged = child;
        } else {
            BW_TRY(add_key(p, node, key, &child));
        }
        child->line = line_at(p, p->event.start_mark);
        if (earlier->node)
            return BW_REFUSE(p->context, child, "given twice, first on line %d; remove one",
                             earlier->node->line);
        earlier->node = child;
        BW_TRY(advance(p));
        BW_TRY(parse_value(p, child, depth + 1));
    }
}

static bw_status parse_list(parsing *p, bw_node *node, int depth) {
    node->kind = BW_LIST;
    for (;;) {
        BW_TRY(advance(p));
        if (p->event.type == YAML_SEQUENCE_END_EVENT)
            return BW_OK;
        bw_node *child = bw_node_add(p->context, node, NULL, BW_NOTHING);
        if (!child)
            return BW_NO_RESOURCE;
        child->line = line_at(p, p->event.start_mark);
        BW_TRY(parse_value(p, child, depth + 1));
    }
}

/* An anchor is entered once its value is complete, so no alias can refer to its own parent. */
static bw_status parse_value(parsing *p, bw_node *node, int depth) {
    if (p->event.type == YAML_ALIAS_EVENT)
        return expand_alias(p, node, depth);
    BW_TRY(count_values(p, &p->parsed, node, &(bw_node){0}, depth));
    const bool scalar = p->event.type == YAML_SCALAR_EVENT;
    const bool list = p->event.type == YAML_SEQUENCE_START_EVENT;
    const yaml_char_t *mark = scalar ? p->event.data.scalar.anchor
                              : list ? p->event.data.sequence_start.anchor
                                     : p->event.data.mapping_start.anchor;
    const char *name = NULL;
    if (mark)
        BW_TRY(take_text(p, mark, &name));
    if (scalar)
        BW_TRY(parse_scalar(p, node));
    else
        BW_TRY(list ? parse_list(p, node, depth) : parse_mapping(p, node, depth));
    if (name) {
        entry *anchor;
        BW_TRY(look_up(p, NULL, name, &anchor));
        anchor->node = node;
    }
    return BW_OK;
}

static bw_status parse_document(parsing *p, bw_node *target) {
    BW_TRY(advance(p)); /* the stream's start */
    BW_TRY(advance(p));
    if (p->event.type == YAML_STREAM_END_EVENT)
        return BW_OK;
    BW_TRY(advance(p));
    int depth = 0;
    for (const bw_node *above = target->parent; above; above = above->parent)
        depth++;
    BW_TRY(parse_value(p, target, depth));
    BW_TRY(advance(p)); /* the document's end */
    BW_TRY(advance(p));
    if (p->event.type == YAML_STREAM_END_EVENT)
        return BW_OK;
    const bw_node place = {.file = target->file, .line = line_at(p, p->event.start_mark)};
    return BW_REFUSE(p->context, &place, "a second YAML document starts here; keep one per file");
}

bw_status bw_parse_yaml(bw_context *context, const char *text, bw_node *target) {
    parsing p = {.context = context,
                 .root = target,
                 .numbered = target->line > 0,
                 .names.key_size = 2 * sizeof(uint64_t)};
    if (!yaml_parser_initialize(&p.parser))
        return BW_FAIL(context, BW_NO_RESOURCE, "out of memory while reading %s", target->file);
    yaml_parser_set_input_string(&p.parser, (const unsigned char *)text, strlen(text));
    const bw_status status = parse_document(&p, target);
    yaml_event_delete(&p.event);
    yaml_parser_delete(&p.parser);
    bw_catalogue_free(context, &p.names);
    bw_free(context, p.entries);
    return status;
}
