#include "base/memory.h"
#include "mesh/geometry.h"
#include "mesh/periodic.h"
#include "model/model.h"

#include <string.h>

/* A mesh group wins over a side of the same name: a mesh's "zmax" may be its topography. */
static bw_status apply_rule(bw_model *model, const bw_boundary_rule *rule) {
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
                model->boundary[bw_side_index(mesh, c, f)] = (uint8_t)rule->kind;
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
                "%s: %.0f faces of this group are inside the mesh, and stay "
                "welded",
                bw_node_place(rule->node).text, count[1] / 2);
    return BW_OK;
}

static bw_status find_unjoined(const bw_model *model) {
    const bw_mesh *mesh = &model->mesh;
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++)
            if (bw_sides(mesh, c)[f].neighbour == BW_NO_CELL &&
                model->boundary[bw_side_index(mesh, c, f)] == BW_PERIODIC)
                return BW_REFUSE(
                    model->team->context, bw_optional(model->input->root, "boundaries"),
                    "the face at %s is on no side of the bounding box, so it cannot be "
                    "periodic; give its group another boundary",
                    bw_phrase_point(bw_measure_face(mesh, c, f).centroid, mesh->whole.dimension)
                        .text);
    return BW_OK;
}

bw_status bw_assign_boundaries(bw_model *model) {
    const size_t sides = bw_side_index(&model->mesh, model->mesh.cell_count, 0);
    BW_NEW(model->team->context, model->boundary, sides);
    memset(model->boundary, (int)model->input->default_boundary, sides);
    for (int k = 0; k < model->input->boundary_count; k++)
        if (model->input->boundaries[k].kind != BW_PERIODIC)
            BW_TRY(apply_rule(model, &model->input->boundaries[k]));
    return bw_agree(model->team, find_unjoined(model));
}

bool bw_material_drains(const bw_model *model, int material) {
    const bw_mesh *mesh = &model->mesh;
    bool drains = false;
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; model->material[c] == material && f < bw_shape_of(mesh, c)->faces; f++) {
            const size_t side = bw_side_index(mesh, c, f);
            const bw_index next = mesh->side[side].neighbour;
            drains |= next == BW_NO_CELL ? model->boundary[side] == BW_FREE
                                         : bw_material_of(model, next)->kind == BW_ACOUSTIC;
        }
    return bw_max_of(model->team, drains) > 0;
}
