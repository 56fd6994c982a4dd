/* Picks the few sources and receivers that stand for all. */
#ifndef BW_BUDGET_SPREAD_H
#define BW_BUDGET_SPREAD_H

#include "budget/standin.h"

/* Three sources and an initial pulse, each for the traces and for two spectra. */
enum { BW_MOST_SPREADS = 12 };

/* The positions are set, and the rest of each station is left to the next function. A case without
 * receivers gets two points that its snapshots show. Returns how many spreads there are. */
int bw_choose_spreads(const bw_model *model, bw_spread spreads[BW_MOST_SPREADS]);

/* Collective. Finds each station's cell and depth, for strata that are stacked along an axis. */
bw_status bw_survey_spread(const bw_model *model, int axis, bw_spread *spread);

/* A point close to the given one, from which a line along an axis follows no face of the mesh. */
void bw_step_off_faces(const bw_model *model, const double point[3], double cell_size,
                       double moved[3]);

/* m/s, of the fastest wave and of the slowest that travels, in the whole model. */
double bw_top_speed(const bw_model *model);
double bw_least_speed(const bw_model *model, int material);

#endif
