/* Gives the faces inside the model their joints. */
#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "model/review.h"
#include "parallel/halo.h"

/* A bit for each corner of a cell, by where it lies from a plane. */
typedef struct {
    unsigned on, below, above;
} placing;

static placing place_corners(const bw_mesh *mesh, bw_index cell, const bw_fracture *fracture) {
    placing p = {0, 0, 0};
    double height[BW_MAX_CORNERS], low = INFINITY, high = -INFINITY, offset[3];
    for (int k = 0; k < bw_shape_of(mesh, cell)->corners; k++) {
        bw_subtract(mesh->vertex[bw_corners(mesh, cell)[k]], fracture->point.x, offset);
        height[k] = bw_dot(offset, fracture->normal.x);
        low = fmin(low, height[k]);
        high = fmax(high, height[k]);
    }
    /* A plane is typed with a few digits. */
    const double slack = 1e-3 * (high - low);
    for (int k = 0; k < bw_shape_of(mesh, cell)->corners; k++)
        *(height[k] < -slack ? &p.below : height[k] > slack ? &p.above : &p.on) |= 1U << k;
    return p;
}

static bool is_on_plane(const bw_shape_face *face, placing p) {
    for (int k = 0; k < face->count; k++)
        if (!(p.on >> face->corner[k] & 1))
            return false;
    return true;
}

bool bw_fracture_covers(const bw_mesh *mesh, const bw_fracture *fracture, int32_t group,
                        bw_index cell, int face) {
    return group < 0 ? is_on_plane(&bw_shape_of(mesh, cell)->face[face],
                                   place_corners(mesh, cell, fracture))
                     : bw_label_has(&mesh->groups, bw_sides(mesh, cell)[face].label, group);
}

/* Judged at the point of the plane that is nearest the cell's centre. */
static bool cuts_within(const bw_mesh *mesh, bw_index cell, const bw_fracture *fracture,
                        double centre[3]) {
    double offset[3];
    bw_measure_cell(mesh, cell, centre);
    bw_subtract(centre, fracture->point.x, offset);
    bw_add_scaled(centre,
                  -bw_dot(offset, fracture->normal.x) /
                      bw_dot(fracture->normal.x, fracture->normal.x),
                  fracture->normal.x);
    return bw_is_confined(&mesh->whole, &fracture->inside, centre);
}

/* What rules a cell out at a glance, since a network has thousands of fractures. */
typedef struct {
    double corner[3], reach; /* of its bounding box, and that box's diagonal */
    bool labelled;           /* some face is in a group */
} glance;

static glance glance_at(const bw_mesh *mesh, bw_index cell) {
    double max[3], diagonal[3];
    glance g = {.labelled = false};
    bw_cell_bounds(mesh, cell, g.corner, max);
    bw_subtract(max, g.corner, diagonal);
    g.reach = 1.01 * bw_length(diagonal);
    for (int f = 0; f < bw_shape_of(mesh, cell)->faces; f++)
        g.labelled |= bw_sides(mesh, cell)[f].label != 0;
    return g;
}

static bw_status mark_faces(const bw_model *model, int number, int32_t group, const glance *glances,
                            int32_t *marks) {
    const bw_mesh *mesh = &model->mesh;
    const bw_fracture *fracture = &model->input->fractures[number];
    const double *normal = fracture->normal.x, length = bw_length(normal),
                 level = bw_dot(fracture->point.x, normal);
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        if (group < 0 ? fabs(bw_dot(glances[c].corner, normal) - level) > glances[c].reach * length
                      : !glances[c].labelled)
            continue;
        const placing p = group < 0 ? place_corners(mesh, c, fracture) : (placing){0, 0, 0};
        double point[3];
        if (p.below && p.above && bw_kind_of(model, c) != BW_ACOUSTIC &&
            cuts_within(mesh, c, fracture, point))
            return BW_REFUSE(model->team->context, bw_optional(fracture->node, "plane"),
                             "lies on no faces near %s, where it cuts through a cell; move it onto "
                             "the cells' faces, mesh it as a group, or confine it with 'inside'",
                             bw_phrase_point(point, mesh->whole.dimension).text);
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++)
            if ((group < 0 ? is_on_plane(&bw_shape_of(mesh, c)->face[f], p)
                           : bw_label_has(&mesh->groups, bw_sides(mesh, c)[f].label, group)) &&
                bw_is_confined(&mesh->whole, &fracture->inside,
                               bw_measure_face(mesh, c, f).centroid))
                marks[bw_side_index(mesh, c, f)] = number + 1;
    }
    return BW_OK;
}

static bw_status mark_fracture(const bw_model *model, int number, const glance *glances,
                               int32_t *marks) {
    const bw_node *name = model->input->fractures[number].group;
    const int dimension = model->mesh.whole.dimension - 1;
    const int32_t group = name ? bw_groups_find(&model->mesh.groups, dimension, name->text) : -1;
    if (name && group < 0 && bw_groups_find(&model->mesh.groups, dimension + 1, name->text) >= 0)
        return BW_REFUSE(model->team->context, name,
                         "'%s' is a group of cells; a fracture needs one of faces", name->text);
    if (name && group < 0) {
        bw_choices choices = {.typed = name->text};
        bw_groups_offer(&model->mesh.groups, dimension, &choices);
        return BW_REFUSE(model->team->context, name, "the mesh has no group of faces '%s'; %s",
                         choices.typed, bw_phrase_choices(&choices).text);
    }
    return mark_faces(model, number, group, glances, marks);
}

static bw_status mark_fractures(const bw_model *model, int32_t *marks) {
    glance *glances;
    BW_NEW(model->team->context, glances, model->mesh.cell_count);
    for (bw_index c = 0; c < model->mesh.cell_count; c++)
        glances[c] = glance_at(&model->mesh, c);
    for (int k = 0; k < model->input->fracture_count; k++)
        BW_TRY(mark_fracture(model, k, glances, marks));
    bw_free(model->team->context, glances);
    return BW_OK;
}

static int interface_between(const bw_model *model, bw_index cell, bw_index next) {
    int k = model->input->interface_count;
    while (k-- > 0) {
        const int *pair = model->input->interfaces[k].materials;
        const int side = pair[0] != model->material[cell];
        if (pair[side] == model->material[cell] && pair[!side] == model->material[next])
            break;
    }
    return k;
}

/* Half faces, for each fracture and then each interface. */
typedef struct {
    double *faces, *porous, *in_fluid;
} tally;

/* Later fractures win. Across a periodic boundary only one side may have been marked. */
static bw_status join_cells(bw_model *model, const int32_t *marks, const tally *t) {
    const bw_mesh *mesh = &model->mesh;
    const bw_case *input = model->input;
    for (size_t side = 0; side < bw_side_index(mesh, mesh->cell_count, 0); side++) {
        const bw_index cell = (bw_index)(side / (size_t)bw_face_stride(mesh));
        const bw_index next = mesh->side[side].neighbour;
        if (next == BW_NO_CELL)
            continue;
        const int32_t other = marks[bw_side_index(mesh, next, mesh->side[side].neighbour_face)];
        const int fracture = (marks[side] > other ? marks[side] : other) - 1;
        const int interface = interface_between(model, cell, next);
        const bw_material_kind one = bw_kind_of(model, cell), two = bw_kind_of(model, next);
        bw_joint joint = {0};
        if (fracture >= 0 && (one == BW_ACOUSTIC || two == BW_ACOUSTIC)) {
            t->in_fluid[fracture] += 0.5;
        } else if (fracture >= 0) {
            joint = input->fractures[fracture].joint;
            t->faces[fracture] += 0.5;
            t->porous[fracture] += one == BW_POROELASTIC && !input->motion.anti_plane;
        }
        if (interface >= 0) {
            joint.sealed |= input->interfaces[interface].sealed;
            t->faces[input->fracture_count + interface] += 0.5;
        }
        if (joint.sealed || bw_slips(&joint))
            BW_TRY(bw_set_joint(model, cell, (int)(side % (size_t)bw_face_stride(mesh)), &joint));
    }
    return BW_OK;
}

static bw_status report(const bw_model *model, const tally *t) {
    bw_context *context = model->team->context;
    const bw_case *input = model->input;
    for (int k = 0; k < input->fracture_count; k++) {
        const bw_node *node = input->fractures[k].node;
        if (t->faces[k] == 0)
            return BW_REFUSE(context, node,
                             "this fracture lies on no faces between two solid cells%s; the mesh "
                             "runs from %s to %s",
                             k + 1 < input->fracture_count ? " that a later one leaves to it" : "",
                             bw_phrase_point(model->mesh.whole.min, input->motion.dimension).text,
                             bw_phrase_point(model->mesh.whole.max, input->motion.dimension).text);
        if (t->porous[k] == 0)
            bw_forbid(context, node, "pores", "where no pore fluid crosses the fracture");
        if (t->in_fluid[k] > 0)
            bw_say(context, "note: %s: its %.0f faces in or against a fluid are left out",
                   bw_node_place(node).text, t->in_fluid[k]);
    }
    for (int k = 0; k < input->interface_count; k++)
        if (t->faces[input->fracture_count + k] == 0 || input->motion.anti_plane)
            bw_refuse(context, input->interfaces[k].node, "%s; remove the entry",
                      input->motion.anti_plane
                          ? "no fluid crosses a face in anti-plane motion"
                          : "these materials share no face, or a later entry names them too");
    return context->status;
}

bw_status bw_assign_fractures(bw_model *model) {
    const bw_mesh *mesh = &model->mesh;
    bw_context *context = model->team->context;
    const size_t count =
        (size_t)model->input->fracture_count + (size_t)model->input->interface_count;
    int32_t *marks; /* by side, of ghosts too: one more than its fracture's number */
    bw_halo halo;
    if (!count)
        return BW_OK;
    BW_NEW(context, marks, bw_side_index(mesh, mesh->cell_count + mesh->ghost_count, 0));
    BW_NEW(context, model->fracture_faces, 3 * count);
    BW_TRY(bw_agree(model->team, mark_fractures(model, marks)));
    BW_TRY(bw_halo_of_cells(model->team, mesh, bw_side_index(mesh, 1, 0) * sizeof *marks, &halo));
    bw_halo_exchange(&halo, marks);
    bw_halo_free(&halo);
    const tally t = {model->fracture_faces, model->fracture_faces + count,
                     model->fracture_faces + 2 * count};
    BW_TRY(bw_agree(model->team, join_cells(model, marks, &t)));
    bw_free(context, marks);
    bw_sum(model->team, t.faces, 3 * count);
    return report(model, &t);
}
