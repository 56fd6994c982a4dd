#include "base/memory.h"
#include "case/sections.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_LINE = 1000000 };

static bw_phrase next_name(const bw_case *input) {
    bw_phrase name = {""};
    bw_append(&name, "r%d", input->receiver_count + 1);
    return name;
}

bw_status bw_add_receiver(bw_context *context, bw_case *input, const char *name, bw_site site) {
    site.name = bw_copy_text(context, *name ? name : next_name(input).text);
    BW_GROW(context, input->receivers, input->receiver_count);
    input->receivers[input->receiver_count++] = site;
    return context->status;
}

static bw_status read_line(bw_context *context, bw_case *input, const bw_node *node,
                           const char *name, bw_site site) {
    const bw_tuple from = bw_as_tuple(context, bw_required(context, node, "from"), "m");
    const bw_tuple to = bw_as_tuple(context, bw_required(context, node, "to"), "m");
    const bw_index count = bw_as_count(context, bw_required(context, node, "count"));
    BW_TRY(context->status);
    if (to.count != from.count)
        return BW_REFUSE(context, to.node, "give as many coordinates as 'from' has (%d)",
                         from.count);
    if (count < 2 || count > LONGEST_LINE)
        return BW_REFUSE(context, bw_optional(node, "count"),
                         "a line has from 2 to %d receivers; for one, give a 'position'",
                         LONGEST_LINE);
    site.position = from;
    for (bw_index k = 0; k < count; k++) {
        bw_phrase numbered = {""};
        bw_append(&numbered, "%.400s_%d", name, k + 1);
        for (int i = 0; i < from.count; i++)
            site.position.x[i] =
                k == count - 1 ? to.x[i] : from.x[i] + (to.x[i] - from.x[i]) * k / (count - 1);
        BW_TRY(bw_add_receiver(context, input, numbered.text, site));
    }
    return BW_OK;
}

static bw_status read_entry(const bw_team *team, bw_case *input, bw_node *node) {
    bw_context *context = team->context;
    node =
        bw_as_mapping(context, node, "name position from to count file last_column material", NULL);
    bw_site site = {.material = bw_as_material(context, input, bw_optional(node, "material"))};
    const bool line =
        bw_optional(node, "from") || bw_optional(node, "to") || bw_optional(node, "count");
    bw_node *position = bw_optional(node, "position"), *file = bw_optional(node, "file");
    if (line + !!position + !!file != 1)
        bw_refuse(context, node, "give one of: 'position'; 'from', 'to' and 'count'; or 'file'");
    BW_TRY(context->status);
    if (file) {
        bw_file table;
        bw_forbid(context, node, "name", "beside a file, which has its own names");
        const char *path;
        BW_TRY(bw_read_table_file(team, file, &path, &table));
        return bw_read_stations(context, node, path, table.bytes, site.material, input);
    }
    bw_forbid(context, node, "last_column", "without a file");
    const char *name =
        bw_as_text(context, bw_defaulted(context, node, "name", next_name(input).text));
    if (line)
        return read_line(context, input, node, name, site);
    site.position = bw_as_tuple(context, position, "m");
    return bw_add_receiver(context, input, name, site);
}

static int by_name(const void *a, const void *b) {
    const bw_site *x = *(const bw_site *const *)a, *y = *(const bw_site *const *)b;
    const int order = strcmp(x->name, y->name);
    return order ? order : (x > y) - (x < y);
}

bw_status bw_read_receivers(const bw_team *team, bw_case *input) {
    bw_context *context = team->context;
    for (bw_node *node = bw_as_list(context, bw_optional(input->root, "receivers")); node;
         node = node->next)
        BW_TRY(read_entry(team, input, node));
    const bw_site **sorted;
    BW_NEW(context, sorted, input->receiver_count);
    for (bw_index r = 0; r < input->receiver_count; r++)
        sorted[r] = &input->receivers[r];
    qsort(sorted, (size_t)input->receiver_count, sizeof(const bw_site *), by_name);
    for (bw_index r = 1; r < input->receiver_count; r++)
        if (!strcmp(sorted[r - 1]->name, sorted[r]->name))
            return BW_REFUSE(context, sorted[r]->position.node,
                             "the receiver name '%s' is already used at %s; rename one",
                             sorted[r]->name, bw_node_place(sorted[r - 1]->position.node).text);
    bw_free(context, sorted);
    return context->status;
}
