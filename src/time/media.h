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

/* What a shot's wavelets decide, in Hz. */
typedef struct {
    double lowest, highest; /* of their dominant frequencies; a PML's shift follows the lowest */
    double band[2];         /* of the fits */
} bw_tuning;

/* Those of the shots that have one tuning. */
typedef struct bw_media {
    const bw_model *model;
    struct bw_media *next; /* of another tuning; or NULL */
    int shot;              /* the first to have them */
    bw_tuning tuning;
    double frequency; /* Hz, midway among the dominant ones; absorbing edges are matched to it */
    bw_fitter *fitter;
    bool *remembers; /* by variant: its absorbing edges do */
    bool on_areas;   /* some stretched cell is no box; see paths.h */
    bw_contacts contacts;
} bw_media;

/* The band of all shots' fits, in Hz, and their tolerance. Returns whether the model needs any. */
bool bw_fit_terms(const bw_model *model, double band[2], double *tolerance);

/* Collective. Sets the first shot's media, and links those of unlike shots to them. It makes every
 * fit that the rank will need, so that the rest cannot fail. */
bw_status bw_prepare_media(const bw_model *model, bw_media *media);
const bw_media *bw_media_of_shot(const bw_media *first, int shot);

bw_material bw_fitted_material(const bw_media *media, bw_index variant, bw_units units,
                               bw_fit *fit);
bw_system bw_variant_system(const bw_media *media, bw_index variant, bw_units units);
bw_stretch bw_rescaled_stretch(const bw_media *media, bw_stretch stretch, bw_units units);
bw_stretch bw_cell_stretch_in(const bw_media *media, bw_index cell, bw_units units);

/* Collective. The misfit to expect beside an absorbing edge from its matching one frequency. */
double bw_edge_mismatch(const bw_media *first);

/* The fits and their errors: to the log, and those of one shot as a member of an open object. */
void bw_describe_fits(const bw_media *first);
void bw_report_fits(const bw_media *media, bw_json *json);

#endif
