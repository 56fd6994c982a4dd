#include "mesh/box.h"

double bw_box_cell_count(const bw_box *box) {
    double count = bw_cube_splits[box->shape].count;
    for (int i = 0; i < bw_shapes[box->shape].dimension; i++)
        count *= box->cells[i];
    return count;
}

bw_mesh_summary bw_summarise_box(const bw_box *box) {
    bw_mesh_summary whole = {.dimension = bw_shapes[box->shape].dimension,
                             .cells = bw_cube_splits[box->shape].count,
                             .vertices = 1,
                             .volume = 1};
    for (int i = 0; i < whole.dimension; i++) {
        whole.cells *= box->cells[i];
        whole.vertices *= box->cells[i] + 1;
        whole.min[i] = box->min[i];
        whole.max[i] = box->max[i];
        whole.volume *= box->max[i] - box->min[i];
        const double row = (box->max[i] - box->min[i]) / box->cells[i];
        for (int side = 2 * i; side <= 2 * i + 1; side++)
            whole.margin[side] = (bw_margin){box->margin[side] * row, row};
    }
    whole.cells_of_shape[box->shape] = whole.cells;
    whole.colours = whole.cells > 1 ? 2 : 1;
    return whole;
}

int bw_place_in_box(const bw_box *box, bw_global id, bw_global at[3]) {
    const int split = bw_cube_splits[box->shape].count, last = bw_shapes[box->shape].dimension - 1;
    bw_global rest = split > 1 ? id / split : id;
    const int piece = (int)(id - rest * split);
    at[0] = at[1] = at[2] = 0;
    for (int i = 0; i < last; i++) {
        at[i] = rest % box->cells[i];
        rest /= box->cells[i];
    }
    at[last] = rest;
    return piece;
}

/* A bit for each of the cube's corners that the face has, after mirroring along the axes in `flip`.
 */
static unsigned corners_of(bw_shape shape, int piece, int face, int flip) {
    const bw_shape_face *own = &bw_shapes[shape].face[face];
    unsigned corners = 0;
    for (int k = 0; k < own->count; k++)
        corners |= 1U << (bw_cube_splits[shape].corner[piece][own->corner[k]] ^ flip);
    return corners;
}

static bw_box_link link_of(bw_shape shape, int piece, int face) {
    static const unsigned upper_corners[3] = {0xaa, 0xcc, 0xf0};
    const unsigned own = corners_of(shape, piece, face, 0);
    const int faces = bw_shapes[shape].faces;
    bw_box_link link = {0, 0, 0, 0};
    for (int i = 0; i < bw_shapes[shape].dimension && i < 3; i++)
        if (!(own & upper_corners[i]) || !(own & ~upper_corners[i]))
            link = (bw_box_link){0, 0, i, own & upper_corners[i] ? 1 : -1};
    for (int k = 0; k < bw_cube_splits[shape].count * faces; k++)
        if (k != piece * faces + face &&
            corners_of(shape, k / faces, k % faces, link.step ? 1 << link.axis : 0) == own) {
            link.piece = k / faces;
            link.face = k % faces;
        }
    return link;
}

bw_box_pattern bw_pattern_of_box(const bw_box *box, const bool periodic[3]) {
    bw_box_pattern pattern = {.box = box, .periodic = periodic};
    for (int piece = 0; piece < bw_cube_splits[box->shape].count; piece++)
        for (int f = 0; f < bw_shapes[box->shape].faces; f++)
            pattern.links[piece][f] = link_of(box->shape, piece, f);
    return pattern;
}

void bw_describe_box_cell(const bw_box_pattern *pattern, bw_global id, bw_loose_cell *loose) {
    const bw_box *box = pattern->box;
    const bw_shape_facts *shape = &bw_shapes[box->shape];
    bw_global at[3], cell_stride[4] = {bw_cube_splits[box->shape].count}, vertex_stride[4] = {1};
    double planes[3][2] = {{0}};
    const int piece = bw_place_in_box(box, id, at);
    for (int i = 0; i < shape->dimension && i < 3; i++) {
        const double spacing = (box->max[i] - box->min[i]) / box->cells[i];
        cell_stride[i + 1] = cell_stride[i] * box->cells[i];
        vertex_stride[i + 1] = vertex_stride[i] * (box->cells[i] + 1);
        for (int k = 0; k < 2; k++)
            planes[i][k] = at[i] + k == box->cells[i] ? box->max[i]
                                                      : box->min[i] + (double)(at[i] + k) * spacing;
    }
    const bw_global colour = piece + (box->shape == BW_TRIANGLE ? 0 : at[0] + at[1] + at[2]);
    loose->cell = (bw_cell){
        .id = id, .number = id + 1, .shape = (uint8_t)box->shape, .colour = (uint8_t)(colour % 2)};
    for (int k = 0; k < shape->corners; k++) {
        const int bits = bw_cube_splits[box->shape].corner[piece][k];
        loose->vertex_id[k] = 0;
        for (int i = 0; i < 3; i++) {
            loose->vertex_id[k] += (at[i] + (bits >> i & 1)) * vertex_stride[i];
            loose->vertex[k][i] = planes[i][bits >> i & 1];
        }
    }
    for (int f = 0; f < shape->faces; f++) {
        const bw_box_link link = pattern->links[piece][f];
        const bw_global next = at[link.axis] + link.step, count = box->cells[link.axis];
        const bool outside = next < 0 || next == count;
        const bw_global steps = outside ? link.step * (1 - count) : link.step;
        loose->neighbour[f] = outside && !pattern->periodic[link.axis]
                                  ? BW_NO_CELL
                                  : id - piece + link.piece + steps * cell_stride[link.axis];
        loose->side[f] = (bw_side){BW_NO_CELL, (unsigned)link.face, 0};
    }
}
