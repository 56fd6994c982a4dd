#include "output/traces.h"

#include "base/memory.h"
#include "output/export.h"

int bw_trace_components(const bw_case *input, bw_field field) {
    return field == BW_PRESSURE ? 1 : bw_components(input->motion);
}

size_t bw_signal_count(const bw_case *input, bw_field field) {
    return (size_t)input->record.traced[field] * (size_t)input->receiver_count *
           (size_t)bw_trace_components(input, field);
}

size_t bw_trace_bytes(const bw_case *input) {
    size_t signals = 0;
    for (bw_field field = 0; field < BW_FIELDS; field++)
        signals += bw_signal_count(input, field) * (size_t)input->shot_count;
    return signals * ((size_t)input->record.samples * sizeof(double) +
                      (size_t)input->record.spectrum_count * sizeof(double complex));
}

bw_status bw_traces_allocate(const bw_model *model, bw_traces *traces) {
    const bw_case *input = model->input;
    const bw_record *record = &input->record;
    bw_context *context = model->team->context;
    const size_t shots = (size_t)input->shot_count;
    const size_t readings = record->energy ? (size_t)record->samples + 1 : 0;
    *traces = (bw_traces){.shots = input->shot_count, .samples = record->samples};
    BW_NEW(context, traces->energy_time, readings);
    BW_NEW(context, traces->energy, shots * readings);
    for (bw_field field = 0; field < BW_FIELDS && model->team->rank == 0; field++) {
        const size_t signals = shots * bw_signal_count(input, field);
        if (record->traced[field] && record->samples)
            BW_NEW(context, traces->values[field], signals * (size_t)record->samples);
        if (record->traced[field] && record->spectrum_count)
            BW_NEW(context, traces->spectra[field], signals * (size_t)record->spectrum_count);
    }
    return BW_OK;
}

static void write_positions(bw_hdf *hdf, const char *name, const bw_location *locations,
                            hsize_t count, hsize_t dimension, double *scratch) {
    for (hsize_t k = 0; k < count * dimension; k++)
        scratch[k] = locations[k / dimension].position[k % dimension];
    bw_hdf_write(hdf, &(bw_hdf_array){
                          name, "m", H5T_NATIVE_DOUBLE, 2, {count, dimension}, 0, count, scratch});
}

static bw_status write_shots(bw_hdf *hdf, const bw_model *model) {
    const hsize_t count = (hsize_t)model->input->source_count;
    int *shots;
    BW_NEW(model->team->context, shots, count);
    for (hsize_t k = 0; k < count; k++)
        shots[k] = model->input->sources[k].shot;
    bw_hdf_write(
        hdf, &(bw_hdf_array){"sources/shot", NULL, H5T_NATIVE_INT, 1, {count}, 0, count, shots});
    return BW_OK;
}

static void write_energy(bw_hdf *hdf, const bw_case *input, const bw_traces *traces) {
    static const char *const units[] = {"J/m2", "J/m", "J"};
    const hsize_t readings = (hsize_t)traces->energy_count, shots = (hsize_t)traces->shots;
    const char *unit = units[input->motion.dimension - 1];
    bw_hdf_write_numbers(hdf, "energy/time", "s", traces->energy_time, readings);
    if (input->shot_count == 1)
        bw_hdf_write_numbers(hdf, "energy/total", unit, traces->energy, readings);
    else
        bw_hdf_write(hdf, &(bw_hdf_array){"energy/total",
                                          unit,
                                          H5T_NATIVE_DOUBLE,
                                          2,
                                          {shots, readings},
                                          0,
                                          shots,
                                          traces->energy});
}

static void write_signals(bw_hdf *hdf, const bw_case *input, const bw_traces *traces,
                          bw_field field) {
    bw_hdf_array array = {.name = bw_field_name(field),
                          .units = bw_field_units(field),
                          .type = H5T_NATIVE_DOUBLE,
                          .axes = 4,
                          .shape = {(hsize_t)traces->shots, (hsize_t)input->receiver_count,
                                    (hsize_t)bw_trace_components(input, field),
                                    (hsize_t)traces->samples},
                          .rows = (hsize_t)traces->shots,
                          .values = traces->values[field]};
    if (array.values)
        bw_hdf_write(hdf, &array);
    if (!traces->spectra[field])
        return;
    const bw_phrase units = bw_spectrum_units(input, field);
    bw_phrase name = {""};
    bw_append(&name, "spectra/%s", array.name);
    array.name = name.text;
    array.units = units.text;
    array.type = bw_hdf_complex_type();
    array.shape[3] = (hsize_t)input->record.spectrum_count;
    array.values = traces->spectra[field];
    bw_hdf_write(hdf, &array);
    H5Tclose(array.type);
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
    bw_hdf_attach(hdf, hdf->file, "anti_plane", H5T_NATIVE_INT, &(int){input->motion.anti_plane});
    bw_hdf_attach(hdf, hdf->file, "first_shot", H5T_NATIVE_INT, &input->record.first_shot);
    bw_hdf_write_numbers(hdf, "time", "s", scratch, samples);
    if (input->record.energy)
        write_energy(hdf, input, traces);
    if (input->record.spectrum_count)
        bw_hdf_write_numbers(hdf, "spectra/frequency", "Hz", input->record.spectrum_frequencies,
                             (size_t)input->record.spectrum_count);
    write_positions(hdf, "sources/position", model->location, (hsize_t)input->source_count,
                    dimension, scratch);
    write_positions(hdf, "receivers/position", model->location + input->source_count, receivers,
                    dimension, scratch);
    for (hsize_t r = 0; r < receivers; r++)
        names[r] = input->receivers[r].name;
    BW_TRY(bw_hdf_write_names(hdf, "receivers/name", names, receivers));
    for (bw_field field = 0; field < BW_FIELDS; field++)
        write_signals(hdf, input, traces, field);
    return write_shots(hdf, model);
}

static bw_status write_exports(const bw_directory *directory, const bw_model *model,
                               const bw_traces *traces) {
    const bw_case *input = model->input;
    const size_t dimension = (size_t)input->motion.dimension;
    double *positions;
    const char **names;
    int *shots;
    BW_NEW(model->team->context, positions, dimension * (size_t)model->location_count);
    BW_NEW(model->team->context, names, input->receiver_count);
    BW_NEW(model->team->context, shots, input->source_count);
    for (size_t k = 0; k < dimension * (size_t)model->location_count; k++)
        positions[k] = model->location[k / dimension].position[k % dimension];
    for (bw_index r = 0; r < input->receiver_count; r++)
        names[r] = input->receivers[r].name;
    for (int k = 0; k < input->source_count; k++)
        shots[k] = input->sources[k].shot;
    for (bw_field field = 0; field < BW_FIELDS; field++) {
        bw_seismograms s = bw_seismograms_of(field, input->motion);
        s.shots = traces->shots;
        s.first_shot = input->record.first_shot;
        s.receivers = input->receiver_count;
        s.samples = traces->samples;
        s.sources = input->source_count;
        s.interval = input->record.interval;
        s.values = traces->values[field];
        s.names = names;
        s.positions = positions + dimension * (size_t)input->source_count;
        s.source_positions = positions;
        s.source_shots = shots;
        if (s.values)
            BW_TRY(bw_export(directory, &input->record.exports, field, &s));
    }
    return BW_OK;
}

static bw_status write_file(const bw_directory *directory, const bw_model *model,
                            const bw_traces *traces) {
    bw_hdf hdf = bw_stage_hdf(directory, BW_TRACES_FILE, false);
    const bw_status status = write_contents(&hdf, model, traces);
    bw_hdf_close(&hdf);
    BW_TRY(status);
    BW_TRY(bw_hdf_status(&hdf));
    return write_exports(directory, model, traces);
}

bw_status bw_write_traces(const bw_directory *directory, const bw_model *model,
                          const bw_traces *traces) {
    return bw_agree(model->team, model->team->rank ? BW_OK : write_file(directory, model, traces));
}
