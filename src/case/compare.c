/* Whether a case is the one that some results, or a checkpoint, were made from. */
#include "case/syntax.h"
#include "case/values.h"

#include <string.h>

bool bw_is_free_to_change(const char *path) {
    static const char *const paths[] = {"checkpoint",    "solver.threads",    "solver.memory",
                                        "solver.groups", "solver.max_sweeps", "solver.start"};
    for (int k = 0; k < BW_COUNT(paths); k++)
        if (!strcmp(path, paths[k]))
            return true;
    return false;
}

static bool is_left_out(const char *path, const bw_node *now, const bw_node *earlier,
                        bool by_name) {
    if (bw_is_free_to_change(path))
        return true;
    if (!by_name && (!strcmp(path, "record.formats") || !strcmp(path, "record.header_scale")))
        return true;
    /* The release that stored the earlier case may have lacked the key. */
    if (!earlier && (now->defaulted || !strcmp(path, "solver.weighting")))
        return true;
    if (by_name || !now || !earlier)
        return false;
    if (!strcmp(path, "mesh"))
        return !bw_optional(now, "box") || !bw_optional(earlier, "box");
    return now->kind == BW_SCALAR && now->key && !strcmp(now->key, "file");
}

static bw_phrase summary_of(const bw_node *node) {
    bw_phrase summary = {""};
    if (node && node->kind == BW_LIST)
        bw_append(&summary, "a list of %d", node->count);
    else
        bw_append(&summary, "%.150s",
                  !node                     ? "not given"
                  : node->kind == BW_SCALAR ? node->text
                                            : "given");
    return summary;
}

static bool are_alike(const bw_node *now, const bw_node *earlier) {
    double a, b;
    if (!now || !earlier || now->kind != earlier->kind)
        return false;
    if (now->kind != BW_SCALAR)
        return now->kind != BW_LIST || now->count == earlier->count;
    return !strcmp(now->text, earlier->text) ||
           (bw_parse_number(now->text, &a) && bw_parse_number(earlier->text, &b) && a == b);
}

typedef struct {
    bool by_name;
    bw_phrase path, difference;
} comparison;

/* Either may be NULL. */
static void compare(comparison *c, const bw_node *now, const bw_node *earlier) {
    if (*c->difference.text || (!now && !earlier) ||
        is_left_out(c->path.text, now, earlier, c->by_name))
        return;
    if (!now || !earlier || !are_alike(now, earlier)) {
        bw_append(&c->difference, "%.150s is %s, and was %s", c->path.text, summary_of(now).text,
                  summary_of(earlier).text);
        return;
    }
    const size_t length = strlen(c->path.text);
    const char *dot = length ? "." : "";
    int place = 0;
    for (const bw_node *a = now->first, *b = earlier->first; a && now->kind == BW_LIST;
         a = a->next, b = b->next) {
        bw_append(&c->path, "%s%d", dot, place++);
        compare(c, a, b);
        c->path.text[length] = 0;
    }
    for (int side = 0; side < 2 && now->kind == BW_MAPPING; side++)
        for (const bw_node *child = (side ? earlier : now)->first; child; child = child->next) {
            if (side && bw_optional(now, child->key))
                continue;
            bw_append(&c->path, "%s%s", dot, child->key);
            compare(c, bw_optional(now, child->key), bw_optional(earlier, child->key));
            c->path.text[length] = 0;
        }
}

bw_phrase bw_case_difference(const bw_node *now, const bw_node *earlier, bool by_name) {
    comparison c = {.by_name = by_name};
    compare(&c, now, earlier);
    return c.difference;
}
