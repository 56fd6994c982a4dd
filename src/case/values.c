#include "case/values.h"

#include "base/file.h"
#include "base/memory.h"
#include "base/units.h"
#include "case/syntax.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

bw_node *bw_optional(const bw_node *mapping, const char *key) {
    bw_node *child = bw_node_child(mapping, key);
    return child && child->kind != BW_NOTHING ? child : NULL;
}

bw_node *bw_required(bw_context *context, const bw_node *mapping, const char *key) {
    bw_node *child = bw_optional(mapping, key);
    if (mapping && !child)
        bw_refuse(context, mapping, "'%s' is missing; add it, with a value", key);
    return child;
}

bw_node *bw_defaulted(bw_context *context, bw_node *mapping, const char *key,
                      const char *fallback) {
    if (!mapping || context->status != BW_OK)
        return NULL;
    bw_node *child = bw_node_child(mapping, key);
    if (!child)
        child = bw_node_add(context, mapping, key, BW_NOTHING);
    if (child && child->kind == BW_NOTHING) {
        const int line = child->line;
        child->line = 0;
        if (bw_parse_yaml(context, fallback, child) != BW_OK)
            return NULL;
        child->line = line;
        child->defaulted = true;
    }
    return child;
}

/* The place of a word in a list of them, or -1. */
static int place_of(const char *word, const char *words) {
    for (int place = 0; words && *words; place++) {
        const size_t length = strcspn(words, " ");
        if (length == strlen(word) && !strncmp(words, word, length))
            return place;
        words += length + (words[length] == ' ');
    }
    return -1;
}

static int find_word(bw_context *context, const bw_node *node, const char *what, const char *word,
                     const char *words, const char *unsupported) {
    const int place = place_of(word, words);
    if (place >= 0)
        return place;
    bw_choices choices = {.typed = word};
    bw_phrase all = {""};
    bw_append(&all, "%s", words);
    for (char *rest = all.text; rest;)
        bw_offer(&choices, strsep(&rest, " "));
    if (place_of(word, unsupported) >= 0)
        bw_refuse(context, node, "'%s' is not available in this release, which has: %s", word,
                  choices.all.text);
    else
        bw_refuse(context, node, "unknown %s '%s'; %s", what, word,
                  bw_phrase_choices(&choices).text);
    return 0;
}

static bw_phrase describe(const bw_node *node) {
    static const char *const kinds[] = {"nothing", "", "a list", "a mapping"};
    bw_phrase phrase = {""};
    if (node->kind == BW_SCALAR)
        bw_append(&phrase, "'%.80s'", node->text);
    else
        bw_append(&phrase, "%s", kinds[node->kind]);
    return phrase;
}

bw_node *bw_as_mapping(bw_context *context, bw_node *node, const char *keys,
                       const char *unsupported) {
    if (node && node->kind != BW_MAPPING)
        bw_refuse(context, node, "expected lines or braces of 'key: value'%s%s, but found %s",
                  keys ? " with the keys " : "", keys ? keys : "", describe(node).text);
    if (!node || context->status != BW_OK)
        return NULL;
    for (const bw_node *child = node->first; child && keys; child = child->next)
        find_word(context, child, "key", child->key, keys, unsupported);
    return context->status == BW_OK ? node : NULL;
}

bw_node *bw_as_list(bw_context *context, bw_node *node) {
    if (!node || context->status != BW_OK)
        return NULL;
    if (node->kind != BW_LIST) {
        const bw_node single = *node;
        node->kind = BW_LIST;
        node->first = node->last = NULL;
        node->count = 0;
        bw_node *entry = bw_node_add(context, node, NULL, single.kind);
        if (!entry || bw_node_copy(context, entry, &single) != BW_OK)
            return NULL;
    }
    return node->first;
}

const char *bw_as_text(bw_context *context, const bw_node *node) {
    if (node && (node->kind != BW_SCALAR || !*node->text))
        bw_refuse(context, node, "expected a word or name, but found %s", describe(node).text);
    return node && node->kind == BW_SCALAR ? node->text : "";
}

void bw_expect_range(bw_context *context, const bw_node *node, bw_range range, double value) {
    static const char *const wanted[] = {"a number", "greater than 0", "0 or more",
                                         "a fraction between 0 and 1, not a percentage"};
    const bool wrong = isnan(value) || (range != BW_ANY && value < 0) ||
                       (range == BW_FRACTION && value >= 1) ||
                       (value == 0 && (range == BW_POSITIVE || range == BW_FRACTION));
    if (wrong || (value != 0 && (fabs(value) < 1e-60 || fabs(value) > 1e60)))
        bw_refuse(context, node, "%s is out of range; %s must be %s",
                  node->kind == BW_SCALAR ? node->text : bw_phrase_number(value).text,
                  wrong ? "it" : "its size", wrong ? wanted[range] : "from 1e-60 to 1e60");
}

double bw_as_number(bw_context *context, bw_node *node, const char *unit, bw_range range) {
    double value = 0;
    if (!node)
        return 0;
    if (node->kind != BW_SCALAR) {
        bw_refuse(context, node, "expected a number, but found %s", describe(node).text);
        return 0;
    }
    const bw_phrase fault = bw_parse_quantity(node->text, unit, &value);
    if (*fault.text)
        bw_refuse(context, node, "%s", fault.text);
    bw_expect_range(context, node, range, value);
    if (context->status == BW_OK && !bw_parse_number(node->text, &(double){0})) {
        const char *plain = bw_copy_text(context, bw_phrase_number(value).text);
        node->text = plain ? plain : node->text;
        node->quoted = false;
    }
    return context->status == BW_OK ? value : 0;
}

double bw_read_scale(bw_context *context, bw_node *mapping, const char *unit) {
    bw_node *node = bw_defaulted(context, mapping, "scale", "1");
    if (node && node->kind == BW_SCALAR && !strchr("+-.0123456789", *node->text)) {
        bw_phrase one = {""};
        bw_append(&one, "1 %s", node->text);
        const char *text = bw_copy_text(context, one.text);
        node->text = text ? text : node->text;
    }
    return bw_as_number(context, node, unit, BW_POSITIVE);
}

bw_index bw_as_count(bw_context *context, bw_node *node) {
    const double value = bw_as_number(context, node, "1", BW_POSITIVE);
    if (value != floor(value) || value > 1e9)
        bw_refuse(context, node, "%g must be a whole number from 1 to 1e9", value);
    return context->status == BW_OK ? (bw_index)value : 0;
}

bw_tuple bw_as_tuple(bw_context *context, bw_node *node, const char *unit) {
    bw_tuple tuple = {.node = node};
    if (node && (node->kind == BW_MAPPING || node->count > 3))
        bw_refuse(context, node, "expected one number per axis, such as [0.5, 0, 1.5]");
    for (bw_node *entry = bw_as_list(context, node); entry; entry = entry->next)
        tuple.x[tuple.count++] = bw_as_number(context, entry, unit, BW_ANY);
    return tuple;
}

int bw_as_choice(bw_context *context, const bw_node *node, const char *words,
                 const char *unsupported) {
    if (!node)
        return 0;
    return find_word(context, node, "value", bw_as_text(context, node), words, unsupported);
}

bool bw_is_auto(const bw_node *node) {
    return node && node->kind == BW_SCALAR && !strcmp(node->text, "auto");
}

double bw_number(bw_context *context, const bw_node *mapping, const char *key, const char *unit,
                 bw_range range) {
    return bw_as_number(context, bw_required(context, mapping, key), unit, range);
}

double bw_number_or(bw_context *context, bw_node *mapping, const char *key, const char *unit,
                    bw_range range, double fallback) {
    return bw_as_number(
        context, bw_defaulted(context, mapping, key, bw_phrase_number(fallback).text), unit, range);
}

const bw_node *bw_has_any(const bw_node *mapping, const char *keys) {
    for (const bw_node *child = mapping && mapping->kind == BW_MAPPING ? mapping->first : NULL;
         child; child = child->next)
        if (child->kind != BW_NOTHING && place_of(child->key, keys) >= 0)
            return child;
    return NULL;
}

void bw_forbid(bw_context *context, const bw_node *mapping, const char *keys, const char *reason) {
    if (bw_has_any(mapping, keys))
        bw_refuse(context, bw_has_any(mapping, keys), "has no effect %s; remove it", reason);
}

const char *bw_as_path(bw_context *context, bw_node *node) {
    const char *name = bw_as_text(context, node);
    if (!node || context->status != BW_OK)
        return NULL;
    const bw_node *root = node;
    while (root->parent)
        root = root->parent;
    const char *slash = strrchr(root->file, '/');
    const int folder = slash && *name != '/' ? (int)(slash - root->file) + 1 : 0;
    char joined[PATH_MAX], absolute[PATH_MAX];
    snprintf(joined, sizeof joined, "%.*s%s", folder, root->file, name);
    if (!realpath(joined, absolute))
        bw_refuse(context, node, "cannot find '%s': %s; paths start from the case file's folder",
                  joined, strerror(errno));
    else if (!bw_is_utf8(absolute))
        bw_refuse(context, node, "the path to '%s' is not UTF-8; rename its folders", name);
    else if ((name = bw_copy_text(context, absolute)))
        node->text = name;
    return context->status == BW_OK ? bw_copy_text(context, joined) : NULL;
}
