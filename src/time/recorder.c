#include "time/recorder.h"

#include "base/memory.h"
#include "mesh/geometry.h"

#include <math.h>
#include <string.h>

enum { PRESSURE = 3 };

static size_t trace_size(const bw_case *input, bw_field field) {
    return input->record.traced[field]
               ? (size_t)bw_trace_components(input, field) * (size_t)input->record.samples
               : 0;
}

static bw_status add_stations(bw_recorder *recorder, int level) {
    const bw_grid *grid = recorder->grid;
    const bw_model *model = grid->model;
    bw_context *context = model->team->context;
    for (bw_index r = 0; r < model->input->receiver_count; r++) {
        const bw_location *at = &model->location[model->input->source_count + r];
        if (at->rank != model->team->rank || grid->level[at->cell] != level)
            continue;
        const bw_basis *basis = &bw_family_of(grid, at->cell)->operators->reference.basis;
        bw_station station = {.number = r, .cell = at->cell, .level = level};
        double reference[3];
        BW_NEW(context, station.basis, basis->size);
        bw_unmap_point(&model->mesh, at->cell, at->position, reference);
        bw_basis_at(basis, reference, station.basis, NULL);
        bw_system room;
        const bw_system *system = bw_system_in(grid, at->cell, &room);
        BW_NEW(context, station.pressure, bw_unknowns(system));
        memcpy(station.pressure, system->pressure, (size_t)bw_unknowns(system) * sizeof(double));
        BW_GROW(context, recorder->stations, recorder->count);
        recorder->stations[recorder->count++] = station;
    }
    recorder->first[level + 1] = recorder->count;
    return BW_OK;
}

bw_status bw_recorder_create(const bw_grid *grid, bw_recorder *recorder) {
    const bw_model *model = grid->model;
    *recorder = (bw_recorder){.grid = grid};
    for (int level = 0; level < grid->level_count; level++)
        BW_TRY(add_stations(recorder, level));
    for (bw_field field = 0; field < BW_FIELDS; field++)
        BW_NEW(model->team->context, recorder->values[field],
               (size_t)recorder->count * trace_size(model->input, field));
    return BW_OK;
}

static void read_station(const bw_grid *grid, const bw_station *station, double *reading) {
    const bw_family *family = bw_family_of(grid, station->cell);
    const bw_system *system = &family->system;
    double coefficients[BW_MAX_BASIS];
    reading[PRESSURE] = 0;
    for (int v = 0; v < bw_unknowns(system); v++) {
        const bool stress = v >= system->velocities;
        if (stress ? !grid->model->input->record.traced[BW_PRESSURE] || station->pressure[v] == 0
                   : v >= system->components)
            continue;
        double value = 0;
        bw_read_array(grid, station->cell, v, coefficients);
        for (int k = 0; k < family->frame.size; k++)
            value += station->basis[k] * coefficients[k];
        if (stress)
            reading[PRESSURE] += station->pressure[v] * value * bw_stress_unit(grid->units);
        else
            reading[v] = value * grid->units.velocity;
    }
}

/* Adds `factor` times each held reading's share in the value at t. */
static void add_shares(const bw_clock *clock, double t, double factor, double *shares) {
    const int held = clock->readings < BW_WINDOW ? (int)clock->readings : BW_WINDOW;
    for (int i = 0; i < held; i++) {
        double share = factor;
        for (int j = 0; j < held; j++)
            share *= j == i ? 1 : (t - clock->time[j]) / (clock->time[i] - clock->time[j]);
        shares[i] += share;
    }
}

static void integral_shares(const bw_clock *clock, double from, double to, double *shares) {
    double points[BW_WINDOW / 2], weights[BW_WINDOW / 2];
    bw_gauss_rule(BW_WINDOW / 2, points, weights);
    for (int g = 0; g < BW_WINDOW / 2; g++)
        add_shares(clock, from + (to - from) * (1 + points[g]) / 2, weights[g] * (to - from) / 2,
                   shares);
}

static double blend(const bw_station *station, const double *shares, int entry) {
    double sum = 0;
    for (int i = 0; i < BW_WINDOW; i++)
        sum += shares[i] * station->reading[i][entry];
    return sum;
}

static double *samples_of(const bw_recorder *recorder, bw_index station, bw_field field,
                          int component) {
    const bw_case *input = recorder->grid->model->input;
    return recorder->values[field] + (size_t)station * trace_size(input, field) +
           (size_t)component * (size_t)input->record.samples;
}

static void take_sample(bw_recorder *recorder, int level, double from, double t) {
    const bw_case *input = recorder->grid->model->input;
    const bw_clock *clock = &recorder->clocks[level];
    double now[BW_WINDOW] = {0}, since[BW_WINDOW] = {0};
    add_shares(clock, t, 1, now);
    integral_shares(clock, from, t, since);
    for (bw_field field = 0; field < BW_FIELDS; field++)
        for (bw_index s = recorder->first[level];
             s < recorder->first[level + 1] && input->record.traced[field]; s++)
            for (int c = 0; c < bw_trace_components(input, field); c++) {
                const bw_station *station = &recorder->stations[s];
                samples_of(recorder, s, field, c)[clock->samples] =
                    field == BW_DISPLACEMENT
                        ? station->displacement[c] + blend(station, since, c)
                        : blend(station, now, field == BW_PRESSURE ? PRESSURE : c);
            }
}

/* Samples the next interval between readings, or as much of it as lies before `limit`. */
static void finish_interval(bw_recorder *recorder, int level, double limit) {
    const bw_record *record = &recorder->grid->model->input->record;
    bw_clock *clock = &recorder->clocks[level];
    const bw_index first = recorder->first[level], end = recorder->first[level + 1];
    const double from = clock->time[clock->finished % BW_WINDOW];
    const double to = clock->time[++clock->finished % BW_WINDOW];
    for (; clock->samples < record->samples &&
           (double)clock->samples * record->interval <= fmin(to, limit) + 1e-6 * record->interval;
         clock->samples++)
        if (first < end)
            take_sample(recorder, level, from, (double)clock->samples * record->interval);
    double whole[BW_WINDOW] = {0};
    if (first < end && record->traced[BW_DISPLACEMENT])
        integral_shares(clock, from, to, whole);
    for (bw_index s = first; s < end; s++)
        for (int c = 0; c < PRESSURE; c++)
            recorder->stations[s].displacement[c] += blend(&recorder->stations[s], whole, c);
}

/* A reading close to the last one would make the polynomial wild. That happens after a snapshot. It
 * is left out, or at the record's end takes the last one's place. */
void bw_recorder_read(bw_recorder *recorder, int level, double t) {
    const bw_grid *grid = recorder->grid;
    bw_clock *clock = &recorder->clocks[level];
    if (clock->readings &&
        t - clock->time[(clock->readings - 1) % BW_WINDOW] < ldexp(0.4 * grid->units.time, level)) {
        if (t < grid->model->input->record.duration * (1 - 1e-14))
            return;
        clock->readings--;
    }
    const int place = (int)(clock->readings++ % BW_WINDOW);
    clock->time[place] = t;
    for (bw_index s = recorder->first[level]; s < recorder->first[level + 1]; s++)
        read_station(grid, &recorder->stations[s], recorder->stations[s].reading[place]);
    while (clock->readings >= BW_WINDOW && clock->finished < clock->readings - BW_WINDOW / 2)
        finish_interval(recorder, level, INFINITY);
}

static bw_global number_of(void *user, bw_index station) {
    return ((const bw_recorder *)user)->stations[station].number;
}

static size_t samples_so_far(const bw_recorder *recorder, bw_index station) {
    return (size_t)recorder->clocks[recorder->stations[station].level].samples;
}

static size_t length_of(void *user, bw_index station) {
    const bw_recorder *recorder = user;
    const bw_case *input = recorder->grid->model->input;
    size_t signals = 0;
    for (bw_field field = 0; field < BW_FIELDS; field++)
        signals += trace_size(input, field) / (size_t)input->record.samples;
    return 4 * BW_WINDOW + 3 + signals * samples_so_far(recorder, station);
}

static void move_station(void *user, bw_index station, double *row, bool reading) {
    const bw_recorder *recorder = user;
    const bw_case *input = recorder->grid->model->input;
    row = bw_move_numbers(row, (double *)recorder->stations[station].reading, 4 * (size_t)BW_WINDOW,
                          reading);
    row = bw_move_numbers(row, recorder->stations[station].displacement, 3, reading);
    for (bw_field field = 0; field < BW_FIELDS; field++)
        for (int c = 0; c < bw_trace_components(input, field) && input->record.traced[field]; c++)
            row = bw_move_numbers(row, samples_of(recorder, station, field, c),
                                  samples_so_far(recorder, station), reading);
}

bw_status bw_archive_recorder(bw_recorder *recorder, bw_archive *archive) {
    for (int level = 0; level < recorder->grid->level_count; level++) {
        bw_clock *clock = &recorder->clocks[level];
        double row[3 + BW_WINDOW] = {(double)clock->readings, (double)clock->finished,
                                     (double)clock->samples};
        bw_phrase name = {""};
        bw_append(&name, "time/clocks/%d", level);
        memcpy(row + 3, clock->time, sizeof clock->time);
        BW_TRY(bw_archive_of_all(archive, name.text, H5T_NATIVE_DOUBLE, BW_COUNT(row), row));
        *clock = (bw_clock){
            .readings = (int64_t)row[0], .finished = (int64_t)row[1], .samples = (int64_t)row[2]};
        memcpy(clock->time, row + 3, sizeof clock->time);
    }
    return bw_archive_rows(
        archive, &(bw_rows){"time/receivers", false, recorder->grid->model->input->receiver_count,
                            recorder->count, recorder, number_of, length_of, move_station});
}

bw_status bw_recorder_finish(bw_recorder *recorder, double t, bw_traces *traces) {
    const bw_team *team = recorder->grid->model->team;
    const bw_case *input = recorder->grid->model->input;
    double samples = floor(t / input->record.interval + 1e-6) + 1;
    for (int level = 0; level < recorder->grid->level_count; level++) {
        const bw_clock *clock = &recorder->clocks[level];
        while (clock->finished + 1 < clock->readings)
            finish_interval(recorder, level, t);
        samples = fmin(samples, (double)clock->samples);
    }
    traces->samples = (bw_index)samples;
    bw_index *numbers;
    int *to_root;
    bw_parcel known, arrived;
    BW_NEW(team->context, numbers, recorder->count);
    BW_NEW(team->context, to_root, recorder->count);
    for (bw_index s = 0; s < recorder->count; s++)
        numbers[s] = recorder->stations[s].number;
    BW_TRY(
        bw_deliver(team, (bw_parcel){sizeof *numbers, recorder->count, numbers}, to_root, &known));
    for (bw_field field = 0; field < BW_FIELDS; field++) {
        const size_t components = (size_t)bw_trace_components(input, field),
                     kept = (size_t)traces->samples;
        if (!input->record.traced[field])
            continue;
        BW_TRY(bw_deliver(team,
                          (bw_parcel){trace_size(input, field) * sizeof(double), recorder->count,
                                      recorder->values[field]},
                          to_root, &arrived));
        for (size_t k = 0; k < (size_t)arrived.count * components; k++) {
            const size_t receiver = (size_t)recorder->grid->shot * (size_t)input->receiver_count +
                                    (size_t)((bw_index *)known.records)[k / components];
            memcpy(traces->values[field] + (receiver * components + k % components) * kept,
                   (double *)arrived.records + k * (size_t)input->record.samples,
                   kept * sizeof(double));
        }
        bw_free(team->context, arrived.records);
    }
    return BW_OK;
}
