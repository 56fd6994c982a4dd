/* The model's materials as the time solver has them: fitted, and in its own units. */
#ifndef BW_TIME_MEDIA_H
#define BW_TIME_MEDIA_H

#include "model/model.h"
#include "output/json.h"
#include "physics/riemann.h"
#include "physics/system.h"
#include "time/contacts.h"

/* The solver's units, which keep every number near 1 whatever the model's size and the sources'
 * strength. Stress is in density x speed x velocity, and length in speed x time. */
typedef struct {
    double time, speed, density, velocity;
} bw_units;

#define BW_SI ((bw_units){1, 1, 1, 1})

static inline double bw_stress_unit(bw_units units) {
    return units.density * units.speed * units.velocity;
}

typedef struct {
    const bw_model *model;
    double frequency; /* Hz, dominant; absorbing edges are matched to it */
    bw_fitter *fitter;
    bool *remembers; /* by variant: its absorbing edges do */
    bool on_areas;   /* some stretched cell is no box; see paths.h */
    bw_contacts contacts;
} bw_media;

/* The band, in Hz, and the tolerance of the model's fits. Returns whether it needs any. */
bool bw_fit_terms(const bw_model *model, double band[2], double *tolerance);

/* Collective. Makes every fit that the rank will need, so that the rest cannot fail. */
bw_status bw_prepare_media(const bw_model *model, bw_media *media);

bw_material bw_fitted_material(const bw_media *media, bw_index variant, bw_units units,
                               bw_fit *fit);
bw_system bw_variant_system(const bw_media *media, bw_index variant, bw_units units);
bw_stretch bw_rescaled_stretch(const bw_media *media, bw_stretch stretch, bw_units units);
bw_stretch bw_cell_stretch_in(const bw_media *media, bw_index cell, bw_units units);

/* The fits and their errors: to the log, and as a member of an open object. */
void bw_describe_fits(const bw_media *media);
void bw_report_fits(const bw_media *media, bw_json *json);

#endif
