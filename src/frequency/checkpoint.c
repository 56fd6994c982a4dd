/* The frequency solver's part of a checkpoint. */
#include "base/memory.h"
#include "frequency/harvest.h"

/* A restart has taken its band from the checkpoint. */
static bw_status archive_band(const bw_band *band, bw_archive *archive, bw_index *solved) {
    bw_stored_band stored = {band->count, band->single_count, band->period, band->damping};
    BW_TRY(bw_archive_band(archive, &stored));
    if (stored.count != band->count || stored.single_count != band->single_count)
        return bw_archive_damaged(archive, "band of frequencies");
    BW_TRY(bw_archive_of_all(archive, "frequency/solved", H5T_NATIVE_INT32, 1, solved));
    return *solved >= 0 && *solved <= bw_frequency_count(band)
               ? BW_OK
               : bw_archive_damaged(archive, "count of frequencies");
}

static bw_status archive_tallies(bw_harvest *harvest, bw_archive *archive, bw_index solved) {
    enum { COLUMNS = 6 };
    double *table;
    BW_NEW(archive->hdf.team->context, table, (size_t)solved * COLUMNS);
    if (archive->reading)
        BW_TRY(bw_archive_of_root(archive, "frequency/tallies", H5T_NATIVE_DOUBLE,
                                  (size_t)solved * COLUMNS, table));
    double *row = table;
    for (bw_tally *tally = harvest->tallies; tally < harvest->tallies + solved; tally++) {
        bw_outcome *outcome = &tally->outcome;
        double iterations = outcome->convergence.iterations;
        double *const own[COLUMNS] = {&iterations,
                                      &outcome->convergence.residual,
                                      &tally->seconds,
                                      &outcome->matrix_seconds,
                                      &outcome->factor_seconds,
                                      &outcome->iteration_seconds};
        for (int k = 0; k < COLUMNS; k++)
            row = bw_move_numbers(row, own[k], 1, archive->reading);
        outcome->convergence.iterations = (bw_index)iterations;
    }
    if (!archive->reading)
        BW_TRY(bw_archive_of_root(archive, "frequency/tallies", H5T_NATIVE_DOUBLE,
                                  (size_t)solved * COLUMNS, table));
    bw_free(archive->hdf.team->context, table);
    return BW_OK;
}

static bw_status archive_spectra(const bw_case *input, bw_archive *archive, const char *kind,
                                 bw_index count, double complex *const *spectra) {
    for (bw_field field = 0; field < BW_FIELDS; field++) {
        const size_t numbers =
            2 * (size_t)input->shot_count * bw_signal_count(input, field) * (size_t)count;
        bw_phrase name = {""};
        bw_append(&name, "frequency/%s/%s", kind, bw_field_name(field));
        if (numbers)
            BW_TRY(
                bw_archive_of_root(archive, name.text, H5T_NATIVE_DOUBLE, numbers, spectra[field]));
    }
    return BW_OK;
}

bw_status bw_archive_harvest(bw_harvest *harvest, bw_archive *archive, bw_index *solved,
                             bw_traces *traces) {
    const bw_case *input = harvest->model->input;
    BW_TRY(archive_band(&harvest->band, archive, solved));
    BW_TRY(archive_tallies(harvest, archive, *solved));
    BW_TRY(archive_spectra(input, archive, "damped", harvest->band.count, harvest->spectra));
    BW_TRY(archive_spectra(input, archive, "real", harvest->band.single_count, traces->spectra));
    return bw_archive_pictures(&harvest->pictures, archive);
}
