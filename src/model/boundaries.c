#include "base/memory.h"
#include "model/model.h"

#include <math.h>
#include <string.h>

static const char *const box_sides[] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};

static bool lies_on(const bw_mesh *mesh, bw_index cell, int face, int box_side) {
    const int axis = box_side / 2;
    const double plane = box_side % 2 ? mesh->whole.max[axis] : mesh->whole.min[axis];
    const double slack = 1e-7 * (mesh->whole.max[axis] - mesh->whole.min[axis]);
    const bw_shape_face *facts = &bw_shape_of(mesh, cell)->face[face];
    for (int k = 0; k < facts->count; k++)
        if (fabs(mesh->vertex[bw_corners(mesh, cell)[facts->corner[k]]][axis] - plane) > slack)
            return false;
    return true;
}

/* A mesh group wins over a side of the same name: a mesh's "zmax" may be its topography. */
static bw_status apply_rule(bw_model *model, const bw_boundary_rule *rule) {
    const bw_mesh *mesh = &model->mesh;
    bw_choices choices = {.typed = rule->node->key};
    const int32_t group = bw_groups_find(&mesh->groups, mesh->whole.dimension - 1, choices.typed);
    int box_side = -1;
    bw_offer(&choices, "default");
    for (int k = 0; k < BW_COUNT(box_sides) && k < bw_face_stride(mesh); k++) {
        bw_offer(&choices, box_sides[k]);
        box_side = strcmp(box_sides[k], choices.typed) ? box_side : k;
    }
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
                           : !inner && lies_on(mesh, c, f, box_side)) {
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

bw_status bw_assign_boundaries(bw_model *model) {
    const size_t sides = bw_side_index(&model->mesh, model->mesh.cell_count, 0);
    BW_NEW(model->team->context, model->boundary, sides);
    memset(model->boundary, (int)model->input->default_boundary, sides);
    for (int k = 0; k < model->input->boundary_count; k++)
        BW_TRY(apply_rule(model, &model->input->boundaries[k]));
    return BW_OK;
}
