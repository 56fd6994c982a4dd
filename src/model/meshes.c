/* Where a model's mesh comes from, and how it is shared out. */
#include "base/memory.h"
#include "mesh/extrude.h"
#include "mesh/formats.h"
#include "mesh/periodic.h"
#include "mesh/refine.h"
#include "model/model.h"
#include "parallel/assemble.h"
#include "parallel/distribute.h"
#include "parallel/generate.h"
#include "store/mesh.h"

#include <math.h>

static const bw_node *margin_node(const bw_case *input, int side) {
    return bw_optional(bw_optional(input->mesh.node, "margin"), bw_box_side_name(side));
}

/* Finds the periodic axes, and refuses a margin on a side that cannot have one. */
static bw_status check_sides(bw_context *context, int dimension, bw_case *input) {
    BW_TRY(bw_case_find_periodic(context, dimension, input));
    for (int side = 0; side < BW_MAX_FACES; side++)
        if (margin_node(input, side) && (side >= 2 * dimension || input->periodic[side / 2]))
            return BW_REFUSE(context, margin_node(input, side), "%s; remove it",
                             side >= 2 * dimension ? "the mesh has no such side"
                                                   : "a periodic side can have no margin");
    return BW_OK;
}

static bw_status read_listed_mesh(const bw_team *team, bw_case *input, bw_mesh *mesh) {
    const bw_mesh_choice *choice = &input->mesh;
    bw_listing listing;
    BW_TRY(bw_read_listing(team->context, choice->file, &listing));
    if (listing.unit && choice->scale != listing.unit)
        return BW_REFUSE(team->context, bw_optional(choice->node, "scale"),
                         "%s says that its unit is %g m, but the scale is %g; give scale: %g",
                         choice->file, listing.unit, choice->scale, listing.unit);
    BW_TRY(bw_mesh_import(team->context, &listing, choice->scale, choice->file, mesh));
    return check_sides(team->context, mesh->whole.dimension, input);
}

static bw_status read_slices(const bw_team *team, bw_case *input, bw_mesh *mesh) {
    const bw_mesh_choice *choice = &input->mesh;
    bw_mesh_history history;
    BW_TRY(bw_read_mesh(team, choice->file, mesh, &history));
    BW_TRY(check_sides(team->context, mesh->whole.dimension, input));
    if (choice->scale != 1 && choice->scale != history.scale)
        return BW_REFUSE(team->context, bw_optional(choice->node, "scale"),
                         "a partitioned mesh is in metres already, and this one had the scale %g; "
                         "remove the key, or partition it again",
                         history.scale);
    for (int axis = 0; axis < 3; axis++)
        if (input->periodic[axis] != history.periodic[axis])
            return BW_REFUSE(team->context, bw_optional(choice->node, "file"),
                             "this mesh was partitioned for a case that is %speriodic along %c; "
                             "partition its source again, with these boundaries",
                             history.periodic[axis] ? "" : "not ", 'x' + axis);
    return BW_OK;
}

static bool is_changed(const bw_case *input) {
    bool changed = input->mesh.refinements > 0;
    for (int side = 0; side < BW_MAX_FACES; side++)
        changed |= input->mesh.margin[side] > 0;
    return changed;
}

static bw_status change_whole_mesh(bw_context *context, const bw_case *input, bw_mesh *mesh) {
    const bw_mesh_choice *choice = &input->mesh;
    const bw_node *refine = bw_optional(choice->node, "refine");
    const double cells = ldexp(mesh->cell_count, mesh->whole.dimension * choice->refinements);
    if (cells > BW_MAX_WHOLE_CELLS)
        return BW_REFUSE(context, refine,
                         "this makes %.3g cells, and the rank that refines a mesh holds at most %d",
                         cells, BW_MAX_WHOLE_CELLS);
    for (int k = 0; k < choice->refinements; k++)
        BW_TRY(bw_refine_mesh(context, bw_node_place(refine).text, mesh));
    for (int side = 0; side < BW_MAX_FACES; side++)
        if (choice->margin[side] > 0)
            BW_TRY(bw_extrude_side(context, side, choice->margin[side],
                                   bw_node_place(margin_node(input, side)).text, mesh));
    return BW_OK;
}

/* On rank 0. A partitioned mesh is read whole if it is to be changed. */
static bw_status read_whole_mesh(const bw_team *team, bool partitioned, bw_case *input,
                                 bw_mesh *mesh) {
    const bw_team alone = bw_team_of(team->context, MPI_COMM_SELF);
    BW_TRY((partitioned ? read_slices : read_listed_mesh)(&alone, input, mesh));
    BW_TRY(change_whole_mesh(team->context, input, mesh));
    for (int axis = 0; axis < 3; axis++)
        if (input->periodic[axis])
            BW_TRY(bw_join_periodic(team->context, mesh, axis,
                                    bw_node_place(bw_optional(input->root, "boundaries")).text));
    return bw_partition(team->context, mesh, team->size);
}

static bw_status generate(const bw_team *team, bw_case *input, bw_mesh *mesh) {
    const bw_box *box = &input->mesh.box;
    if (bw_box_cell_count(box) / team->size > BW_MAX_WHOLE_CELLS)
        return BW_REFUSE(
            team->context, bw_optional(bw_optional(input->mesh.node, "box"), "cells"),
            "%.3g cells are more than the limit of %d for each rank; use fewer, or more ranks",
            bw_box_cell_count(box), BW_MAX_WHOLE_CELLS);
    BW_TRY(check_sides(team->context, bw_shapes[box->shape].dimension, input));
    return bw_generate_box(team, box, input->periodic, NULL, mesh);
}

bw_status bw_obtain_mesh(const bw_team *team, bw_case *input, bw_mesh *mesh) {
    if (!input->mesh.file)
        return generate(team, input, mesh);
    const bool partitioned = bw_is_hdf5_file(team, input->mesh.file);
    if (partitioned && !is_changed(input))
        return read_slices(team, input, mesh);
    BW_TRY(bw_agree(team, team->rank ? BW_OK : read_whole_mesh(team, partitioned, input, mesh)));
    BW_TRY(bw_distribute(team, mesh));
    return bw_case_find_periodic(team->context, mesh->whole.dimension, input);
}

static bw_status find_owners(const bw_model *model, bw_load *loads, int **owner) {
    const bw_team *team = model->team;
    bw_slab cells;
    bw_graph graph;
    int *part_of;
    BW_TRY(bw_gather_graph(team, &model->mesh, loads, team->size, &cells, &graph));
    BW_NEW(team->context, part_of, graph.count);
    BW_TRY(bw_agree(team, bw_partition_graph(team->context, &graph, team->size, false, part_of)));
    return bw_slab_fetch(&cells, part_of, sizeof *part_of, (void **)owner);
}

bw_status bw_repartition(const bw_model *model, bw_load *loads, double *imbalance, bw_mesh *mesh) {
    const bw_team *team = model->team;
    const bw_case *input = model->input;
    bw_parcel moved = {sizeof *loads, model->mesh.cell_count, loads};
    int *owner = NULL;
    *mesh = (bw_mesh){0};
    if (input->mesh.file) {
        BW_TRY(find_owners(model, loads, &owner));
        BW_TRY(bw_deliver(team, moved, owner, &moved));
    } else {
        bw_form_tiers(team, loads, moved.count, team->size);
        BW_TRY(bw_bisect_box(team, &input->mesh.box, &moved));
    }
    const double achieved = bw_imbalance(team, moved.records, moved.count);
    if (achieved > *imbalance - 0.01)
        return BW_OK;
    *imbalance = achieved;
    return owner ? bw_migrate(team, &model->mesh, owner, mesh)
                 : bw_generate_box(team, &input->mesh.box, input->periodic, &moved, mesh);
}
