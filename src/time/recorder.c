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

bw_status bw_recorder_create(const bw_grid *grid, bw_recorder *recorder) {
    const bw_model *model = grid->model;
    bw_context *context = model->team->context;
    *recorder = (bw_recorder){.grid = grid};
    for (bw_index r = 0; r < model->input->receiver_count; r++) {
        const bw_location *at = &model->location[model->input->source_count + r];
        if (at->rank != model->team->rank)
            continue;
        const bw_basis *basis = &bw_family_of(grid, at->cell)->operators->reference.basis;
        bw_station station = {.number = r, .cell = at->cell};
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
    for (bw_field field = 0; field < BW_FIELDS; field++)
        BW_NEW(context, recorder->values[field],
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
static void add_shares(const bw_recorder *recorder, double t, double factor, double *shares) {
    const int held = recorder->readings < BW_WINDOW ? (int)recorder->readings : BW_WINDOW;
    for (int i = 0; i < held; i++) {
        double share = factor;
        for (int j = 0; j < held; j++)
            share *= j == i ? 1 : (t - recorder->time[j]) / (recorder->time[i] - recorder->time[j]);
        shares[i] += share;
    }
}

static void integral_shares(const bw_recorder *recorder, double from, double to, double *shares) {
    double points[BW_WINDOW / 2], weights[BW_WINDOW / 2];
    bw_gauss_rule(BW_WINDOW / 2, points, weights);
    for (int g = 0; g < BW_WINDOW / 2; g++)
        add_shares(recorder, from + (to - from) * (1 + points[g]) / 2, weights[g] * (to - from) / 2,
                   shares);
}

static double blend(const bw_station *station, const double *shares, int entry) {
    double sum = 0;
    for (int i = 0; i < BW_WINDOW; i++)
        sum += shares[i] * station->reading[i][entry];
    return sum;
}

static void take_sample(bw_recorder *recorder, double from, double t) {
    const bw_case *input = recorder->grid->model->input;
    double now[BW_WINDOW] = {0}, since[BW_WINDOW] = {0};
    add_shares(recorder, t, 1, now);
    integral_shares(recorder, from, t, since);
    for (bw_field field = 0; field < BW_FIELDS; field++) {
        const int components = bw_trace_components(input, field);
        double *value = recorder->values[field] + recorder->samples;
        for (bw_index s = 0; s < recorder->count && input->record.traced[field]; s++)
            for (int c = 0; c < components; c++, value += input->record.samples) {
                const bw_station *station = &recorder->stations[s];
                *value = field == BW_DISPLACEMENT
                             ? station->displacement[c] + blend(station, since, c)
                             : blend(station, now, field == BW_PRESSURE ? PRESSURE : c);
            }
    }
}

/* Samples the next interval between readings, or as much of it as lies before `limit`. */
static void finish_interval(bw_recorder *recorder, double limit) {
    const bw_record *record = &recorder->grid->model->input->record;
    const double from = recorder->time[recorder->finished % BW_WINDOW];
    const double to = recorder->time[++recorder->finished % BW_WINDOW];
    for (; recorder->samples < record->samples &&
           recorder->samples * record->interval <= fmin(to, limit) + 1e-6 * record->interval;
         recorder->samples++)
        if (recorder->count)
            take_sample(recorder, from, recorder->samples * record->interval);
    double whole[BW_WINDOW] = {0};
    if (recorder->count && record->traced[BW_DISPLACEMENT])
        integral_shares(recorder, from, to, whole);
    for (bw_index s = 0; s < recorder->count; s++)
        for (int c = 0; c < PRESSURE; c++)
            recorder->stations[s].displacement[c] += blend(&recorder->stations[s], whole, c);
}

/* A reading close to the last one would make the polynomial wild. That happens after a snapshot. It
 * is left out, or at the record's end takes the last one's place. */
void bw_recorder_read(bw_recorder *recorder, double t) {
    const bw_grid *grid = recorder->grid;
    if (recorder->readings &&
        t - recorder->time[(recorder->readings - 1) % BW_WINDOW] < 0.4 * grid->units.time) {
        if (t < grid->model->input->record.duration)
            return;
        recorder->readings--;
    }
    const int place = (int)(recorder->readings++ % BW_WINDOW);
    recorder->time[place] = t;
    for (bw_index s = 0; s < recorder->count; s++)
        read_station(recorder->grid, &recorder->stations[s], recorder->stations[s].reading[place]);
    while (recorder->readings >= BW_WINDOW &&
           recorder->finished < recorder->readings - BW_WINDOW / 2)
        finish_interval(recorder, INFINITY);
}

bw_status bw_recorder_finish(bw_recorder *recorder, double t, bw_traces *traces) {
    const bw_team *team = recorder->grid->model->team;
    const bw_case *input = recorder->grid->model->input;
    while (recorder->finished + 1 < recorder->readings)
        finish_interval(recorder, t);
    traces->samples =
        (bw_index)fmin(recorder->samples, floor(t / input->record.interval + 1e-6) + 1);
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
