#include "time/paths.h"

#define UNUSED (~0U)

static int find_lead(bw_lead *leads, int *count, int variable, unsigned axes, int *next_state) {
    int k = 0;
    while (k < *count &&
           (leads[k].variable != variable || (leads[k].axes != axes && leads[k].axes != UNUSED)))
        k++;
    if (k == *count || leads[k].axes == UNUSED) {
        leads[k] = (bw_lead){variable, axes, *next_state};
        *next_state += __builtin_popcount(axes);
        *count += k == *count;
    }
    return k;
}

int bw_lay_paths(const bw_system *system, unsigned stretched, bool on_areas, int first,
                 bw_paths paths[2]) {
    for (int half = 0; half < 2; half++) {
        bw_paths *p = &paths[half];
        *p = (bw_paths){.channel_count = system->modes[half].count};
        for (int k = 0; k < p->channel_count; k++)
            p->channel[k] = (bw_lead){k, UNUSED, 0};
        for (int t = 0; t < system->term_count; t++) {
            const bw_term *term = &system->terms[t];
            const bool fluid = system->strain_of[term->stress] == BW_FLUID_STRAIN;
            const bool divergence = on_areas && fluid == (half == BW_STRESSES);
            const unsigned own = stretched & 1U << term->axis;
            p->source_of[t] = find_lead(p->source, &p->source_count,
                                        half == BW_VELOCITIES ? term->stress : term->velocity,
                                        divergence ? stretched - own : 0, &first);
            p->channel_of[t] = find_lead(p->channel, &p->channel_count,
                                         half == BW_VELOCITIES ? term->velocity : term->stress,
                                         divergence ? stretched : own, &first);
        }
        for (int k = 0; k < p->channel_count; k++)
            p->channel[k].axes = p->channel[k].axes == UNUSED ? 0 : p->channel[k].axes;
    }
    return first;
}
