/* The time solver's part of a checkpoint. */
#include "time/march.h"

#include <math.h>

bw_status bw_archive_position(void *state, bw_archive *archive) {
    bw_march *s = state;
    return bw_archive_of_all(archive, "time/position", H5T_NATIVE_DOUBLE,
                             sizeof s->at / sizeof(double), &s->at);
}

typedef struct {
    const bw_model *model;
    bw_grid *grid;
    double factor; /* from the file's unit to the grid's */
} cells;

static size_t length_of(void *user, bw_index cell) {
    return (size_t)bw_cell_state_size(((const cells *)user)->grid, cell);
}

static void move_cell(void *user, bw_index cell, double *row, bool reading) {
    const cells *c = user;
    if (reading)
        bw_set_cell_state(c->grid, cell, c->factor, row);
    else
        bw_get_cell_state(c->grid, cell, row);
}

static bool are_close(double a, double b) {
    return fabs(a - b) <= 1e-9 * b;
}

/* The step and the levels were taken from the checkpoint. The unit of velocity is a sum over the
 * ranks, so it is rounded otherwise on another partition. */
static bw_status archive_cells(bw_march *s, bw_archive *archive) {
    const bw_units units = s->grid.units;
    bw_stored_steps stored = {units.velocity, units.time,          units.speed,
                              units.density,  s->grid.level_count, s->planned};
    BW_TRY(bw_archive_steps(archive, &stored));
    if (!are_close(stored.time_step, units.time) || !are_close(stored.speed, units.speed) ||
        !are_close(stored.density, units.density) || stored.levels != s->grid.level_count ||
        stored.steps != s->planned)
        return BW_FAIL(
            s->model->team->context, BW_BAD_INPUT,
            "%s was made with %.0f steps of %.9g s for waves of %.9g m/s, and this run "
            "has %.0f of %.9g s for %.9g m/s; continue it with the program that wrote it",
            archive->hdf.title.text, stored.steps, stored.time_step, stored.speed, s->planned,
            units.time, units.speed);
    const cells all = {s->model, &s->grid, stored.velocity / units.velocity};
    bw_rows rows = bw_rows_of_cells("time/cells", &all.model);
    rows.single = s->grid.kernel->real_size == sizeof(float);
    rows.length = length_of;
    rows.move = move_cell;
    return bw_archive_rows(archive, &rows);
}

/* Those of the finished shots, and all the energy so far. */
static bw_status archive_traces(const bw_march *s, bw_archive *archive) {
    const bw_case *input = s->model->input;
    const bw_traces *traces = &s->results->traces;
    const bw_position *at = &s->at;
    for (bw_field field = 0; field < BW_FIELDS; field++) {
        const size_t count =
            (size_t)at->shot * bw_signal_count(input, field) * (size_t)input->record.samples;
        bw_phrase name = {""};
        bw_append(&name, "time/traces/%s", bw_field_name(field));
        if (count)
            BW_TRY(bw_archive_of_root(archive, name.text, H5T_NATIVE_DOUBLE, count,
                                      traces->values[field]));
    }
    BW_TRY(bw_archive_of_all(archive, "time/energy/time", H5T_NATIVE_DOUBLE,
                             (size_t)fmax(at->readings, at->readings_in_a_shot),
                             traces->energy_time));
    return bw_archive_of_all(archive, "time/energy/total", H5T_NATIVE_DOUBLE,
                             (size_t)(at->shot * at->readings_in_a_shot + at->readings),
                             traces->energy);
}

bw_status bw_archive_march(void *state, bw_archive *archive) {
    bw_march *s = state;
    BW_TRY(bw_archive_position(s, archive));
    BW_TRY(archive_cells(s, archive));
    BW_TRY(bw_archive_watch(&s->watch, archive));
    BW_TRY(bw_archive_recorder(&s->recorder, archive));
    return archive_traces(s, archive);
}
