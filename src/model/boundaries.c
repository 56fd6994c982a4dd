/* Gives the faces of the mesh's boundary their conditions. */
#include "base/memory.h"
#include "mesh/geometry.h"
#include "mesh/periodic.h"
#include "model/model.h"

#include <math.h>

/* What a key of `boundaries` selects: the first of these that it has. A mesh group wins over a side
 * of the same name: a mesh's "zmax" may be its topography. */
typedef struct {
    int32_t group;    /* or -1 */
    int box_side;     /* or -1 */
    bw_aspect aspect; /* BW_TOP or BW_BOTTOM; or BW_INNER for none */
} selection;

static selection selection_of(const bw_mesh *mesh, const bw_boundary_rule *rule) {
    const char *key = rule->node->key;
    const int dimension = mesh->whole.dimension, side = bw_side_named(key, dimension);
    selection s = {bw_groups_find(&mesh->groups, dimension - 1, key),
                   bw_box_side_named(key, dimension), BW_INNER};
    if (side >= 0 && s.box_side < 0)
        s.aspect = side % 2 ? BW_TOP : BW_BOTTOM;
    return s;
}

static bool selects(const bw_mesh *mesh, selection s, bw_index cell, int face, bw_aspect aspect) {
    if (s.group >= 0)
        return bw_label_has(&mesh->groups, bw_sides(mesh, cell)[face].label, s.group);
    if (s.box_side >= 0)
        return aspect != BW_INNER && bw_lies_on_box_side(mesh, cell, face, s.box_side);
    return aspect == s.aspect;
}

static bw_status refuse_key(const bw_model *model, const bw_boundary_rule *rule) {
    const bw_mesh *mesh = &model->mesh;
    bw_choices choices = {.typed = rule->node->key};
    bw_offer(&choices, "default");
    bw_offer(&choices, "top");
    bw_offer(&choices, "bottom");
    for (int side = 0; side < bw_face_stride(mesh); side++)
        bw_offer(&choices, bw_box_side_name(side));
    bw_groups_offer(&mesh->groups, mesh->whole.dimension - 1, &choices);
    return BW_REFUSE(model->team->context, rule->node,
                     "the mesh has no side or group of faces '%s'; %s", choices.typed,
                     bw_phrase_choices(&choices).text);
}

static bw_status refuse_empty(const bw_model *model, const bw_boundary_rule *rule, selection s) {
    const int last_axis = model->mesh.whole.dimension - 1;
    bw_phrase instead = {""};
    if (s.group < 0 && s.box_side >= 2 * last_axis)
        bw_append(&instead, "use '%s', which takes the %s surface whatever its shape, or ",
                  s.box_side % 2 ? "top" : "bottom", s.box_side % 2 ? "uppermost" : "lowermost");
    return BW_REFUSE(model->team->context, rule->node,
                     "no face of the mesh's boundary %s; %sput the faces you mean in a physical "
                     "group, and name that",
                     s.group >= 0      ? "is in this group"
                     : s.box_side >= 0 ? "lies flat on this side of its bounding box"
                                       : "looks this way",
                     instead.text);
}

/* A periodic side's faces are joined already. Those that `top` or `bottom` still finds are not
 * flat, and follow_rule refuses them. */
static bw_status apply_rule(const bw_model *model, int number, const uint8_t *aspects,
                            uint16_t *rules) {
    const bw_mesh *mesh = &model->mesh;
    const bw_boundary_rule *rule = bw_boundary_numbered(model->input, number);
    const selection s = selection_of(mesh, rule);
    const bool periodic = rule->joint.boundary == BW_PERIODIC;
    if (s.group < 0 && s.box_side < 0 && s.aspect == BW_INNER)
        return refuse_key(model, rule);
    if (periodic && s.box_side >= 0)
        return BW_OK;
    double count[2] = {0, 0}; /* on the boundary, and inside */
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++) {
            const size_t side = bw_side_index(mesh, c, f);
            if (selects(mesh, s, c, f, aspects[side])) {
                rules[side] = (uint16_t)number;
                count[aspects[side] == BW_INNER]++;
            }
        }
    if (periodic)
        return BW_OK;
    bw_sum(model->team, count, 2);
    if (count[0] == 0)
        return refuse_empty(model, rule, s);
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

/* By side of the box, for the rules that give it a layer: the greatest of 1 + their number, and of
 * UINT16_MAX - their number. */
typedef struct {
    double layer[BW_MAX_FACES][2];
} findings;

static bw_status follow_rule(bw_model *model, bw_index cell, int face, int number,
                             findings *found) {
    const bw_mesh *mesh = &model->mesh;
    const bw_boundary_rule *rule = bw_boundary_numbered(model->input, number);
    const bw_boundary kind = rule->joint.boundary;
    if (kind != BW_PERIODIC && kind != BW_PML)
        return kind == BW_ABSORBING ? BW_OK : bw_set_joint(model, cell, face, &rule->joint);
    const int side = bw_box_side_of(mesh, cell, face);
    if (kind == BW_PML && side >= 0) {
        found->layer[side][0] = fmax(found->layer[side][0], number + 1);
        found->layer[side][1] = fmax(found->layer[side][1], UINT16_MAX - number);
        return BW_OK;
    }
    return BW_REFUSE(
        model->team->context, kind == BW_PML || number ? rule->node : rule->node->parent,
        "the face at %s is on no %sside of the bounding box, so it cannot be %s; %s",
        bw_phrase_point(bw_measure_face(mesh, cell, face).centroid, mesh->whole.dimension).text,
        side >= 0 ? "periodic " : "", kind == BW_PML ? "that of a PML" : "periodic",
        number && selection_of(mesh, rule).group < 0
            ? "this surface is not flat, so give it another boundary"
            : "give its group, or 'top' or 'bottom', another boundary");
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
        const bw_boundary_rule *last =
            bw_boundary_numbered(model->input, (int)found->layer[side][0] - 1);
        const bw_boundary_rule *first =
            bw_boundary_numbered(model->input, UINT16_MAX - (int)found->layer[side][1]);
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
    uint16_t *rules; /* by side: the number of its rule */
    uint8_t *aspects;
    double *porous; /* by rule: its faces on porous cells */
    findings found = {{{0}}};
    bw_index weld;
    model->joints.key_size = sizeof(bw_joint);
    BW_TRY(bw_catalogue_add(context, &model->joints, &(bw_joint){0}, &weld));
    BW_NEW(context, model->joint, bw_side_index(&model->mesh, model->mesh.cell_count, 0));
    BW_NEW(context, rules, bw_side_index(&model->mesh, model->mesh.cell_count, 0));
    BW_NEW(context, porous, input->boundary_count + 1);
    BW_TRY(bw_find_aspects(model, &aspects));
    for (int number = 1; number <= input->boundary_count; number++)
        BW_TRY(apply_rule(model, number, aspects, rules));
    BW_TRY(bw_agree(model->team, follow_rules(model, rules, &found, porous)));
    bw_max(model->team, *found.layer, 2 * (size_t)BW_MAX_FACES);
    bw_max(model->team, porous, (size_t)input->boundary_count + 1);
    for (int number = 0; number <= input->boundary_count; number++)
        if (porous[number] == 0 || input->motion.anti_plane)
            bw_forbid(context, bw_boundary_numbered(input, number)->node, "pores",
                      "where no pore fluid moves towards the surface");
    BW_TRY(context->status);
    BW_TRY(name_layers(model, &found));
    BW_TRY(bw_review_boundaries(model, rules, aspects));
    bw_free(context, rules);
    bw_free(context, aspects);
    bw_free(context, porous);
    return BW_OK;
}
