#include "linear/pattern.h"

#include "base/memory.h"
#include "mesh/geometry.h"

#include <math.h>

void bw_number_unknowns(bw_pattern *pattern, bw_global size) {
    pattern->size = size;
    pattern->first = bw_count_before(pattern->team, size);
    pattern->total = (bw_global)bw_sum_of(pattern->team, (double)size);
}

bw_status bw_add_row(bw_pattern *pattern, const bw_strip *strips, int count) {
    bw_context *context = pattern->team->context;
    BW_GROW(context, pattern->start, pattern->count + 1);
    bw_index end = pattern->start[pattern->count];
    for (int k = 0; k < count; k++) {
        bool fresh = strips[k].size > 0;
        for (bw_index e = pattern->start[pattern->count]; e < end; e++)
            fresh &= pattern->coupled[e].first != strips[k].first;
        if (!fresh)
            continue;
        BW_GROW(context, pattern->coupled, end);
        pattern->coupled[end++] = strips[k];
    }
    pattern->start[++pattern->count] = end;
    return BW_OK;
}

/* Cells along each axis, such that their product is the mesh's count. */
static void count_along_axes(const bw_team *team, const bw_mesh *mesh, double along[3]) {
    const bw_mesh_summary *whole = &mesh->whole;
    double extent[3] = {0}, min[3], max[3], product = 1;
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        bw_cell_bounds(mesh, c, min, max);
        for (int i = 0; i < whole->dimension && i < 3; i++)
            extent[i] += log(max[i] - min[i]) / (double)whole->cells;
    }
    bw_sum(team, extent, 3);
    for (int i = 0; i < 3; i++)
        product *= along[i] =
            i < whole->dimension ? (whole->max[i] - whole->min[i]) / exp(extent[i]) : 1;
    for (int i = 0; i < whole->dimension && i < 3; i++)
        along[i] *= pow((double)whole->cells / product, 1.0 / whole->dimension);
}

bw_system_size bw_guess_size(const bw_team *team, const bw_mesh *mesh, int parts, bool symmetric,
                             double unknowns, double row, double cut) {
    const double cells = (double)mesh->whole.cells, halves = symmetric ? 1 : 2;
    bw_system_size size = {cells * unknowns, cells * unknowns * row, 0, 0};
    double along[3], inner_sides[3] = {0}; /* of a box, on average */
    count_along_axes(team, mesh, along);
    for (bw_global boxes = 1; boxes <= mesh->whole.cells; boxes *= 2) {
        const double volume = cells / (double)boxes;
        int longest = 0;
        double rim = 0;
        for (int i = 0; i < 3; i++) {
            longest = along[i] > along[longest] ? i : longest;
            rim += inner_sides[i] * cut * volume / along[i];
        }
        const double front = cut * volume / along[longest];
        along[longest] /= 2;
        if (boxes < parts)
            continue;
        inner_sides[longest] = 1 + inner_sides[longest] / 2;
        size.factor_entries += halves * (double)boxes * front * (front / 2 + rim);
        size.factor_operations +=
            4 * halves * (double)boxes * front * (front * (front / 3 + rim) + rim * rim);
    }
    return size;
}
