/* The sections that lay out the model: mesh and regions. */
#include "base/memory.h"
#include "case/sections.h"

#include <math.h>

/* Ids are exact as doubles, and those of a snapshot's points fit in 64 bits. */
#define MOST_CELLS 1e15

enum { MOST_REFINEMENTS = 20 };

static void expect_above(bw_context *context, const bw_tuple *min, const bw_tuple *max) {
    if (max->count != min->count)
        bw_refuse(context, max->node, "has %d numbers, but 'min' has %d; give one per axis in both",
                  max->count, min->count);
    for (int i = 0; i < min->count; i++)
        if (!(max->x[i] > min->x[i]))
            bw_refuse(context, max->node, "must be above 'min' on every axis, but %c is %g to %g",
                      'x' + i, min->x[i], max->x[i]);
}

static bw_status read_box(bw_context *context, bw_node *node, bw_box *box) {
    static const bw_shape tensor[] = {BW_SEGMENT, BW_QUADRILATERAL, BW_HEXAHEDRON};
    node = bw_as_mapping(context, node, "min max cells shape", NULL);
    const bw_tuple min = bw_as_tuple(context, bw_required(context, node, "min"), "m");
    const bw_tuple max = bw_as_tuple(context, bw_required(context, node, "max"), "m");
    const bw_tuple cells = bw_as_tuple(context, bw_required(context, node, "cells"), "1");
    BW_TRY(context->status);
    expect_above(context, &min, &max);
    if (cells.count != min.count || !cells.count)
        return BW_REFUSE(context, cells.node, "give one count per axis, as many as 'min' has (%d)",
                         min.count);
    bw_node *count = cells.node->first;
    for (int i = 0; i < cells.count; i++, count = count->next) {
        box->min[i] = min.x[i];
        box->max[i] = max.x[i];
        box->cells[i] = bw_as_count(context, count);
        if (max.x[i] - min.x[i] < 1e-11 * box->cells[i] * fabs(max.x[i]))
            bw_refuse(context, count,
                      "these cells are too small for their coordinates' digits; "
                      "move the origin nearer to the box");
    }
    const bw_node *shape =
        bw_defaulted(context, node, "shape", bw_shapes[tensor[min.count - 1]].name);
    box->shape = (bw_shape)bw_as_choice(
        context, shape, "segment triangle quadrilateral tetrahedron hexahedron", NULL);
    BW_TRY(context->status);
    if (bw_shapes[box->shape].dimension != min.count)
        return BW_REFUSE(context, shape,
                         "a %s is %dD but the box is %dD; remove the key, or use %s", shape->text,
                         bw_shapes[box->shape].dimension, min.count,
                         bw_shapes[tensor[min.count - 1]].name);
    if (bw_box_cell_count(box) > MOST_CELLS)
        return BW_REFUSE(context, cells.node, "%.3g cells are more than the limit of %g; use fewer",
                         bw_box_cell_count(box), MOST_CELLS);
    return BW_OK;
}

static bw_status read_growth(bw_context *context, bw_node *node, bw_mesh_choice *mesh) {
    bw_node *refine = bw_optional(node, "refine");
    const double count = bw_as_number(context, refine, "1", BW_NOT_NEGATIVE);
    if (count != floor(count) || count > MOST_REFINEMENTS)
        return BW_REFUSE(context, refine,
                         "%g must be a whole number up to %d; it is how often every edge is halved",
                         count, MOST_REFINEMENTS);
    mesh->refinements = (int)count;
    const bw_node *margin =
        bw_as_mapping(context, bw_optional(node, "margin"), "xmin xmax ymin ymax zmin zmax", NULL);
    for (int side = 0; side < BW_MAX_FACES; side++)
        mesh->margin[side] =
            bw_as_number(context, bw_optional(margin, bw_box_side_name(side)), "m", BW_POSITIVE);
    return context->status;
}

/* A margin is rounded up to whole cells. */
static bw_status grow_box(bw_context *context, bw_mesh_choice *mesh) {
    bw_box *box = &mesh->box;
    for (int i = 0; i < bw_shapes[box->shape].dimension; i++) {
        const double cells = ldexp(box->cells[i], mesh->refinements),
                     size = (box->max[i] - box->min[i]) / cells;
        const int lower = 2 * i, upper = 2 * i + 1;
        const double below = ceil(mesh->margin[lower] / size * (1 - 1e-7)),
                     above = ceil(mesh->margin[upper] / size * (1 - 1e-7));
        if (cells + below + above > 1e9)
            return BW_REFUSE(context, mesh->node,
                             "this makes %.3g cells along %c, and the limit is 1e9; use fewer",
                             cells + below + above, 'x' + i);
        box->cells[i] = (bw_index)(cells + below + above);
        box->margin[lower] = (bw_index)below;
        box->margin[upper] = (bw_index)above;
        box->min[i] -= below * size;
        box->max[i] += above * size;
    }
    if (bw_box_cell_count(box) > MOST_CELLS)
        return BW_REFUSE(context, mesh->node, "%.3g cells are more than the limit of %g; use fewer",
                         bw_box_cell_count(box), MOST_CELLS);
    return BW_OK;
}

bw_status bw_read_mesh_section(bw_context *context, bw_case *input) {
    bw_node *node = bw_as_mapping(context, bw_required(context, input->root, "mesh"),
                                  "box file scale refine margin", NULL);
    BW_TRY(context->status);
    bw_node *box = bw_optional(node, "box"), *file = bw_optional(node, "file");
    input->mesh.node = node;
    if (!box == !file)
        return BW_REFUSE(context, node, "give either 'box' or 'file', and not both");
    BW_TRY(read_growth(context, node, &input->mesh));
    if (box) {
        bw_forbid(context, node, "scale", "on a box, which is given in metres");
        BW_TRY(read_box(context, box, &input->mesh.box));
        return grow_box(context, &input->mesh);
    }
    input->mesh.file = bw_as_path(context, file);
    input->mesh.scale = bw_read_scale(context, node, "m");
    return context->status;
}

bw_confines bw_read_confines(bw_context *context, const bw_node *mapping) {
    const bw_node *node = bw_as_mapping(context, bw_optional(mapping, "inside"), "min max", NULL);
    bw_confines box;
    box.min = bw_as_tuple(context, bw_required(context, node, "min"), "m");
    box.max = bw_as_tuple(context, bw_required(context, node, "max"), "m");
    if (context->status == BW_OK)
        expect_above(context, &box.min, &box.max);
    return box;
}

bw_status bw_read_regions(bw_context *context, bw_case *input) {
    for (bw_node *entry = bw_as_list(context, bw_optional(input->root, "regions")); entry;
         entry = entry->next) {
        const bw_node *node = bw_as_mapping(context, entry, "material inside group", NULL);
        bw_region region = {.node = node, .group = bw_optional(node, "group")};
        bw_as_text(context, region.group);
        region.material = bw_as_material(context, input, bw_required(context, node, "material"));
        region.inside = bw_read_confines(context, node);
        BW_TRY(context->status);
        BW_GROW(context, input->regions, input->region_count);
        input->regions[input->region_count++] = region;
    }
    return context->status;
}
