#include "frequency/harvest.h"

#include "base/memory.h"
#include "base/system.h"

#include <string.h>

static size_t sample_count(const bw_case *input) {
    return (size_t)input->shot_count * (size_t)input->receiver_count;
}

static size_t crop_size(const bw_case *input) {
    return sizeof(bw_crop) + sample_count(input) * sizeof(bw_sample);
}

static size_t signal_count(const bw_harvest *harvest, bw_field field) {
    const bw_case *input = harvest->model->input;
    return harvest->model->division->everyone.rank
               ? 0
               : (size_t)input->shot_count * bw_signal_count(input, field);
}

bw_status bw_harvest_plan(const bw_model *model, bw_harvest *harvest) {
    *harvest = (bw_harvest){.model = model};
    return bw_choose_band(model->team->context, model->input, &harvest->band);
}

double bw_harvest_bytes(const bw_harvest *harvest) {
    const bw_model *model = harvest->model;
    double bytes = bw_picture_bytes(model) + (double)crop_size(model->input);
    if (bw_is_first_group(model->division))
        bytes += bw_snapshot_work_bytes(model, model->input->solver.degree);
    if (model->division->everyone.rank == 0)
        bytes += bw_synthesiser_bytes(&harvest->band) +
                 (double)crop_size(model->input) * model->division->peers.size;
    for (bw_field field = 0; field < BW_FIELDS; field++)
        bytes +=
            (double)signal_count(harvest, field) * harvest->band.count * sizeof(double complex);
    return bytes;
}

bw_status bw_harvest_create(bw_harvest *harvest) {
    const bw_model *model = harvest->model;
    const bool root = model->division->everyone.rank == 0;
    bw_context *context = model->team->context;
    BW_NEW(context, harvest->tallies, bw_frequency_count(&harvest->band));
    BW_NEW(context, harvest->gathered,
           root ? crop_size(model->input) * (size_t)model->division->peers.size : 0);
    for (bw_field field = 0; field < BW_FIELDS; field++)
        BW_NEW(context, harvest->spectra[field],
               signal_count(harvest, field) * (size_t)harvest->band.count);
    if (root && harvest->band.count)
        BW_TRY(bw_synthesiser_create(context, &harvest->band, model->input->record.samples,
                                     &harvest->synthesiser));
    harvest->crop = bw_allocate(context, 1, crop_size(model->input));
    return harvest->crop ? bw_pictures_create(model, &harvest->pictures) : BW_NO_RESOURCE;
}

void bw_harvest_open(bw_harvest *harvest, bw_index frequency, bw_tone *tone) {
    memset(harvest->crop, 0, crop_size(harvest->model->input));
    harvest->crop->tally.seconds = -bw_seconds();
    tone->receivers = harvest->crop->receivers;
    tone->pictures =
        bw_pictures_tune(&harvest->pictures, &harvest->band, frequency) ? &harvest->pictures : NULL;
}

void bw_harvest_close(bw_harvest *harvest, const bw_tone *tone) {
    bw_sum(harvest->model->team, (double *)harvest->crop->receivers,
           sample_count(harvest->model->input) * sizeof(bw_sample) / sizeof(double));
    harvest->crop->tally.outcome = tone->outcome;
    harvest->crop->tally.seconds += bw_seconds();
}

static void file_crop(bw_harvest *harvest, const bw_crop *crop, bw_index k, bw_traces *traces) {
    const bw_band *band = &harvest->band;
    const bool damped = k < band->count;
    const size_t stride = (size_t)(damped ? band->count : band->single_count),
                 place = (size_t)(damped ? k : k - band->count);
    harvest->tallies[k] = crop->tally;
    for (bw_field field = 0; field < BW_FIELDS; field++) {
        const size_t components = (size_t)bw_trace_components(harvest->model->input, field);
        double complex *spectra = (damped ? harvest->spectra : traces->spectra)[field];
        for (size_t n = 0; n < signal_count(harvest, field); n++)
            spectra[n * stride + place] =
                bw_sample_field(&crop->receivers[n / components], field, (int)(n % components),
                                bw_laplace_variable(band, k));
    }
}

void bw_harvest_gather(bw_harvest *harvest, bw_index first, bw_index end, bw_traces *traces) {
    const bw_division *division = harvest->model->division;
    const size_t size = crop_size(harvest->model->input);
    if (division->group.rank == 0)
        bw_gather(&division->peers, harvest->crop, size, harvest->gathered);
    for (bw_index k = first; k < end && division->everyone.rank == 0; k++)
        file_crop(harvest, (bw_crop *)(harvest->gathered + (size_t)(k - first) * size), k, traces);
}

bw_status bw_harvest_finish(bw_harvest *harvest, bw_results *results) {
    const size_t count = (size_t)harvest->band.count,
                 samples = (size_t)harvest->model->input->record.samples;
    for (bw_field field = 0; field < BW_FIELDS && count; field++)
        for (size_t n = 0; n < signal_count(harvest, field); n++)
            bw_synthesise(&harvest->synthesiser, harvest->spectra[field] + n * count,
                          results->traces.values[field] + n * samples);
    return bw_pictures_write(&harvest->pictures, &results->snapshots);
}
