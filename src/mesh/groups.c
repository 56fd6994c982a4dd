#include "mesh/groups.h"

#include "base/memory.h"

#include <string.h>

bw_status bw_groups_add(bw_context *context, bw_groups *groups, int dimension, int number,
                        int32_t *group) {
    const int key[2] = {dimension, number};
    groups->numbers.key_size = sizeof key;
    BW_TRY(bw_catalogue_add(context, &groups->numbers, key, group));
    if (*group < groups->count)
        return BW_OK;
    if (*group >= BW_MAX_GROUPS)
        return BW_FAIL(context, BW_BAD_INPUT, "the mesh has more than %d groups; join some",
                       BW_MAX_GROUPS);
    BW_GROW(context, groups->group, groups->count);
    groups->group[groups->count++] = (bw_group){dimension, number, ""};
    return BW_OK;
}

bw_status bw_groups_note_name(bw_context *context, bw_groups *groups, int dimension,
                              const char *name, bw_index *place) {
    bw_group key = {.dimension = dimension};
    snprintf(key.name, sizeof key.name, "%s", name);
    groups->names.key_size = sizeof key;
    return bw_catalogue_add(context, &groups->names, &key, place);
}

void bw_groups_close(bw_context *context, bw_groups *groups) {
    bw_catalogue_free(context, &groups->numbers);
    bw_catalogue_free(context, &groups->names);
    bw_catalogue_free(context, &groups->labels);
}

int32_t bw_groups_find(const bw_groups *groups, int dimension, const char *name) {
    double number = 0;
    const bool numeric = bw_parse_number(name, &number);
    int32_t found = -1;
    for (int32_t g = 0; g < groups->count; g++) {
        if (groups->group[g].dimension != dimension)
            continue;
        if (*name && !strcmp(groups->group[g].name, name))
            return g;
        if (numeric && groups->group[g].number == number)
            found = g;
    }
    return found;
}

bw_phrase bw_group_title(const bw_group *group) {
    bw_phrase title = {""};
    if (*group->name)
        bw_append(&title, "%s", group->name);
    else
        bw_append(&title, "%d", group->number);
    return title;
}

void bw_groups_offer(const bw_groups *groups, int dimension, bw_choices *choices) {
    for (int32_t g = 0; g < groups->count; g++)
        if (groups->group[g].dimension == dimension)
            bw_offer(choices, bw_group_title(&groups->group[g]).text);
}

bool bw_label_has(const bw_groups *groups, int32_t label, int32_t group) {
    for (; label; label = groups->label[label - 1].rest)
        if (groups->label[label - 1].group == group)
            return true;
    return false;
}

bw_status bw_label_add(bw_context *context, bw_groups *groups, int32_t *label, int32_t group) {
    if (bw_label_has(groups, *label, group))
        return BW_OK;
    const bw_label larger = {group, *label};
    bw_index k;
    groups->labels.key_size = sizeof larger;
    BW_TRY(bw_catalogue_add(context, &groups->labels, &larger, &k));
    if (k >= BW_MAX_LABELS)
        return BW_FAIL(context, BW_BAD_INPUT,
                       "the mesh's groups overlap in more than %d ways; join some", BW_MAX_LABELS);
    if (k == groups->label_count) {
        BW_GROW(context, groups->label, k);
        groups->label[groups->label_count++] = larger;
    }
    *label = k + 1;
    return BW_OK;
}

bw_status bw_label_merge(bw_context *context, bw_groups *groups, int32_t *label, int32_t other) {
    if (!*label)
        *label = other;
    for (; other; other = groups->label[other - 1].rest)
        BW_TRY(bw_label_add(context, groups, label, groups->label[other - 1].group));
    return BW_OK;
}
