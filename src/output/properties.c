#include "output/properties.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

enum { DEEPEST = 4 };

static bw_phrase path_within(const bw_node *material, const bw_node *node) {
    const bw_node *steps[DEEPEST];
    int depth = 0;
    for (; node != material && depth < DEEPEST; node = node->parent)
        steps[depth++] = node;
    bw_phrase path = {""};
    while (depth-- > 0) {
        int place = 0;
        for (node = steps[depth]->parent->first; node != steps[depth]; node = node->next)
            place++;
        if (node->key)
            bw_append(&path, "%s%s", *path.text ? "." : "", node->key);
        else
            bw_append(&path, ".%d", place);
    }
    return path;
}

bw_status bw_list_properties(const bw_model *model, bw_property **properties, int *count) {
    const bw_case *input = model->input;
    *properties = NULL;
    *count = 0;
    for (const bw_named_material *named = input->materials;
         named < input->materials + input->material_count; named++)
        for (int k = 0; k < named->grid_count; k++) {
            bw_property fresh = {.name = path_within(named->node, named->grids[k].node)};
            int place = 0;
            while (place < *count && strcmp((*properties)[place].name.text, fresh.name.text) != 0)
                place++;
            fresh.units = named->grids[k].limits.unit;
            bw_append(&fresh.dataset, "mesh/properties/%s", fresh.name.text);
            BW_GROW(model->team->context, *properties, place);
            (*properties)[place] = fresh;
            *count += place == *count;
        }
    return BW_OK;
}

static const bw_node *node_at(const bw_node *node, bw_phrase path) {
    for (char *rest = path.text; rest && node;) {
        const char *key = strsep(&rest, ".");
        double place = 0;
        if (node->kind != BW_LIST || !bw_parse_number(key, &place)) {
            node = bw_optional(node, key);
            continue;
        }
        node = node->first;
        for (int k = 0; k < (int)place && node; k++)
            node = node->next;
    }
    return node;
}

void bw_property_values(const bw_model *model, const bw_property *property, double *values) {
    for (int m = 0; m < model->input->material_count; m++) {
        const bw_named_material *named = &model->input->materials[m];
        const bw_node *node = node_at(named->node, property->name);
        double typed = NAN;
        int grid = named->grid_count - 1;
        while (grid >= 0 && named->grids[grid].node != node)
            grid--;
        if (node && node->kind == BW_SCALAR && !bw_parse_number(node->text, &typed))
            typed = NAN;
        for (bw_index c = 0; c < model->mesh.cell_count; c++)
            if (model->material[c] == m)
                values[c] = grid < 0 ? typed : bw_gridded_values(model, c)[grid];
    }
}
