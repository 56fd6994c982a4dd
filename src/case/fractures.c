/* The sections on faces inside the model: fractures and interfaces. */
#include "base/memory.h"
#include "base/vector3.h"
#include "case/sections.h"

static void read_plane(bw_context *context, bw_node *node, bw_fracture *fracture) {
    node = bw_as_mapping(context, node, "axis at point normal", NULL);
    if (bw_optional(node, "point") || bw_optional(node, "normal")) {
        bw_forbid(context, node, "axis", "beside 'point' and 'normal'");
        bw_forbid(context, node, "at", "beside 'point' and 'normal'");
        fracture->point = bw_as_tuple(context, bw_required(context, node, "point"), "m");
        fracture->normal = bw_as_tuple(context, bw_required(context, node, "normal"), "1");
        if (bw_length(fracture->normal.x) == 0)
            bw_refuse(context, fracture->normal.node ? fracture->normal.node : node,
                      "has no length; give a direction such as [1, 0]");
    } else if (node) {
        fracture->axis = bw_required(context, node, "axis");
        const int axis = bw_as_choice(context, fracture->axis, "x y z", NULL);
        fracture->normal.x[axis] = 1;
        fracture->point.x[axis] = bw_number(context, node, "at", "m", BW_ANY);
    }
}

bw_status bw_read_fractures(bw_context *context, bw_case *input) {
    for (bw_node *entry = bw_as_list(context, bw_optional(input->root, "fractures")); entry;
         entry = entry->next) {
        bw_node *node =
            bw_as_mapping(context, entry,
                          "plane group inside normal_compliance tangential_compliance pores", NULL);
        BW_TRY(context->status);
        bw_fracture fracture = {.node = node, .group = bw_optional(node, "group")};
        if (!fracture.group == !bw_optional(node, "plane"))
            return BW_REFUSE(context, node, "give either 'plane' or 'group', and not both");
        if (!bw_optional(node, "normal_compliance") &&
            !bw_optional(node, "tangential_compliance") && !bw_optional(node, "pores"))
            return BW_REFUSE(context, node,
                             "give 'normal_compliance' or 'tangential_compliance', in m/Pa");
        bw_as_text(context, fracture.group);
        read_plane(context, bw_optional(node, "plane"), &fracture);
        fracture.inside = bw_read_confines(context, node);
        fracture.joint.sealed = bw_read_pores(context, node);
        fracture.joint.normal_compliance =
            bw_number_or(context, node, "normal_compliance", "m/Pa", BW_NOT_NEGATIVE, 0);
        fracture.joint.tangential_compliance =
            bw_number_or(context, node, "tangential_compliance", "m/Pa", BW_NOT_NEGATIVE, 0);
        BW_TRY(context->status);
        BW_GROW(context, input->fractures, input->fracture_count);
        input->fractures[input->fracture_count++] = fracture;
    }
    return context->status;
}

bw_status bw_fit_fracture(bw_context *context, bw_motion motion, bw_fracture *fracture) {
    const bw_joint *joint = &fracture->joint;
    bw_expect_coordinates(context, &fracture->point, motion.dimension);
    bw_expect_coordinates(context, &fracture->normal, motion.dimension);
    bw_expect_coordinates(context, &fracture->inside.min, motion.dimension);
    for (int i = motion.dimension; i < 3 && fracture->axis; i++)
        if (fracture->normal.x[i] != 0)
            bw_refuse(context, fracture->axis, "a %dD model has no %c; it lies %s",
                      motion.dimension, 'x' + i, motion.dimension == 2 ? "in (x, y)" : "on x");
    if (motion.anti_plane && bw_slips(joint) && joint->tangential_compliance == 0)
        bw_forbid(context, fracture->node, "normal_compliance",
                  "on anti-plane motion, which needs 'tangential_compliance'");
    if (!motion.anti_plane && motion.dimension == 1 && bw_slips(joint) &&
        joint->normal_compliance == 0)
        bw_forbid(context, fracture->node, "tangential_compliance",
                  "on motion along a 1D model, which needs 'normal_compliance'");
    return context->status;
}

bw_status bw_read_interfaces(bw_context *context, bw_case *input) {
    for (bw_node *entry = bw_as_list(context, bw_optional(input->root, "interfaces")); entry;
         entry = entry->next) {
        const bw_node *node = bw_as_mapping(context, entry, "between pores", NULL);
        const bw_node *pair = bw_required(context, node, "between");
        bw_required(context, node, "pores");
        BW_TRY(context->status);
        if (pair->kind != BW_LIST || pair->count != 2)
            return BW_REFUSE(context, pair, "name two materials, as in [sea, sand]");
        const bw_interface interface = {node,
                                        {bw_as_material(context, input, pair->first),
                                         bw_as_material(context, input, pair->last)},
                                        bw_read_pores(context, node)};
        BW_TRY(context->status);
        const bw_material_kind one = input->materials[interface.materials[0]].recipe.kind,
                               other = input->materials[interface.materials[1]].recipe.kind;
        if (interface.materials[0] == interface.materials[1])
            return BW_REFUSE(context, pair,
                             "name two different materials; within one, use a fracture with "
                             "'pores: sealed'");
        if (one != BW_POROELASTIC && other != BW_POROELASTIC)
            return BW_REFUSE(context, pair, "neither material has pores; remove the entry");
        if ((one == BW_ELASTIC || other == BW_ELASTIC) && !interface.sealed)
            return BW_REFUSE(
                context, pair,
                "pores are always sealed against an elastic material; remove the entry");
        BW_GROW(context, input->interfaces, input->interface_count);
        input->interfaces[input->interface_count++] = interface;
    }
    return context->status;
}
