/* The cells where sources feed the sweep and receivers read it. */
#ifndef BW_FREQUENCY_TAPS_H
#define BW_FREQUENCY_TAPS_H

#include "frequency/stencil.h"
#include "frequency/sweep.h"

/* The solution at a point, for one frequency. */
typedef struct {
    double complex motion[3]; /* u, by component */
    double complex pressure, dilatation;
} bw_sample;

/* Any field but the curl. */
static inline double complex bw_sample_field(const bw_sample *sample, bw_field field, int component,
                                             double complex s) {
    if (field == BW_PRESSURE)
        return sample->pressure;
    if (field == BW_DIVERGENCE)
        return s * sample->dilatation;
    return (field == BW_VELOCITY ? s : 1) * sample->motion[component];
}

typedef struct {
    bw_index place;
    bool loaded;
    double complex load[BW_READINGS]; /* over `scale` */
    bw_sample sample;
} bw_tap;

typedef struct {
    bw_sweeper *sweeper;
    bw_index count, entry_count;
    bw_tap *taps;              /* by place */
    bw_stencil_entry *entries; /* their `cell` is the number of a tap */
    double
        scale; /* the sweep's unit, chosen so that single precision neither over- nor underflows */
} bw_taps;

/* Both are collective. The second follows bw_sweeper_tune. */
bw_status bw_find_taps(bw_sweeper *sweeper, bw_taps *taps);
void bw_load_sources(bw_taps *taps, double complex s);

/* Adds the sources' part to what the cells in these places have just sent. */
void bw_inject(const bw_taps *taps, bw_span places, void *values);

typedef void bw_cell_visitor(void *user, bw_index cell, const bw_sample *sample);

/* Collective. Sweeps the solution in `values` once more, which changes it, and gives every rank
 * the receivers' samples. Visits every owned cell too, unless `visit` is NULL. */
void bw_sample_solution(bw_taps *taps, void *values, bw_sample *receivers, bw_cell_visitor *visit,
                        void *user);

#endif
