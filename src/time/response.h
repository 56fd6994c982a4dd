/* Writes the pointwise parts of a program, for any medium: the stretches of a layer, and the modes
 * with their memory. A scheme says only how it takes a filter through time. */
#ifndef BW_TIME_RESPONSE_H
#define BW_TIME_RESPONSE_H

#include "time/builder.h"

enum { BW_MAX_TRACKS = 5, BW_FILTER_COLUMNS = BW_MAX_TRACKS + BW_MAX_STATES };

/* A signal has a few tracks, such as its Legendre coefficients over the step. The columns are the
 * input's tracks, and from BW_MAX_TRACKS on the states at the start. */
typedef struct {
    double output[BW_MAX_TRACKS][BW_FILTER_COLUMNS];
    double change[BW_MAX_STATES][BW_FILTER_COLUMNS]; /* of each state */
} bw_filter_rows;

typedef struct bw_timing {
    void (*solve)(const struct bw_timing *timing, const bw_filter *filter, bw_filter_rows *rows);
    void *solver;
    double step;
    bool sudden; /* the states play no part */
    /* If so, array + offset becomes `keep` times itself plus the array's change. */
    bool commits;
    int offset;
    double keep;
} bw_timing;

/* The values and rates of an instant; a change is the step times the rate. */
bw_timing bw_instant(double step);

/* An input that strikes at once, with the step times its size. */
bw_timing bw_impulse(double step);

/* Sets of arrays, one for each track. */
typedef struct {
    int first, stride, tracks;
} bw_signal;

/* Applies the stretches to the variables of the other half, in `tracks` sets of arrays from `room`
 * on. Says which array each term differentiates. */
void bw_feed_sources(bw_builder *builder, const bw_timing *timing, int half, bw_signal variables,
                     bw_signal room, int from[][BW_MAX_TERMS]);

/* Adds the derivatives of those to one set of channels. */
void bw_feed_channels(bw_builder *builder, int half, const int *from, int channels);

/* From the channels, which it leaves as they are, to the tracks of the half's variables. `work`
 * names bw_response_arrays arrays. */
void bw_respond(bw_builder *builder, const bw_timing *timing, int half, bw_signal channels,
                int work, bw_signal variables);

static inline int bw_response_arrays(int tracks) {
    return (2 * tracks + 2) * BW_STRAINS;
}

/* Sends the traces of the state as it is. */
void bw_send_state(bw_builder *builder);

#endif
