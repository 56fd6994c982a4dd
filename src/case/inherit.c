/* A restart goes on with the method of the earlier run, whatever would be chosen for its case
 * afresh. So the solver's keys that the case leaves open are copied from the stored case. */
#include "base/units.h"
#include "case/syntax.h"
#include "case/values.h"

#include <string.h>

static bool is_open(const bw_node *node) {
    return !node || node->kind == BW_NOTHING || bw_is_auto(node);
}

/* As in "solver.fit.band". */
static bw_phrase path_of(const bw_node *node) {
    bw_phrase path = {""};
    if (node->parent->parent)
        bw_append(&path, "%s.", path_of(node->parent).text);
    bw_append(&path, "%s", node->key);
    return path;
}

static bool is_listed(const char *words, const char *word) {
    const size_t length = strlen(word);
    for (const char *at = words; (at = strstr(at, word)); at += length)
        if ((at == words || at[-1] == ' ') && (at[length] == ' ' || !at[length]))
            return true;
    return false;
}

static void list_given(const bw_node *mapping, bw_phrase *list) {
    for (const bw_node *child = mapping->first; child; child = child->next)
        if (child->kind == BW_MAPPING)
            list_given(child, list);
        else if (!is_open(child))
            bw_append(list, "%s%s", *list->text ? " " : "", path_of(child).text);
}

bw_phrase bw_given_solver_keys(const bw_node *root) {
    const bw_node *solver = bw_optional(root, "solver");
    bw_phrase list = {""};
    if (solver && solver->kind == BW_MAPPING)
        list_given(solver, &list);
    return list;
}

/* Whether the case asks for another method: it gives a key otherwise than the stored case has it,
 * or leaves open one that was given. Lists and numbers with units are compared later, once they
 * have been read. */
static bool departs(const bw_node *now, const bw_node *earlier, const char *given) {
    if (!now && !earlier)
        return false;
    const bw_phrase path = path_of(now ? now : earlier);
    if (bw_is_free_to_change(path.text))
        return false;
    if (earlier && earlier->kind == BW_MAPPING &&
        (!now || is_open(now) || now->kind == BW_MAPPING)) {
        for (const bw_node *child = earlier->first; child; child = child->next)
            if (departs(bw_optional(now, child->key), child, given))
                return true;
        for (const bw_node *child = now ? now->first : NULL; child; child = child->next)
            if (!bw_optional(earlier, child->key) && departs(child, NULL, given))
                return true;
        return false;
    }
    if (!now || is_open(now))
        return is_listed(given, path.text);
    if (!earlier)
        return strcmp(path.text, "solver.weighting") != 0; /* which some releases lack */
    if (now->kind != BW_SCALAR || earlier->kind != BW_SCALAR)
        return now->kind == BW_MAPPING;
    double a, b;
    if (!bw_parse_number(earlier->text, &b))
        return strcmp(now->text, earlier->text) != 0;
    return !*bw_parse_quantity(now->text, "1", &a).text && a != b;
}

/* A stored accuracy may be the default, which is not the same as one that the case gives. */
static bw_status copy_open(bw_context *context, bw_node *now, const bw_node *earlier,
                           bw_phrase *kept) {
    for (const bw_node *stored = earlier->first; stored; stored = stored->next) {
        const bw_phrase path = path_of(stored);
        if (is_open(stored) || bw_is_free_to_change(path.text) ||
            !strcmp(path.text, "solver.accuracy"))
            continue;
        bw_node *own = bw_node_child(now, stored->key);
        if (!own && !(own = bw_node_add(context, now, stored->key, BW_NOTHING)))
            return BW_NO_RESOURCE;
        if (is_open(own) && stored->kind == BW_MAPPING)
            own->kind = BW_MAPPING;
        if (own->kind == BW_MAPPING && stored->kind == BW_MAPPING) {
            BW_TRY(copy_open(context, own, stored, kept));
        } else if (is_open(own)) {
            BW_TRY(bw_node_copy(context, own, stored));
            bw_append(kept, "%s%s", *kept->text ? ", " : "", path.text + strlen("solver."));
            if (stored->kind == BW_SCALAR)
                bw_append(kept, ": %s", stored->text);
        }
    }
    return BW_OK;
}

bw_status bw_inherit_solver(bw_context *context, bw_node *root, const bw_node *earlier,
                            const char *given, bw_phrase *kept) {
    const bw_node *stored = bw_optional(earlier, "solver");
    if (root->kind != BW_MAPPING || !stored || stored->kind != BW_MAPPING)
        return BW_OK;
    bw_node *solver = bw_defaulted(context, root, "solver", "{}");
    BW_TRY(context->status);
    if (solver->kind != BW_MAPPING || departs(solver, stored, given))
        return BW_OK;
    return copy_open(context, solver, stored, kept);
}
