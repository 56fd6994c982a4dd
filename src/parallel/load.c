#include "parallel/load.h"

/* A tier with less would cost more in cut faces than it saves in waiting. */
enum { LEAST_CELLS_IN_A_PART = 16 };
#define LEAST_SHARE 0.03

int bw_form_tiers(const bw_team *team, bw_load *loads, bw_index count, int parts) {
    enum { WORK, CELLS };
    double sums[2][BW_MAX_LEVELS] = {{0}}, total = 0, work = 0, cells = 0;
    int tier_of[BW_MAX_LEVELS], tiers = 0;
    for (const bw_load *load = loads; load < loads + count; load++) {
        sums[WORK][load->level] += load->weight;
        sums[CELLS][load->level]++;
    }
    bw_sum(team, *sums, 2 * (size_t)BW_MAX_LEVELS);
    for (int level = 0; level < BW_MAX_LEVELS; level++)
        total += sums[WORK][level];
    for (int level = 0; level < BW_MAX_LEVELS; level++) {
        tier_of[level] = tiers;
        work += sums[WORK][level];
        cells += sums[CELLS][level];
        if (work >= LEAST_SHARE * total && cells >= (double)LEAST_CELLS_IN_A_PART * parts) {
            tiers++;
            work = cells = 0;
        }
    }
    tiers = tiers ? tiers : 1;
    for (bw_load *load = loads; load < loads + count; load++)
        load->tier = (uint8_t)(tier_of[load->level] < tiers ? tier_of[load->level] : tiers - 1);
    return tiers;
}

double bw_imbalance(const bw_team *team, const bw_load *loads, bw_index count) {
    double work[BW_MAX_LEVELS] = {0}, own = 0, longest = 0;
    for (const bw_load *load = loads; load < loads + count; load++) {
        work[load->level] += load->weight;
        own += load->weight;
    }
    bw_max(team, work, BW_MAX_LEVELS);
    for (int level = 0; level < BW_MAX_LEVELS; level++)
        longest += work[level];
    return longest * team->size / bw_sum_of(team, own);
}
