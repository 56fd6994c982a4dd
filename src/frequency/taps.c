#include "frequency/taps.h"

#include "base/memory.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static int by_place(const void *a, const void *b, void *places) {
    const bw_stencil_entry *x = a, *y = b;
    const bw_index *place_of = places;
    return x->cell != y->cell ? place_of[x->cell] - place_of[y->cell] : x->location - y->location;
}

static size_t sample_count(const bw_case *input) {
    return (size_t)input->shot_count * (size_t)input->receiver_count;
}

bw_status bw_find_taps(const bw_model *model, const bw_kinds *kinds, const bw_index *place_of,
                       int threads, bw_taps *taps) {
    bw_context *context = model->team->context;
    bw_index count;
    *taps = (bw_taps){.model = model, .kinds = kinds, .reader_count = threads};
    BW_NEW(context, taps->readers, threads);
    for (int thread = 1; thread < threads; thread++)
        BW_NEW(context, taps->readers[thread].tone.receivers, sample_count(model->input));
    BW_TRY(bw_build_stencils(model, &taps->entries, &count));
    BW_NEW(context, taps->response, kinds->catalogue.count);
    BW_NEW(context, taps->strength, model->input->source_count);
    BW_NEW(context, taps->unit, model->input->shot_count);
    BW_NEW(context, taps->taps, 1);
    qsort_r(taps->entries, (size_t)count, sizeof *taps->entries, by_place, (void *)place_of);
    for (bw_index k = 0; k < count; k++) {
        const bw_index cell = taps->entries[k].cell;
        if (!k || taps->entries[k - 1].cell != cell) {
            BW_GROW(context, taps->taps, taps->count);
            taps->taps[taps->count++] = (bw_tap){
                place_of[cell], cell, k, k, taps->entries[k].location < model->input->source_count};
        }
        taps->taps[taps->count - 1].end_of_entries++;
        if (taps->taps[taps->count - 1].loaded && !taps->response[kinds->of_cell[cell]])
            BW_NEW(context, taps->response[kinds->of_cell[cell]], 1);
    }
    return BW_OK;
}

static bool find_load(const bw_taps *taps, const bw_tap *tap, int shot,
                      double complex load[BW_READINGS]) {
    const bw_case *input = taps->model->input;
    const bool solid = taps->tone->media[taps->model->material[tap->cell]].solid;
    bool any = false;
    memset(load, 0, BW_READINGS * sizeof *load);
    for (const bw_stencil_entry *entry = taps->entries + tap->first_entry;
         entry < taps->entries + tap->end_of_entries && entry->location < input->source_count;
         entry++) {
        if (input->sources[entry->location].shot != shot)
            continue;
        const bw_source *source = &input->sources[entry->location].source;
        const double complex share = entry->weight * taps->strength[entry->location];
        for (int i = 0; i < BW_STRAINS; i++)
            load[i] += share * bw_source_moment(source, solid, i);
        for (int c = 0; c < bw_components(input->motion); c++)
            load[BW_READ_MOTION + c] += share * source->force[bw_component_axis(input->motion, c)];
        any = true;
    }
    return any;
}

bool bw_radiate(const bw_taps *taps, const bw_tap *tap, int shot,
                double complex sent[BW_MAX_UNKNOWNS]) {
    double complex load[BW_READINGS];
    if (!tap->loaded || !find_load(taps, tap, shot, load))
        return false;
    const bw_response *response = taps->response[taps->kinds->of_cell[tap->cell]];
    memset(sent, 0, BW_MAX_UNKNOWNS * sizeof *sent);
    for (int k = 0; k < BW_READINGS; k++)
        for (int j = 0; j < bw_cell_width(taps->kinds->layout); j++)
            sent[j] += 2 * response->to_incoming[k][j] * load[k];
    return true;
}

static void choose_units(bw_taps *taps) {
    const bw_case *input = taps->model->input;
    double complex sent[BW_MAX_UNKNOWNS];
    memset(taps->unit, 0, (size_t)input->shot_count * sizeof *taps->unit);
    for (const bw_tap *tap = taps->taps; tap < taps->taps + taps->count; tap++)
        for (bw_index e = tap->first_entry;
             e < tap->end_of_entries && taps->entries[e].location < input->source_count; e++) {
            const int shot = input->sources[taps->entries[e].location].shot;
            if (e > tap->first_entry && input->sources[taps->entries[e - 1].location].shot == shot)
                continue;
            const bool loaded = bw_radiate(taps, tap, shot, sent);
            for (int j = 0; j < BW_MAX_UNKNOWNS && loaded; j++)
                taps->unit[shot] = fmax(taps->unit[shot], cabs(sent[j]));
        }
    bw_max(taps->model->team, taps->unit, (size_t)input->shot_count);
    for (int k = 0; k < input->source_count; k++) {
        const double unit = taps->unit[input->sources[k].shot];
        taps->strength[k] = unit > DBL_MIN ? taps->strength[k] / unit : 0;
    }
}

bw_status bw_tune_taps(bw_taps *taps, const bw_tone *tone) {
    const bw_model *model = taps->model;
    bw_status status = BW_OK;
    taps->tone = tone;
    for (bw_reader *reader = taps->readers; reader < taps->readers + taps->reader_count; reader++) {
        bw_sample *own = reader > taps->readers ? reader->tone.receivers : tone->receivers;
        reader->tone = *tone;
        reader->tone.receivers = own;
        reader->spare_kind = -1;
    }
    for (bw_index kind = 0; kind < taps->kinds->catalogue.count && status == BW_OK; kind++)
        if (taps->response[kind] &&
            !bw_scatter_kind(model, taps->kinds, kind, tone->media, NULL, taps->response[kind]))
            status = bw_fail_as_singular(model);
    BW_TRY(bw_agree(model->team, status));
    for (int k = 0; k < model->input->source_count; k++)
        taps->strength[k] = bw_source_spectrum(model->input, k, tone->media->s);
    choose_units(taps);
    return BW_OK;
}

double complex bw_first_strength(const bw_taps *taps, int shot) {
    const bw_case *input = taps->model->input;
    for (int k = 0; k < input->source_count; k++)
        if (input->sources[k].shot == shot)
            return taps->strength[k];
    return 0;
}

const bw_tap *bw_tap_from(const bw_taps *taps, bw_index place) {
    bw_index low = 0, high = taps->count;
    while (low < high) {
        const bw_index middle = low + (high - low) / 2;
        if (taps->taps[middle].place < place)
            low = middle + 1;
        else
            high = middle;
    }
    return taps->taps + low;
}

/* The solver has met the same matrix, so it is not singular. */
static const bw_response *response_of(const bw_taps *taps, bw_reader *reader, bw_index kind) {
    if (taps->response[kind])
        return taps->response[kind];
    if (reader->spare_kind != kind)
        bw_scatter_kind(taps->model, taps->kinds, kind, taps->tone->media, NULL, &reader->spare);
    reader->spare_kind = kind;
    return &reader->spare;
}

static bw_sample sample_cell(const bw_taps *taps, bw_reader *reader, bw_index cell,
                             const bw_tap *tap, int shot, const double complex *incoming) {
    const bw_response *response = response_of(taps, reader, taps->kinds->of_cell[cell]);
    double complex reading[BW_READINGS] = {0}, load[BW_READINGS], pressure[BW_STRAINS];
    const bool loaded = tap && find_load(taps, tap, shot, load);
    for (int j = 0; j < bw_cell_width(taps->kinds->layout); j++)
        for (int k = 0; k < BW_READINGS; k++)
            reading[k] += response->to_incoming[k][j] * incoming[j];
    for (int k = 0; k < BW_READINGS; k++) {
        for (int l = 0; l < BW_READINGS && loaded; l++)
            reading[k] += response->to_load[k][l] * load[l];
        reading[k] *= taps->unit[shot];
    }
    bw_medium room;
    const bw_medium *medium =
        bw_variant_medium(taps->model, taps->tone->media, taps->model->variant[cell], &room);
    bw_sample sample = {.dilatation = medium->solid ? reading[0] + reading[1] + reading[2]
                                                    : reading[BW_FLUID_STRAIN]};
    memcpy(sample.motion, reading + BW_READ_MOTION, sizeof sample.motion);
    bw_pressure_row(medium, pressure);
    for (int k = 0; k < BW_STRAINS; k++)
        sample.pressure += pressure[k] * reading[k];
    return sample;
}

void bw_read_cell(bw_taps *taps, int thread, bw_index cell, const bw_tap *tap, int shot,
                  const double complex *incoming) {
    bw_reader *reader = &taps->readers[thread];
    const bw_sample sample = sample_cell(taps, reader, cell, tap, shot, incoming);
    for (bw_index e = tap ? tap->first_entry : 0; tap && e < tap->end_of_entries; e++)
        bw_add_to_receiver(taps->model->input, &reader->tone, shot, &taps->entries[e], &sample);
    if (taps->tone->pictures)
        bw_pictures_add(taps->tone->pictures, shot, cell, 0, &sample);
}

void bw_join_readers(bw_taps *taps) {
    const size_t count = sample_count(taps->model->input) * sizeof(bw_sample) / sizeof(double);
    for (int thread = 1; thread < taps->reader_count; thread++) {
        double *part = (double *)taps->readers[thread].tone.receivers;
        for (size_t k = 0; k < count; k++)
            ((double *)taps->tone->receivers)[k] += part[k];
        memset(part, 0, count * sizeof *part);
    }
}
