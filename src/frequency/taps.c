#include "frequency/taps.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int by_cell(const void *a, const void *b) {
    const bw_stencil_entry *x = a, *y = b;
    return x->cell != y->cell ? x->cell - y->cell : x->location - y->location;
}

static bw_index kind_at(const bw_sweeper *sweeper, bw_index place) {
    return sweeper->kinds.of_cell[sweeper->schedule.cell_at[place]];
}

bw_status bw_find_taps(bw_sweeper *sweeper, bw_taps *taps) {
    *taps = (bw_taps){.sweeper = sweeper};
    BW_TRY(bw_build_stencils(sweeper->model, &taps->entries, &taps->entry_count));
    for (bw_index k = 0; k < taps->entry_count; k++)
        taps->entries[k].cell = sweeper->schedule.place_of[taps->entries[k].cell];
    qsort(taps->entries, (size_t)taps->entry_count, sizeof *taps->entries, by_cell);
    for (bw_index k = 0; k < taps->entry_count; k++) {
        bw_stencil_entry *entry = &taps->entries[k];
        if (!taps->count || taps->taps[taps->count - 1].place != entry->cell) {
            BW_GROW(sweeper->model->team->context, taps->taps, taps->count);
            taps->taps[taps->count++].place = entry->cell;
        }
        entry->cell = taps->count - 1;
        bw_tap *tap = &taps->taps[entry->cell];
        tap->loaded |= entry->location < sweeper->model->input->source_count;
        if (tap->loaded)
            BW_TRY(bw_keep_response(sweeper, kind_at(sweeper, tap->place)));
    }
    return BW_OK;
}

/* Adds what the tap's load makes its cell send. */
static void radiate(const bw_sweeper *sweeper, const bw_tap *tap, double complex *sent) {
    const bw_layout layout = sweeper->kinds.layout;
    const bw_response *response = sweeper->response[kind_at(sweeper, tap->place)];
    for (int j = 0; j < bw_cell_width(layout); j++)
        for (int k = 0; k < BW_READINGS; k++)
            sent[j] += 2 * bw_crossing_sign(layout, j) * response->to_incoming[k][j] * tap->load[k];
}

void bw_load_sources(bw_taps *taps, double complex s) {
    const bw_case *input = taps->sweeper->model->input;
    for (bw_index t = 0; t < taps->count; t++)
        memset(taps->taps[t].load, 0, sizeof taps->taps[t].load);
    for (bw_index k = 0; k < taps->entry_count; k++) {
        const bw_stencil_entry *entry = &taps->entries[k];
        if (entry->location >= input->source_count)
            continue;
        const bw_source *source = &input->sources[entry->location].source;
        const double complex share = entry->weight * bw_wavelet_spectrum(&source->wavelet, s);
        double complex *load = taps->taps[entry->cell].load;
        const bool solid =
            taps->sweeper->media[taps->sweeper->model->location[entry->location].material].solid;
        for (int i = 0; i < BW_STRAINS; i++)
            load[i] += share * bw_source_moment(source, solid, i);
        for (int c = 0; c < bw_components(input->motion); c++)
            load[BW_READ_MOTION + c] += share * source->force[bw_component_axis(input->motion, c)];
    }
    double largest = 0;
    for (bw_index t = 0; t < taps->count; t++) {
        double complex sent[BW_MAX_UNKNOWNS] = {0};
        if (taps->taps[t].loaded)
            radiate(taps->sweeper, &taps->taps[t], sent);
        for (int j = 0; j < BW_MAX_UNKNOWNS && taps->taps[t].loaded; j++)
            largest = fmax(largest, cabs(sent[j]));
    }
    largest = bw_max_of(taps->sweeper->model->team, largest);
    taps->scale = largest > 0 ? largest : 1;
    for (bw_index t = 0; t < taps->count; t++)
        for (int k = 0; k < BW_READINGS; k++)
            taps->taps[t].load[k] /= taps->scale;
}

/* The first tap at or after a place. */
static bw_index tap_from(const bw_taps *taps, bw_index place) {
    bw_index low = 0, high = taps->count;
    while (low < high) {
        const bw_index middle = low + (high - low) / 2;
        if (taps->taps[middle].place < place)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void bw_inject(const bw_taps *taps, bw_span places, void *values) {
    for (bw_index t = tap_from(taps, places.first), end = tap_from(taps, places.end); t < end;
         t++) {
        if (!taps->taps[t].loaded)
            continue;
        double complex sent[BW_MAX_UNKNOWNS];
        bw_get_cell(taps->sweeper, values, taps->taps[t].place, sent);
        radiate(taps->sweeper, &taps->taps[t], sent);
        bw_put_cell(taps->sweeper, values, taps->taps[t].place, sent);
    }
}

typedef struct {
    bw_taps *taps;
    bw_cell_visitor *visit;
    void *user;
    bw_index spare_kind; /* whose response, not kept by the sweeper, was built last */
    bw_response spare;
} sampler;

static const bw_response *response_of(sampler *s, bw_index kind) {
    const bw_sweeper *sweeper = s->taps->sweeper;
    if (sweeper->response[kind])
        return sweeper->response[kind];
    if (s->spare_kind != kind)
        bw_scatter_kind(sweeper->model, &sweeper->kinds, kind, sweeper->media, NULL, &s->spare);
    s->spare_kind = kind;
    return &s->spare;
}

static bw_sample sample_cell(sampler *s, const void *values, bw_index place, const bw_tap *tap) {
    const bw_sweeper *sweeper = s->taps->sweeper;
    const bw_index kind = kind_at(sweeper, place);
    const bw_response *response = response_of(s, kind);
    double complex incoming[BW_MAX_UNKNOWNS], reading[BW_READINGS] = {0}, pressure[BW_STRAINS];
    bw_get_cell(sweeper, values, place, incoming);
    for (int j = 0; j < bw_cell_width(sweeper->kinds.layout); j++)
        for (int k = 0; k < BW_READINGS; k++)
            reading[k] += response->to_incoming[k][j] * incoming[j];
    for (int k = 0; k < BW_READINGS; k++) {
        for (int l = 0; l < BW_READINGS && tap && tap->loaded; l++)
            reading[k] += response->to_load[k][l] * tap->load[l];
        reading[k] *= s->taps->scale;
    }
    bw_medium room;
    const bw_medium *medium = bw_variant_medium(sweeper->model, sweeper->media,
                                                bw_kind(&sweeper->kinds, kind)->variant, &room);
    bw_sample sample = {.dilatation = medium->solid ? reading[0] + reading[1] + reading[2]
                                                    : reading[BW_FLUID_STRAIN]};
    memcpy(sample.motion, reading + BW_READ_MOTION, sizeof sample.motion);
    bw_pressure_row(medium, pressure);
    for (int k = 0; k < BW_STRAINS; k++)
        sample.pressure += pressure[k] * reading[k];
    return sample;
}

static void sample_places(void *user, bw_span places, void *values) {
    sampler *s = user;
    bw_index t = tap_from(s->taps, places.first);
    for (bw_index place = places.first; place < places.end; place++) {
        const bw_index cell = s->taps->sweeper->schedule.cell_at[place];
        bw_tap *tap =
            t < s->taps->count && s->taps->taps[t].place == place ? &s->taps->taps[t++] : NULL;
        if (cell == BW_NO_CELL || !(tap || s->visit))
            continue;
        const bw_sample sample = sample_cell(s, values, place, tap);
        if (tap)
            tap->sample = sample;
        if (s->visit)
            s->visit(s->user, cell, &sample);
    }
}

static void inject_places(void *user, bw_span places, void *values) {
    bw_inject(((const sampler *)user)->taps, places, values);
}

void bw_sample_solution(bw_taps *taps, void *values, bw_sample *receivers, bw_cell_visitor *visit,
                        void *user) {
    const bw_model *model = taps->sweeper->model;
    const size_t bytes = (size_t)model->input->receiver_count * sizeof *receivers;
    sampler s = {.taps = taps, .visit = visit, .user = user, .spare_kind = -1};
    bw_sweep(taps->sweeper, values,
             &(bw_sweep_hooks){.user = &s, .before = sample_places, .after = inject_places});
    memset(receivers, 0, bytes);
    for (bw_index k = 0; k < taps->entry_count; k++) {
        const bw_stencil_entry *entry = &taps->entries[k];
        if (entry->location < model->input->source_count)
            continue;
        const bw_sample *part = &taps->taps[entry->cell].sample;
        bw_sample *sum = &receivers[entry->location - model->input->source_count];
        for (int c = 0; c < BW_COUNT(sum->motion); c++)
            sum->motion[c] += entry->weight * part->motion[c];
        sum->pressure += entry->weight * part->pressure;
        sum->dilatation += entry->weight * part->dilatation;
    }
    bw_sum(model->team, (double *)receivers, bytes / sizeof(double));
}
