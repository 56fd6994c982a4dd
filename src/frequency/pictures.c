#include "frequency/pictures.h"

#include "base/memory.h"
#include "frequency/curl.h"
#include "mesh/geometry.h"
#include "parallel/halo.h"

#include <string.h>

static bool fits_curl(const bw_model *model, int picture) {
    return !model->input->solver.degree &&
           bw_picture_shows(&model->input->record, picture, BW_CURL);
}

/* Numbers in one shot. Ghosts have places too, for the fit. */
static size_t frame_size(const bw_pictures *pictures, bw_field field) {
    const bw_mesh *mesh = &pictures->model->mesh;
    return ((size_t)mesh->cell_count + (size_t)mesh->ghost_count) *
           (size_t)pictures->lattice.points * (size_t)bw_snapshot_components(field);
}

static size_t sum_size(const bw_pictures *pictures, int picture, bw_field field) {
    const bw_model *model = pictures->model;
    const bool kept = fits_curl(model, picture) && (field == BW_CURL || field == BW_VELOCITY)
                          ? field == BW_VELOCITY
                          : bw_picture_shows(&model->input->record, picture, field);
    return kept ? frame_size(pictures, field) * (size_t)model->input->shot_count : 0;
}

static void lay_out(const bw_model *model, bw_pictures *pictures) {
    *pictures = (bw_pictures){.model = model};
    bw_choose_lattice(&model->mesh.whole, model->input->solver.degree, &pictures->lattice);
}

double bw_picture_bytes(const bw_model *model) {
    bw_pictures pictures;
    double count = 0;
    lay_out(model, &pictures);
    for (int k = 0; k < bw_picture_count(&model->input->record) * BW_FIELDS; k++)
        count += (double)sum_size(&pictures, k / BW_FIELDS, k % BW_FIELDS);
    return count * sizeof(double);
}

bw_status bw_pictures_create(const bw_model *model, bw_pictures *pictures) {
    const int count = bw_picture_count(&model->input->record);
    lay_out(model, pictures);
    BW_NEW(model->team->context, pictures->weight, count);
    BW_NEW(model->team->context, pictures->sum, count);
    for (int picture = 0; picture < count; picture++)
        for (bw_field field = 0; field < BW_FIELDS; field++)
            if (sum_size(pictures, picture, field))
                BW_NEW(model->team->context, pictures->sum[picture][field],
                       sum_size(pictures, picture, field));
    return BW_OK;
}

bool bw_pictures_tune(bw_pictures *pictures, const bw_band *band, bw_index frequency) {
    const bw_record *record = &pictures->model->input->record;
    const bool damped = frequency < band->count;
    pictures->s = bw_laplace_variable(band, frequency);
    pictures->first = damped ? 0 : record->snapshot_count + 2 * (frequency - band->count);
    pictures->end = damped ? record->snapshot_count : pictures->first + 2;
    if (pictures->end > bw_picture_count(record))
        return false;
    for (int n = pictures->first; n < pictures->end; n++)
        pictures->weight[n] = damped
                                  ? bw_synthesis_weight(band, frequency, record->snapshot_times[n])
                              : n == pictures->first ? 1
                                                     : -I;
    return pictures->end > pictures->first;
}

void bw_pictures_add(const bw_pictures *pictures, int shot, bw_index cell, int point,
                     const bw_sample *sample) {
    const bw_motion motion = pictures->model->input->motion;
    for (bw_field field = 0; field < BW_FIELDS; field++) {
        if (!pictures->sum[pictures->first][field])
            continue;
        const int stored = bw_snapshot_components(field);
        const bool of_motion = field == BW_DISPLACEMENT || field == BW_VELOCITY;
        const size_t place =
            (size_t)shot * frame_size(pictures, field) +
            ((size_t)cell * (size_t)pictures->lattice.points + (size_t)point) * (size_t)stored;
        for (int c = 0; c < (of_motion ? bw_components(motion) : stored); c++) {
            const double complex value = bw_sample_field(sample, field, c, pictures->s);
            const size_t at = place + (size_t)(of_motion ? bw_component_axis(motion, c) : c);
            for (int n = pictures->first; n < pictures->end; n++)
                pictures->sum[n][field][at] += creal(pictures->weight[n] * value);
        }
    }
}

static double *frame_of(const bw_pictures *pictures, int shot, int picture, bw_field field) {
    double *sum = pictures->sum[picture][field]; /* a rank without cells has none */
    return sum ? sum + (size_t)shot * frame_size(pictures, field) : NULL;
}

static bw_status write_curls(const bw_pictures *pictures, bw_snapshots *file) {
    const bw_model *model = pictures->model;
    const bw_mesh *mesh = &model->mesh;
    const int count = bw_picture_count(&model->input->record);
    const uint64_t mark = bw_memory_mark(model->team->context);
    double(*centre)[3], (*curl)[3];
    bw_halo halo;
    BW_NEW(model->team->context, centre, mesh->cell_count + mesh->ghost_count);
    BW_NEW(model->team->context, curl, mesh->cell_count);
    BW_TRY(bw_halo_of_cells(model->team, mesh, sizeof *curl, &halo));
    for (bw_index c = 0; c < mesh->cell_count + mesh->ghost_count; c++)
        bw_measure_cell(mesh, c, centre[c]);
    for (int shot = 0; shot < model->input->shot_count; shot++)
        for (int picture = 0; picture < count; picture++) {
            if (!fits_curl(model, picture))
                continue;
            double(*velocity)[3] = (double(*)[3])frame_of(pictures, shot, picture, BW_VELOCITY);
            bw_halo_exchange(&halo, velocity);
            for (bw_index c = 0; c < mesh->cell_count; c++)
                bw_fit_curl(mesh, c, centre, velocity, model->input->periodic, curl[c]);
            BW_TRY(bw_snapshots_write(file, shot, picture, BW_CURL, *curl));
        }
    bw_release_since(model->team->context, mark);
    return BW_OK;
}

void bw_pictures_collect(bw_pictures *pictures) {
    const bw_division *division = pictures->model->division;
    for (int k = 0; k < bw_picture_count(&pictures->model->input->record) * BW_FIELDS; k++) {
        double *sum = pictures->sum[k / BW_FIELDS][k % BW_FIELDS];
        const size_t size = sum_size(pictures, k / BW_FIELDS, k % BW_FIELDS);
        bw_sum(&division->peers, sum, size);
        if (size && !bw_is_first_group(division))
            memset(sum, 0, size * sizeof *sum);
    }
}

bw_status bw_pictures_write(bw_pictures *pictures, bw_snapshots *file) {
    const bw_model *model = pictures->model;
    const bw_record *record = &model->input->record;
    const int count = bw_picture_count(record);
    bool curls = false;
    bw_pictures_collect(pictures);
    if (!bw_is_first_group(model->division))
        return BW_OK;
    for (int shot = 0; shot < model->input->shot_count; shot++)
        for (int picture = 0; picture < count; picture++)
            for (bw_field field = 0; field < BW_FIELDS; field++)
                if (field == BW_CURL && fits_curl(model, picture))
                    curls = true;
                else if (bw_picture_shows(record, picture, field))
                    BW_TRY(bw_snapshots_write(file, shot, picture, field,
                                              frame_of(pictures, shot, picture, field)));
    return curls ? write_curls(pictures, file) : BW_OK;
}

/* Goes through a cell's share of every sum, and returns its length. `row` may be NULL. */
static size_t visit_cell(const bw_pictures *pictures, bw_index cell, double *row, bool reading) {
    const bw_case *input = pictures->model->input;
    size_t length = 0;
    for (int k = 0; k < bw_picture_count(&input->record) * BW_FIELDS; k++) {
        const size_t each =
            (size_t)pictures->lattice.points * (size_t)bw_snapshot_components(k % BW_FIELDS);
        for (int shot = 0; shot < input->shot_count && pictures->sum[k / BW_FIELDS][k % BW_FIELDS];
             shot++, length += each)
            if (row)
                bw_move_numbers(row + length,
                                frame_of(pictures, shot, k / BW_FIELDS, k % BW_FIELDS) +
                                    (size_t)cell * each,
                                each, reading);
    }
    return length;
}

static size_t length_of(void *pictures, bw_index cell) {
    return visit_cell(pictures, cell, NULL, false);
}

static void move_cell(void *pictures, bw_index cell, double *row, bool reading) {
    visit_cell(pictures, cell, row, reading);
}

bw_status bw_archive_pictures(bw_pictures *pictures, bw_archive *archive) {
    bw_rows rows = bw_rows_of_cells("frequency/pictures", &pictures->model);
    rows.length = length_of;
    rows.move = move_cell;
    return bw_picture_count(&pictures->model->input->record) ? bw_archive_rows(archive, &rows)
                                                             : BW_OK;
}
