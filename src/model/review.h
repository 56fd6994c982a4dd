/* The parts of the review of a model. All that take a model to change, or warn, are collective. */
#ifndef BW_MODEL_REVIEW_H
#define BW_MODEL_REVIEW_H

#include "mesh/search.h"
#include "model/model.h"

typedef struct {
    double min[3], max[3]; /* m */
} bw_bounds;

bw_bounds bw_bounds_of(const bw_location *sites, bw_index count);

/* What tells whether something that happens at a point can show in the record. */
typedef struct {
    bw_bounds sources;   /* all of space if there is an initial state */
    bw_bounds receivers; /* all of space if more than traces is recorded */
    double speed;        /* m/s, which no wave exceeds */
    double duration;     /* s; infinite for spectra */
} bw_horizon;

bw_horizon bw_horizon_of(const bw_model *model);

/* s; no wave gets from any point of a cell to the bounds sooner. */
double bw_least_time(const bw_model *model, const bw_horizon *horizon, bw_index cell,
                     const bw_bounds *bounds);

/* Whether a wave that the cell scatters can reach a receiver before the record ends. */
bool bw_is_in_sight(const bw_model *model, const bw_horizon *horizon, bw_index cell);

/* The misfit, as a fraction, above which a fault of the model is warned of. */
#define BW_MISFIT_THAT_MATTERS 0.03

/* Of many entries with one fault, so many are named and the rest are counted. */
enum { BW_MOST_WARNINGS = 3 };

/* These set the model's members of the same subject, and warn. */
bw_status bw_find_silent_sites(bw_model *model);
bw_status bw_measure_region_moves(bw_model *model);
bw_status bw_measure_fracture_moves(bw_model *model);

/* Warns of sources and receivers on an absorbing boundary, on an interface where its side matters,
 * or in another material than the regions as typed give them. */
bw_status bw_review_sites(const bw_model *model);

/* Warns of initial states that are zero, and of plane ones that the mesh's sides spoil. */
bw_status bw_review_initial_states(const bw_model *model);

/* The sources come first, as in the model's locations. */
const bw_site *bw_site_numbered(const bw_case *input, bw_index number);

/* "receiver 'a' at (1, 2)", or "the source at (1, 2)". */
bw_phrase bw_site_title(const bw_site *site);

/* Whether a face is on a fracture's plane or in its group, whatever its `inside`. `group` is the
 * number of that group in the mesh, or -1 for a plane. */
bool bw_fracture_covers(const bw_mesh *mesh, const bw_fracture *fracture, int32_t group,
                        bw_index cell, int face);

/* bw_search_cells for the sources and receivers, which are numbered as the model's locations. */
bw_status bw_search_locations(const bw_model *model, double margin, bw_search_visitor *visit,
                              void *user);

#endif
