#include "frequency/pictures.h"

#include "base/dense.h"
#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"

#include <string.h>

/* Numbers per snapshot. Ghosts have places too, for the curl. */
static size_t frame_size(const bw_model *model, bw_field field) {
    const bool *pictured = model->input->record.pictured;
    const bool kept =
        field != BW_CURL && (pictured[field] || (field == BW_VELOCITY && pictured[BW_CURL]));
    const size_t cells = (size_t)model->mesh.cell_count + (size_t)model->mesh.ghost_count;
    return kept ? cells * (size_t)bw_snapshot_components(field) : 0;
}

size_t bw_picture_bytes(const bw_model *model) {
    size_t count = 0;
    for (bw_field field = 0; field < BW_FIELDS; field++)
        count += frame_size(model, field);
    return count * (size_t)model->input->record.snapshot_count * sizeof(double);
}

bw_status bw_pictures_create(const bw_model *model, bw_pictures *pictures) {
    const size_t count = (size_t)model->input->record.snapshot_count;
    *pictures = (bw_pictures){.model = model};
    BW_NEW(model->team->context, pictures->weight, count);
    for (bw_field field = 0; field < BW_FIELDS; field++)
        BW_NEW(model->team->context, pictures->sum[field], count * frame_size(model, field));
    return BW_OK;
}

void bw_pictures_tune(bw_pictures *pictures, const bw_band *band, bw_index frequency) {
    const bw_record *record = &pictures->model->input->record;
    pictures->s = bw_laplace_variable(band, frequency);
    for (int n = 0; n < record->snapshot_count; n++)
        pictures->weight[n] = bw_synthesis_weight(band, frequency, record->snapshot_times[n]);
}

void bw_pictures_add(void *pictures, bw_index cell, const bw_sample *sample) {
    const bw_pictures *p = pictures;
    const bw_case *input = p->model->input;
    for (bw_field field = 0; field < BW_CURL; field++) {
        const size_t frame = frame_size(p->model, field);
        const int stored = bw_snapshot_components(field);
        for (int c = 0; frame && c < (stored == 1 ? 1 : bw_components(input->motion)); c++) {
            const double complex value = bw_sample_field(sample, field, c, p->s);
            double *sum = p->sum[field] + (size_t)cell * (size_t)stored +
                          (stored == 1 ? 0 : bw_component_axis(input->motion, c));
            for (int n = 0; n < input->record.snapshot_count; n++)
                sum[(size_t)n * frame] += creal(p->weight[n] * value);
        }
    }
}

/* A least-squares fit to the neighbours' centres. The cell's own gradient would show the element's
 * checkerboard of rotations. */
static void curl_at(const bw_mesh *mesh, bw_index cell, double (*centre)[3], double (*velocity)[3],
                    double curl[3]) {
    double spread[3][3] = {{0}}, gradient[3][3] = {{0}}, step[3], change[3];
    for (int f = 0; f < bw_face_stride(mesh); f++) {
        const bw_index next = bw_sides(mesh, cell)[f].neighbour;
        if (next == BW_NO_CELL)
            continue;
        bw_subtract(centre[next], centre[cell], step);
        bw_subtract(velocity[next], velocity[cell], change);
        for (int i = 0; i < 3; i++) {
            bw_add_scaled(spread[i], step[i] / bw_dot(step, step), step);
            bw_add_scaled(gradient[i], change[i] / bw_dot(step, step), step);
        }
    }
    for (int i = 0; i < 3; i++) {
        double normal[3][3];
        memcpy(normal, spread, sizeof normal);
        for (int j = 0; j < 3; j++)
            normal[j][j] += 1e-10; /* an axis without neighbours gets no slope */
        bw_solve_nested(3, &normal[0][0], gradient[i], 1e-6);
    }
    bw_curl(gradient, curl);
}

static bw_status write_curls(bw_pictures *pictures, bw_snapshots *file) {
    const bw_model *model = pictures->model;
    const bw_mesh *mesh = &model->mesh;
    const size_t cells = (size_t)mesh->cell_count + (size_t)mesh->ghost_count;
    double(*centre)[3], (*curl)[3];
    bw_halo halo;
    BW_NEW(model->team->context, centre, cells);
    BW_NEW(model->team->context, curl, mesh->cell_count);
    BW_TRY(bw_halo_of_cells(model->team, mesh, sizeof *curl, &halo));
    for (bw_index c = 0; c < (bw_index)cells; c++)
        bw_measure_cell(mesh, c, centre[c]);
    for (int n = 0; n < model->input->record.snapshot_count; n++) {
        double(*velocity)[3] = (double(*)[3])pictures->sum[BW_VELOCITY] + (size_t)n * cells;
        bw_halo_exchange(&halo, velocity);
        for (bw_index c = 0; c < mesh->cell_count; c++)
            curl_at(mesh, c, centre, velocity, curl[c]);
        BW_TRY(bw_snapshots_write(file, n, BW_CURL, *curl));
    }
    bw_halo_free(&halo);
    bw_free(model->team->context, centre);
    bw_free(model->team->context, curl);
    return BW_OK;
}

bw_status bw_pictures_write(bw_pictures *pictures, bw_snapshots *file) {
    const bw_record *record = &pictures->model->input->record;
    for (bw_field field = 0; field < BW_CURL; field++)
        for (int n = 0; n < record->snapshot_count && record->pictured[field]; n++)
            BW_TRY(bw_snapshots_write(file, n, field,
                                      pictures->sum[field] +
                                          (size_t)n * frame_size(pictures->model, field)));
    return record->pictured[BW_CURL] ? write_curls(pictures, file) : BW_OK;
}
