/* One number of a material: typed, or else from a grid in a file. */
#include "base/memory.h"
#include "case/sections.h"

#include <math.h>
#include <string.h>
#include <strings.h>

void bw_check_property(bw_context *context, const bw_node *node, bw_limits limits, double value) {
    bw_expect_range(context, node, limits.range, value);
    if (limits.advice && value < limits.least)
        bw_refuse(context, node, "%g is far too small, and %s", value, limits.advice);
}

static const char *format_of(const char *path) {
    static const char *const endings[][2] = {{".h5", "hdf5"},  {".hdf5", "hdf5"}, {".hdf", "hdf5"},
                                             {".he5", "hdf5"}, {".nc", "hdf5"},   {".sgy", "segy"},
                                             {".segy", "segy"}};
    const char *ending = strrchr(path, '.');
    for (int k = 0; k < BW_COUNT(endings) && ending; k++)
        if (!strcasecmp(ending, endings[k][0]))
            return endings[k][1];
    return "raw";
}

static bw_status read_grid(bw_context *context, bw_node *node, bw_gridded *grid) {
    bw_grid_file *file = &grid->file;
    node =
        bw_as_mapping(context, node,
                      "file format dataset origin spacing shape order type byte_order scale", NULL);
    file->path = bw_as_path(context, bw_required(context, node, "file"));
    BW_TRY(context->status);
    file->place = bw_node_place(node);
    file->format = (bw_grid_format)bw_as_choice(
        context, bw_defaulted(context, node, "format", format_of(file->path)), "hdf5 raw segy",
        NULL);
    file->scale = bw_read_scale(context, node, grid->limits.unit);
    if (file->format != BW_HDF5_GRID)
        bw_forbid(context, node, "dataset", "except in HDF5");
    else if (bw_optional(node, "dataset"))
        file->dataset = bw_as_text(context, bw_optional(node, "dataset"));
    if (file->format == BW_RAW_GRID) {
        bw_required(context, node, "shape");
        file->number_size =
            4 << bw_as_choice(context, bw_defaulted(context, node, "type", "float32"),
                              "float32 float64", NULL);
        file->big_endian = bw_as_choice(
            context, bw_defaulted(context, node, "byte_order", "little"), "little big", NULL);
    } else {
        bw_forbid(context, node, "type", "on a file that says so itself");
        bw_forbid(context, node, "byte_order", "on a file that says so itself");
    }
    grid->origin = bw_as_tuple(context, bw_optional(node, "origin"), "m");
    grid->spacing = bw_as_tuple(context, bw_optional(node, "spacing"), "m");
    grid->shape = bw_as_tuple(context, bw_optional(node, "shape"), "1");
    return context->status;
}

void bw_read_property(bw_context *context, bw_named_material *named, bw_node *node,
                      bw_limits limits, double *place, int copies) {
    if (!node || context->status != BW_OK)
        return;
    if (node->kind == BW_MAPPING) {
        bw_gridded *grids =
            bw_grow(context, named->grids, (size_t)named->grid_count, sizeof *grids);
        if (!grids)
            return;
        named->grids = grids;
        grids[named->grid_count] =
            (bw_gridded){.node = node,
                         .offset = (size_t)((char *)place - (char *)&named->recipe),
                         .copies = copies,
                         .limits = limits};
        read_grid(context, node, &grids[named->grid_count++]);
        return;
    }
    const double value = bw_as_number(context, node, limits.unit, limits.range);
    bw_check_property(context, node, limits, value);
    for (int k = 0; k < copies; k++)
        place[k] = value;
}

static void fit_order(bw_context *context, const bw_node *node, bw_grid_file *file) {
    const char *text = node ? bw_as_text(context, node) : "xyz";
    unsigned seen = 0;
    for (int k = 0; k < file->dimension && text[k] >= 'x' && text[k] <= 'z'; k++)
        seen |= 1U << (file->order[k] = text[k] - 'x');
    if (node && (seen != (1U << file->dimension) - 1 || text[file->dimension]))
        bw_refuse(context, node,
                  "list the mesh's axes from the slowest in the file to the fastest, as in %.*s",
                  file->dimension, "xyz");
}

bw_status bw_fit_grid(bw_context *context, int dimension, bw_gridded *grid) {
    bw_grid_file *file = &grid->file;
    const bool cubic = grid->spacing.count == 1;
    file->dimension = dimension;
    bw_expect_coordinates(context, &grid->origin, dimension);
    bw_expect_coordinates(context, &grid->shape, dimension);
    if (!cubic)
        bw_expect_coordinates(context, &grid->spacing, dimension);
    fit_order(context, bw_optional(grid->node, "order"), file);
    BW_TRY(context->status);
    bw_node *length = grid->shape.node ? grid->shape.node->first : NULL;
    for (int i = 0; i < dimension; i++, length = length ? length->next : NULL) {
        file->shape[i] = bw_as_count(context, length);
        file->origin[i] = grid->origin.node ? grid->origin.x[i] : NAN;
        file->spacing[i] = grid->spacing.node ? grid->spacing.x[cubic ? 0 : i] : NAN;
        if (file->spacing[i] == 0)
            bw_refuse(context, grid->spacing.node,
                      "cannot be 0; it is negative for samples that run against an axis");
    }
    return context->status;
}

bw_recipe bw_recipe_with(const bw_named_material *named, const double *values) {
    bw_recipe recipe = named->recipe;
    for (int k = 0; k < named->grid_count && values; k++)
        for (size_t copy = 0; copy < (size_t)named->grids[k].copies; copy++)
            memcpy((char *)&recipe + named->grids[k].offset + copy * sizeof *values, &values[k],
                   sizeof *values);
    return recipe;
}
