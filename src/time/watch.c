/* Decides from a few readings of the energy whether a run is growing. */
#include "time/watch.h"

#include "time/energy.h"

#include <math.h>

/* The rise that a stable run never shows. A PML holds part of its energy in variables that are not
 * counted, and may give that back. */
#define MOST_RISE 2.0
#define MOST_RISE_WITH_PML 4.0
/* Below either share the energy may be rounding, or the wavelets' tails, and spoils no trace. */
#define SHARE_AT_END 1e-5
#define SHARE_OF_PEAK 1e-8

/* When the sources of the grid's shot stop changing, in s; and whether a force remains. */
static double end_of_sources(const bw_grid *grid, bool *lasting) {
    const bw_case *input = grid->model->input;
    double end = 0;
    *lasting = false;
    for (int k = 0; k < input->source_count; k++) {
        const bw_source *source = &input->sources[k].source;
        if (input->sources[k].shot != grid->shot)
            continue;
        const double own = bw_wavelet_end(&source->wavelet);
        const bool pushes = source->force[0] != 0 || source->force[1] != 0 || source->force[2] != 0;
        const double left = bw_wavelet_value(&source->wavelet, own + input->record.duration, NULL);
        end = fmax(end, own);
        *lasting |= pushes && fabs(left) > 1e-9 * bw_wavelet_peak(&source->wavelet);
    }
    return end;
}

bool bw_watch_energy(bw_watch *watch, const bw_grid *grid, double t, double steps, double spacing) {
    bool lasting;
    const double since = t - end_of_sources(grid, &lasting);
    if (steps < watch->steps + spacing && (since <= 0 || watch->at_end > 0))
        return false;
    const double energy = fmax(bw_total_energy(grid), 1e-300);
    watch->steps = steps;
    watch->peak = fmax(watch->peak, energy);
    if (since <= 0)
        return false;
    if (watch->at_end == 0)
        watch->at_end = energy;
    /* Under a lasting force the energy may swing through zero, so its peak stands for it. */
    const double reading = lasting ? watch->peak / (since * since) : energy;
    if (watch->least == 0 || reading <= 1.01 * watch->least)
        watch->least_time = t;
    if (watch->least == 0 || reading < watch->least)
        watch->least = reading;
    const double most = bw_has_layers(grid->model) ? MOST_RISE_WITH_PML : MOST_RISE;
    const bool matters =
        energy > SHARE_AT_END * watch->at_end && energy > SHARE_OF_PEAK * watch->peak;
    watch->rise = matters && reading > most * watch->least ? reading / watch->least : 0;
    return watch->rise > 0;
}

bw_status bw_archive_watch(bw_watch *watch, bw_archive *archive) {
    static const char name[] = "time/watch";
    if (archive->reading && bw_archive_length(archive, name) < 0)
        return BW_OK;
    return bw_archive_of_all(archive, name, H5T_NATIVE_DOUBLE, sizeof *watch / sizeof(double),
                             watch);
}
