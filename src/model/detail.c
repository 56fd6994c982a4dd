#include "model/detail.h"

#include "base/memory.h"
#include "gridded/sample.h"
#include "mesh/geometry.h"

#include <math.h>

/* Of a cell; an edge that is nearer to a face lies on it. */
#define LEAST_SHARE 0.005

/* A cell is probed along each axis on at most so many lines for each other axis. */
enum { MOST_LINES = 8, POINTS_ON_A_LINE = 4 << BW_MOST_HALVINGS };

static double misplaced_in_cell(const bw_mesh *mesh, bw_index cell, const bw_confines *box) {
    double min[3], max[3], centre[3], inside = 1;
    const double volume = bw_measure_cell(mesh, cell, centre);
    if (bw_hold_in_core(&mesh->whole, 0, centre))
        return 0;
    bw_cell_bounds(mesh, cell, min, max);
    for (int i = 0; i < mesh->whole.dimension; i++)
        inside *=
            fmax(0, fmin(max[i], box->max.x[i]) - fmax(min[i], box->min.x[i])) / (max[i] - min[i]);
    const double share = bw_is_confined(&mesh->whole, box, centre) ? 1 - inside : inside;
    return share > LEAST_SHARE ? share * volume : 0;
}

double bw_misplaced_volume(const bw_model *model) {
    const bw_mesh *mesh = &model->mesh;
    double volume = 0;
    for (int r = 0; r < model->input->region_count; r++) {
        const bw_region *region = &model->input->regions[r];
        const int32_t group = region->group ? bw_groups_find(&mesh->groups, mesh->whole.dimension,
                                                             region->group->text)
                                            : -1;
        for (bw_index c = 0; c < mesh->cell_count && region->inside.min.node; c++)
            if (group < 0 || bw_label_has(&mesh->groups, mesh->cell[c].label, group))
                volume += misplaced_in_cell(mesh, c, &region->inside);
    }
    return bw_sum_of(model->team, volume);
}

typedef struct {
    const bw_grid_file *file;
    bw_window window;      /* of all the rank's cells */
    bw_global stride[3];   /* of its values, by axis */
    double min[3], max[3]; /* of the cell at hand */
} probe;

/* The interpolant across the cell along an axis, on the line of samples that starts at `samples`.
 */
static void read_line(const probe *p, int axis, const double *samples, double *line) {
    const double last = (double)(p->window.count[axis] - 1);
    for (int n = 0; n < POINTS_ON_A_LINE; n++) {
        const double x =
            p->min[axis] + (p->max[axis] - p->min[axis]) * (n + 0.5) / POINTS_ON_A_LINE;
        const double place =
            fmin(last, fmax(0, (x - p->file->origin[axis]) / p->file->spacing[axis] -
                                   (double)p->window.first[axis]));
        const double below = samples[(bw_global)floor(place) * p->stride[axis]],
                     above = samples[(bw_global)ceil(place) * p->stride[axis]];
        line[n] = below + (place - floor(place)) * (above - below);
    }
}

/* By halvings, the relative variance about the pieces' means. It is summed from the finest pieces
 * up, as in a Haar transform, which spoils the line. False if the line is of no use. */
static bool find_variances(double *line, double variances[BW_MOST_HALVINGS + 1]) {
    double largest = 0, sum = 0;
    for (int n = 0; n < POINTS_ON_A_LINE; n++)
        largest = fmax(largest, fabs(line[n]));
    for (int pieces = POINTS_ON_A_LINE / 2; pieces >= 1; pieces /= 2) {
        for (size_t n = 0; n < (size_t)pieces; n++) {
            const double half_step = (line[2 * n + 1] - line[2 * n]) / 2 / largest;
            sum += half_step * half_step / pieces;
            line[n] = (line[2 * n] + line[2 * n + 1]) / 2;
        }
        if (pieces <= 1 << BW_MOST_HALVINGS)
            variances[__builtin_ctz((unsigned)pieces)] = sum;
    }
    return isfinite(sum);
}

/* `own` is the cell's part of the window. */
static void probe_axis(const probe *p, const bw_window *own, int axis, double volume,
                       bw_lost_variation *variation) {
    const int a = (axis + 1) % 3, b = (axis + 2) % 3;
    const bw_global step_a = 1 + (own->count[a] - 1) / MOST_LINES,
                    step_b = 1 + (own->count[b] - 1) / MOST_LINES;
    double sums[BW_MOST_HALVINGS + 1] = {0}, lines = 0;
    for (bw_global i = 0; i < own->count[a]; i += step_a)
        for (bw_global j = 0; j < own->count[b]; j += step_b) {
            double line[POINTS_ON_A_LINE], variances[BW_MOST_HALVINGS + 1];
            const bw_global start = (own->first[a] + i - p->window.first[a]) * p->stride[a] +
                                    (own->first[b] + j - p->window.first[b]) * p->stride[b];
            read_line(p, axis, p->window.values + start, line);
            if (!find_variances(line, variances))
                continue;
            for (int h = 0; h <= BW_MOST_HALVINGS; h++)
                sums[h] += variances[h];
            lines++;
        }
    for (int h = 0; h <= BW_MOST_HALVINGS && lines > 0; h++)
        variation->lost[axis][h] += volume * sums[h] / lines;
    if (lines > 0)
        variation->worst = fmax(variation->worst, sums[0] / lines);
}

static bw_status probe_cells(const bw_model *model, int material, const bw_grid_file *file,
                             bw_lost_variation *variation) {
    const bw_mesh *mesh = &model->mesh;
    probe p = {.file = file};
    for (bw_index c = 0; c < mesh->cell_count; c++)
        if (model->material[c] == material)
            bw_widen_window(file, mesh, c, &p.window);
    if (!bw_window_size(&p.window))
        return BW_OK;
    BW_TRY(bw_read_window(model->team->context, file, &p.window));
    bw_global stride = 1;
    for (int k = file->dimension - 1; k >= 0; k--) {
        p.stride[file->order[k]] = stride;
        stride *= p.window.count[file->order[k]];
    }
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        if (model->material[c] != material)
            continue;
        bw_window own = {0};
        bw_widen_window(file, mesh, c, &own);
        bw_cell_bounds(mesh, c, p.min, p.max);
        bw_hold_in_core(&mesh->whole, 0, p.min);
        bw_hold_in_core(&mesh->whole, 0, p.max);
        for (int axis = 0; axis < file->dimension; axis++)
            probe_axis(&p, &own, axis, bw_measure_cell(mesh, c, NULL), variation);
    }
    bw_free(model->team->context, p.window.values);
    return BW_OK;
}

bw_status bw_measure_lost_variation(const bw_model *model, int material, int grid,
                                    bw_lost_variation *variation) {
    const bw_grid_file *file = &model->input->materials[material].grids[grid].file;
    *variation = (bw_lost_variation){.worst = 0};
    BW_TRY(bw_agree(model->team, probe_cells(model, material, file, variation)));
    bw_sum(model->team, *variation->lost, sizeof variation->lost / sizeof(double));
    variation->worst = bw_max_of(model->team, variation->worst);
    return BW_OK;
}
