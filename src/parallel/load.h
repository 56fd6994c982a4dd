/* What cells cost a solver, and how evenly the ranks share that. */
#ifndef BW_PARALLEL_LOAD_H
#define BW_PARALLEL_LOAD_H

#include "parallel/team.h"

enum { BW_MAX_LEVELS = 12 };

/* The ranks wait for each other on every level of local time steps, so each level must be shared
 * out evenly by itself. Levels with little work are taken together, as one tier. */
typedef struct {
    bw_global id;
    float weight; /* in any unit, for each step of level 0 */
    uint8_t level, tier;
} bw_load;

/* Collective. Sets the tiers that suit so many parts, and returns how many there are. */
int bw_form_tiers(const bw_team *team, bw_load *loads, bw_index count, int parts);

/* Collective. The sum over the levels of the busiest rank's work, over the mean work of a rank. */
double bw_imbalance(const bw_team *team, const bw_load *loads, bw_index count);

#endif
