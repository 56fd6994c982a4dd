/* A linear response with memory, from an input u(t) to an output y(t):
 *
 *     x_t = a x + b u,     y = c . x + through u.
 *
 * `a` is lower triangular, so each state follows from those before it. */
#ifndef BW_PHYSICS_FILTER_H
#define BW_PHYSICS_FILTER_H

enum { BW_MAX_STATES = 8 };

typedef struct {
    int order;
    double a[BW_MAX_STATES][BW_MAX_STATES], b[BW_MAX_STATES], c[BW_MAX_STATES], through;
} bw_filter;

/* Multiplies the response by 1 + gain / (s + rate). */
static inline void bw_chain_filter(bw_filter *filter, double gain, double rate) {
    const int k = filter->order++;
    for (int j = 0; j < k; j++)
        filter->a[k][j] = filter->c[j];
    filter->a[k][k] = -rate;
    filter->b[k] = filter->through;
    filter->c[k] = gain;
}

#endif
