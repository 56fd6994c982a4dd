#include "budget/crossings.h"

#include "base/memory.h"
#include "base/vector3.h"
#include "gridded/sample.h"
#include "mesh/geometry.h"

#include <stdlib.h>
#include <string.h>

bw_cell_span bw_span_of_cell(const bw_mesh *mesh, bw_index cell, int axis) {
    bw_cell_span span = {.simplex = !bw_is_tensor_shape(mesh->cell[cell].shape)};
    double edges[3][3] = {{0}}, jacobian[3][3], min[3], max[3];
    if (span.simplex)
        bw_cell_bounds(mesh, cell, min, max);
    else
        bw_map_point(mesh, cell, (double[3]){0}, NULL, jacobian);
    for (int a = 0; a < mesh->whole.dimension && a < 3; a++) {
        for (int i = 0; i < 3; i++)
            edges[a][i] = span.simplex ? (i == a) * (max[a] - min[a]) : 2 * jacobian[i][a];
        span.length[BW_ACROSS] = fmax(span.length[BW_ACROSS], fabs(edges[a][axis]));
        edges[a][axis] = 0;
        span.length[BW_ALONG] = fmax(span.length[BW_ALONG], bw_length(edges[a]));
    }
    return span;
}

static bool may_be_crossed(const bw_model *model, bw_index cell, int axis, const double point[3]) {
    double min[3], max[3];
    bw_subtract(bw_first_corner(&model->mesh, cell), point, min);
    min[axis] = 0;
    if (bw_dot(min, min) > 9 * pow(model->largest_cell_size[model->material[cell]], 2))
        return false;
    bw_cell_bounds(&model->mesh, cell, min, max);
    for (int i = 0; i < model->mesh.whole.dimension && i < 3; i++)
        if (i != axis && (point[i] < min[i] || point[i] > max[i]))
            return false;
    return true;
}

/* Clips the line by the plane of each face. False if nothing is left. */
static bool clip(const bw_model *model, bw_index cell, int axis, const double point[3],
                 bw_crossing *crossing) {
    const bw_mesh *mesh = &model->mesh;
    *crossing = (bw_crossing){.low = -INFINITY, .high = INFINITY};
    for (int f = 0; f < bw_shape_of(mesh, cell)->faces; f++) {
        const bw_face_geometry face = bw_measure_face(mesh, cell, f);
        double offset[3];
        bw_subtract(point, face.centroid, offset);
        const double beyond = bw_dot(offset, face.area), slope = face.area[axis];
        if (fabs(slope) < 1e-9 * bw_length(face.area)) {
            if (beyond > 0)
                return false;
            continue;
        }
        const double meets = point[axis] - beyond / slope;
        if (slope > 0 ? meets < crossing->high : meets > crossing->low) {
            *(slope > 0 ? &crossing->high : &crossing->low) = meets;
            crossing->joint[slope > 0] = *bw_joint_at(model, cell, f);
        }
    }
    crossing->id = mesh->cell[cell].id;
    crossing->material = model->material[cell];
    crossing->span = bw_span_of_cell(mesh, cell, axis);
    return crossing->high - crossing->low > 1e-9 * crossing->span.length[BW_ACROSS];
}

typedef struct {
    const bw_model *model;
    int axis;
    const double *point;
    bw_crossings own;
    bw_index *cells; /* of those */
} walk;

static bw_status find_own(walk *w) {
    const bw_model *model = w->model;
    bw_context *context = model->team->context;
    for (bw_index c = 0; c < model->mesh.cell_count; c++) {
        bw_crossing found;
        if (!may_be_crossed(model, c, w->axis, w->point) ||
            !clip(model, c, w->axis, w->point, &found))
            continue;
        BW_GROW(context, w->cells, w->own.count);
        w->own.records = bw_grow(context, w->own.records, (size_t)w->own.count, w->own.record_size);
        BW_TRY(context->status);
        w->cells[w->own.count] = c;
        bw_crossing *crossing = bw_crossing_at(&w->own, w->own.count++);
        *crossing = found;
        for (int g = 0; g < model->input->materials[found.material].grid_count; g++)
            crossing->values[g] = bw_gridded_values(model, c)[g];
    }
    return BW_OK;
}

static bw_status sample_grid(const walk *w, int material, int number) {
    const bw_mesh *mesh = &w->model->mesh;
    const bw_grid_file *file = &w->model->input->materials[material].grids[number].file;
    bw_window window = {0};
    for (bw_index k = 0; k < w->own.count; k++)
        if (bw_crossing_at(&w->own, k)->material == material)
            bw_widen_window(file, mesh, w->cells[k], &window);
    if (!bw_window_size(&window))
        return BW_OK;
    BW_TRY(bw_read_window(w->model->team->context, file, &window));
    const bw_sampler sampler = {.file = file, .window = &window};
    for (bw_index k = 0; k < w->own.count; k++) {
        const bw_crossing *crossing = bw_crossing_at(&w->own, k);
        double at[3] = {w->point[0], w->point[1], w->point[2]};
        for (int n = 0; n < BW_CELL_SAMPLES && crossing->material == material; n++) {
            at[w->axis] =
                crossing->low + (crossing->high - crossing->low) * (n + 0.5) / BW_CELL_SAMPLES;
            bw_crossing_sample(&w->own, k, n)[number] =
                bw_sample_point(&sampler, mesh, w->cells[k], at);
        }
    }
    bw_free(w->model->team->context, window.values);
    return BW_OK;
}

static bw_status sample_grids(const walk *w) {
    for (int m = 0; m < w->model->input->material_count; m++)
        for (int g = 0; g < w->model->input->materials[m].grid_count; g++)
            BW_TRY(sample_grid(w, m, g));
    return BW_OK;
}

static int by_height(const void *a, const void *b) {
    const bw_crossing *x = a, *y = b;
    return x->low != y->low ? (x->low > y->low) - (x->low < y->low) : bw_by_id(&x->id, &y->id);
}

/* Warped faces leave slight gaps and overlaps, which are closed. A gap of half a cell is a hole. */
static void keep_nearest_part(double height, bw_crossings *line) {
    bw_index first = 0, end = line->count;
    for (bw_index k = 1; k < end; k++) {
        const bw_crossing *below = bw_crossing_at(line, k - 1);
        bw_crossing *above = bw_crossing_at(line, k);
        if (above->low - below->high < 0.5 * below->span.length[BW_ACROSS]) {
            above->low = below->high;
            above->high = fmax(above->high, above->low);
        } else if (height > (below->high + above->low) / 2) {
            first = k;
        } else {
            end = k;
        }
    }
    line->count = end - first;
    memmove(line->records, bw_crossing_at(line, first), (size_t)line->count * line->record_size);
}

bw_status bw_cross_mesh(const bw_model *model, int axis, const double point[3], bool with_samples,
                        bw_crossings *line) {
    const bw_team *team = model->team;
    walk w = {.model = model, .axis = axis, .point = point};
    for (int m = 0; m < model->input->material_count; m++)
        w.own.grids = (int)fmax(w.own.grids, model->input->materials[m].grid_count);
    const int values = w.own.grids * (1 + with_samples * BW_CELL_SAMPLES);
    w.own.record_size = sizeof(bw_crossing) + (size_t)values * sizeof(double);
    BW_TRY(bw_agree(team, find_own(&w)));
    if (with_samples)
        BW_TRY(bw_agree(team, sample_grids(&w)));
    bw_parcel all;
    BW_TRY(bw_gather_everywhere(team, (bw_parcel){w.own.record_size, w.own.count, w.own.records},
                                &all));
    *line = (bw_crossings){all.count, w.own.grids, all.record_size, all.records};
    qsort(line->records, (size_t)line->count, line->record_size, by_height);
    keep_nearest_part(point[axis], line);
    bw_free(team->context, w.own.records);
    bw_free(team->context, w.cells);
    return BW_OK;
}
