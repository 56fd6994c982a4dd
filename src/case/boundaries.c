#include "base/memory.h"
#include "case/sections.h"

#include <string.h>

bool bw_read_pores(bw_context *context, const bw_node *mapping) {
    return bw_as_choice(context, bw_optional(mapping, "pores"), "open sealed", NULL);
}

static void read_layer(bw_context *context, bw_node *node, bw_boundary_rule *rule) {
    if (node->kind != BW_MAPPING) {
        bw_refuse(context, node, "a layer needs its thickness, as in {type: pml, thickness: 300}");
        return;
    }
    rule->thickness = bw_number(context, node, "thickness", "m", BW_POSITIVE);
    bw_node *reflection = bw_defaulted(context, node, "reflection", "auto");
    rule->reflection =
        bw_is_auto(reflection) ? 0 : bw_as_number(context, reflection, "1", BW_FRACTION);
    bw_node *sideways = bw_defaulted(context, node, "sideways", "auto");
    rule->sideways =
        bw_is_auto(sideways) ? -1 : bw_as_number(context, sideways, "1", BW_NOT_NEGATIVE);
    if (rule->sideways > 1)
        bw_refuse(context, sideways, "%g is out of range; it is a share, from 0 to 1",
                  rule->sideways);
}

static bw_boundary_rule read_rule(bw_context *context, bw_node *node) {
    static const char *const layer_keys[] = {"thickness", "reflection", "sideways"};
    bw_boundary_rule rule = {.node = node};
    const bw_node *type = node;
    if (node->kind == BW_MAPPING) {
        bw_as_mapping(context, node, "type pores thickness reflection sideways", NULL);
        type = bw_required(context, node, "type");
    }
    rule.joint.boundary =
        (bw_boundary)bw_as_choice(context, type, "absorbing free rigid periodic pml", NULL);
    if (rule.joint.boundary == BW_FREE)
        rule.joint.sealed = bw_read_pores(context, node);
    else
        bw_forbid(context, node, "pores", "except on a free surface");
    if (rule.joint.boundary == BW_PML)
        read_layer(context, node, &rule);
    for (int k = 0; k < BW_COUNT(layer_keys) && rule.joint.boundary != BW_PML; k++)
        bw_forbid(context, node, layer_keys[k], "except with type: pml");
    return rule;
}

bw_status bw_read_boundaries(bw_context *context, bw_case *input) {
    bw_node *section =
        bw_as_mapping(context, bw_defaulted(context, input->root, "boundaries", "{}"), NULL, NULL);
    const bw_node *fallback = bw_defaulted(context, section, "default", "absorbing");
    BW_TRY(context->status);
    BW_NEW(context, input->boundaries, section->count);
    for (bw_node *node = section->first; node; node = node->next)
        if (node == fallback)
            input->default_boundary = read_rule(context, node);
        else if (node->kind != BW_NOTHING)
            input->boundaries[input->boundary_count++] = read_rule(context, node);
        else if (node->line > 0) /* on the command line, that is how a key is removed */
            bw_warn(context, "%s: it has no value, so its faces take the default",
                    bw_node_place(node).text);
    return context->status;
}

const char *bw_box_side_name(int side) {
    static const char *const names[] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};
    return names[side];
}

int bw_box_side_named(const char *name, int dimension) {
    for (int side = 0; side < 2 * dimension && side < BW_MAX_FACES; side++)
        if (!strcmp(name, bw_box_side_name(side)))
            return side;
    return -1;
}

int bw_side_named(const char *name, int dimension) {
    if (!strcmp(name, "top"))
        return 2 * dimension - 1;
    return strcmp(name, "bottom") ? bw_box_side_named(name, dimension) : 2 * dimension - 2;
}

const char *bw_boundary_name(bw_boundary kind) {
    static const char *const names[] = {"absorbing", "free", "rigid", "periodic", "pml"};
    return names[kind];
}

bw_status bw_case_find_periodic(bw_context *context, int dimension, bw_case *input) {
    bool periodic[BW_MAX_FACES];
    for (int side = 0; side < BW_MAX_FACES; side++)
        periodic[side] =
            input->default_boundary.joint.boundary == BW_PERIODIC && side < 2 * dimension;
    for (const bw_boundary_rule *rule = input->boundaries;
         rule < input->boundaries + input->boundary_count; rule++) {
        const int side = bw_side_named(rule->node->key, dimension);
        if (side >= 0)
            periodic[side] = rule->joint.boundary == BW_PERIODIC;
        else if (rule->joint.boundary == BW_PERIODIC)
            return BW_REFUSE(context, rule->node,
                             "only opposite sides of the bounding box can be periodic; name those, "
                             "such as xmin and xmax");
    }
    for (int side = 0; side < BW_MAX_FACES; side++) {
        if (periodic[side] && !periodic[side ^ 1])
            return BW_REFUSE(context, bw_optional(input->root, "boundaries"),
                             "%s is periodic but %s is not; make both so, or neither",
                             bw_box_side_name(side), bw_box_side_name(side ^ 1));
        input->periodic[side / 2] = periodic[side];
    }
    return BW_OK;
}
