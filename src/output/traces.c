#include "output/traces.h"

#include "base/memory.h"
#include "output/hdf.h"

int bw_trace_components(const bw_case *input, bw_field field) {
    return field == BW_PRESSURE ? 1 : bw_components(input->motion);
}

static size_t values_in(const bw_case *input, bw_field field) {
    return (size_t)input->record.traced[field] * (size_t)input->receiver_count *
           (size_t)bw_trace_components(input, field) * (size_t)input->record.samples;
}

size_t bw_trace_bytes(const bw_case *input) {
    size_t count = 0;
    for (bw_field field = 0; field < BW_FIELDS; field++)
        count += values_in(input, field);
    return count * sizeof(double);
}

bw_status bw_traces_allocate(const bw_model *model, bw_traces *traces) {
    const bw_record *record = &model->input->record;
    *traces = (bw_traces){.samples = record->samples};
    BW_NEW(model->team->context, traces->energy_time, record->energy * (record->samples + 1));
    BW_NEW(model->team->context, traces->energy, record->energy * (record->samples + 1));
    for (bw_field field = 0; field < BW_FIELDS && model->team->rank == 0; field++)
        if (model->input->record.traced[field])
            BW_NEW(model->team->context, traces->values[field], values_in(model->input, field));
    return BW_OK;
}

static void write_positions(bw_hdf *hdf, const char *name, const bw_location *locations,
                            hsize_t count, hsize_t dimension, double *scratch) {
    for (hsize_t k = 0; k < count * dimension; k++)
        scratch[k] = locations[k / dimension].position[k % dimension];
    bw_hdf_write(hdf, &(bw_hdf_array){
                          name, "m", H5T_NATIVE_DOUBLE, 2, {count, dimension}, 0, count, scratch});
}

static bw_status write_contents(bw_hdf *hdf, const bw_model *model, const bw_traces *traces) {
    const bw_case *input = model->input;
    const hsize_t receivers = (hsize_t)input->receiver_count, samples = (hsize_t)traces->samples;
    const hsize_t dimension = (hsize_t)input->motion.dimension;
    double *scratch;
    const char **names;
    BW_NEW(model->team->context, scratch, samples + 3 * (size_t)model->location_count);
    BW_NEW(model->team->context, names, receivers);
    for (hsize_t n = 0; n < samples; n++)
        scratch[n] = (double)n * input->record.interval;
    bw_hdf_write_numbers(hdf, "time", "s", scratch, samples);
    if (input->record.energy) {
        static const char *const units[] = {"J/m2", "J/m", "J"};
        bw_hdf_write_numbers(hdf, "energy/time", "s", traces->energy_time,
                             (size_t)traces->energy_count);
        bw_hdf_write_numbers(hdf, "energy/total", units[dimension - 1], traces->energy,
                             (size_t)traces->energy_count);
    }
    write_positions(hdf, "sources/position", model->location, (hsize_t)input->source_count,
                    dimension, scratch);
    write_positions(hdf, "receivers/position", model->location + input->source_count, receivers,
                    dimension, scratch);
    for (hsize_t r = 0; r < receivers; r++)
        names[r] = input->receivers[r].name;
    BW_TRY(bw_hdf_write_names(hdf, "receivers/name", names, receivers));
    for (bw_field field = 0; field < BW_FIELDS; field++)
        if (traces->values[field])
            bw_hdf_write(
                hdf, &(bw_hdf_array){.name = bw_field_name(field),
                                     .units = bw_field_units(field),
                                     .type = H5T_NATIVE_DOUBLE,
                                     .axes = 4,
                                     .shape = {1, receivers,
                                               (hsize_t)bw_trace_components(input, field), samples},
                                     .rows = 1,
                                     .values = traces->values[field]});
    return BW_OK;
}

static bw_status write_file(const bw_directory *directory, const bw_model *model,
                            const bw_traces *traces) {
    bw_hdf hdf = bw_hdf_create(directory, BW_TRACES_FILE, false);
    const bw_status status = write_contents(&hdf, model, traces);
    bw_hdf_close(&hdf);
    BW_TRY(status);
    return bw_hdf_status(&hdf);
}

bw_status bw_write_traces(const bw_directory *directory, const bw_model *model,
                          const bw_traces *traces) {
    return bw_agree(model->team, model->team->rank ? BW_OK : write_file(directory, model, traces));
}
