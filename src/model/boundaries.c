#include "base/memory.h"
#include "mesh/geometry.h"
#include "mesh/periodic.h"
#include "model/model.h"

#include <math.h>

/* A mesh group wins over a side of the same name: a mesh's "zmax" may be its topography. */
static bw_status apply_rule(const bw_model *model, const bw_boundary_rule *rule, uint16_t *rules) {
    const bw_mesh *mesh = &model->mesh;
    bw_choices choices = {.typed = rule->node->key};
    const int32_t group = bw_groups_find(&mesh->groups, mesh->whole.dimension - 1, choices.typed);
    const int box_side = bw_box_side_named(choices.typed, mesh->whole.dimension);
    bw_offer(&choices, "default");
    for (int side = 0; side < bw_face_stride(mesh); side++)
        bw_offer(&choices, bw_box_side_name(side));
    bw_groups_offer(&mesh->groups, mesh->whole.dimension - 1, &choices);
    if (group < 0 && box_side < 0)
        return BW_REFUSE(model->team->context, rule->node,
                         "the mesh has no side or group of faces '%s'; %s", choices.typed,
                         bw_phrase_choices(&choices).text);
    double count[2] = {0, 0}; /* on the boundary, and inside */
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++) {
            const bw_side side = bw_sides(mesh, c)[f];
            const bool inner = side.neighbour != BW_NO_CELL;
            if (group >= 0 ? bw_label_has(&mesh->groups, side.label, group)
                           : !inner && bw_lies_on_box_side(mesh, c, f, box_side)) {
                rules[bw_side_index(mesh, c, f)] = (uint16_t)(rule - model->input->boundaries + 1);
                count[inner]++;
            }
        }
    bw_sum(model->team, count, 2);
    if (count[0] == 0)
        return BW_REFUSE(model->team->context, rule->node,
                         "no face of the mesh's boundary %s; put the faces you mean in a physical "
                         "group, and name that",
                         group >= 0 ? "is in this group"
                                    : "lies flat on this side of its bounding box");
    if (count[1] > 0)
        bw_warn(model->team->context,
                "%s: %.0f faces of this group are inside the mesh, and stay welded",
                bw_node_place(rule->node).text, count[1] / 2);
    return BW_OK;
}

bw_status bw_set_joint(bw_model *model, bw_index cell, int face, const bw_joint *joint) {
    bw_index number;
    BW_TRY(bw_catalogue_add(model->team->context, &model->joints, joint, &number));
    if (number > UINT16_MAX)
        return BW_REFUSE(model->team->context, bw_optional(model->input->root, "fractures"),
                         "at most %d different fractures fit on a rank; round their compliances",
                         UINT16_MAX);
    model->joint[bw_side_index(&model->mesh, cell, face)] = (uint16_t)number;
    return BW_OK;
}

static const bw_boundary_rule *rule_numbered(const bw_case *input, int number) {
    return number ? &input->boundaries[number - 1] : &input->default_boundary;
}

/* By side of the box, for the rules that give it a layer: the greatest of 1 + their number, and of
 * UINT16_MAX - their number. */
typedef struct {
    double layer[BW_MAX_FACES][2];
} findings;

static bw_status follow_rule(bw_model *model, bw_index cell, int face, int number,
                             findings *found) {
    const bw_mesh *mesh = &model->mesh;
    const bw_boundary_rule *rule = rule_numbered(model->input, number);
    const bw_boundary kind = rule->joint.boundary;
    if (kind != BW_PERIODIC && kind != BW_PML)
        return kind == BW_ABSORBING ? BW_OK : bw_set_joint(model, cell, face, &rule->joint);
    for (int side = 0; side < bw_face_stride(mesh) && kind == BW_PML; side++)
        if (bw_lies_on_box_side(mesh, cell, face, side)) {
            found->layer[side][0] = fmax(found->layer[side][0], number + 1);
            found->layer[side][1] = fmax(found->layer[side][1], UINT16_MAX - number);
            return BW_OK;
        }
    return BW_REFUSE(
        model->team->context, kind == BW_PML ? rule->node : rule->node->parent,
        "the face at %s is on no side of the bounding box, so it cannot be %s; give "
        "its group another boundary",
        bw_phrase_point(bw_measure_face(mesh, cell, face).centroid, mesh->whole.dimension).text,
        kind == BW_PML ? "that of a PML" : "periodic");
}

static bw_status follow_rules(bw_model *model, const uint16_t *rules, findings *found,
                              double *porous) {
    const bw_mesh *mesh = &model->mesh;
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++) {
            const int number = rules[bw_side_index(mesh, c, f)];
            if (bw_sides(mesh, c)[f].neighbour != BW_NO_CELL)
                continue;
            porous[number] += bw_kind_of(model, c) == BW_POROELASTIC;
            BW_TRY(follow_rule(model, c, f, number, found));
        }
    return BW_OK;
}

static bw_status name_layers(bw_model *model, const findings *found) {
    for (int side = 0; side < BW_MAX_FACES; side++) {
        if (found->layer[side][0] == 0)
            continue;
        const bw_boundary_rule *last = rule_numbered(model->input, (int)found->layer[side][0] - 1);
        const bw_boundary_rule *first =
            rule_numbered(model->input, UINT16_MAX - (int)found->layer[side][1]);
        if (first->thickness != last->thickness || first->reflection != last->reflection ||
            first->sideways != last->sideways)
            return BW_REFUSE(
                model->team->context, last->node,
                "shares the side %s with '%s', but a side has one layer; make them alike",
                bw_box_side_name(side), first->node->key);
        model->layers[side].rule = last;
    }
    return BW_OK;
}

bw_status bw_assign_boundaries(bw_model *model) {
    const bw_case *input = model->input;
    bw_context *context = model->team->context;
    uint16_t *rules; /* by side: one more than the number of its rule, or 0 for the default */
    double *porous;  /* by rule, likewise: its faces on porous cells */
    findings found = {{{0}}};
    bw_index weld;
    model->joints.key_size = sizeof(bw_joint);
    BW_TRY(bw_catalogue_add(context, &model->joints, &(bw_joint){0}, &weld));
    BW_NEW(context, model->joint, bw_side_index(&model->mesh, model->mesh.cell_count, 0));
    BW_NEW(context, rules, bw_side_index(&model->mesh, model->mesh.cell_count, 0));
    BW_NEW(context, porous, input->boundary_count + 1);
    for (int k = 0; k < input->boundary_count; k++)
        if (input->boundaries[k].joint.boundary != BW_PERIODIC)
            BW_TRY(apply_rule(model, &input->boundaries[k], rules));
    BW_TRY(bw_agree(model->team, follow_rules(model, rules, &found, porous)));
    bw_max(model->team, *found.layer, 2 * (size_t)BW_MAX_FACES);
    bw_max(model->team, porous, (size_t)input->boundary_count + 1);
    for (int number = 0; number <= input->boundary_count; number++)
        if (porous[number] == 0 || input->motion.anti_plane)
            bw_forbid(context, rule_numbered(input, number)->node, "pores",
                      "where no pore fluid moves towards the surface");
    bw_free(context, rules);
    bw_free(context, porous);
    BW_TRY(context->status);
    return name_layers(model, &found);
}

bool bw_material_drains(const bw_model *model, int material) {
    const bw_mesh *mesh = &model->mesh;
    bool drains = false;
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; model->material[c] == material && f < bw_shape_of(mesh, c)->faces; f++) {
            const bw_index next = bw_sides(mesh, c)[f].neighbour;
            const bw_joint *joint = bw_joint_at(model, c, f);
            drains |=
                !joint->sealed && (next == BW_NO_CELL ? joint->boundary == BW_FREE
                                                      : bw_kind_of(model, next) == BW_ACOUSTIC);
        }
    return bw_max_of(model->team, drains) > 0;
}
