#include "time/response.h"

#include "physics/stretch.h"

enum { FIRST_STATE = BW_MAX_TRACKS };

/* A filter reads its states and their increments, or else its states and all tracks. */
_Static_assert(2 * BW_MAX_STATES <= BW_MAX_OPERANDS && BW_FILTER_COLUMNS + 1 <= BW_MAX_OPERANDS,
               "a filter must fit in one instruction");

static void solve_at_once(const bw_timing *timing, const bw_filter *filter, bw_filter_rows *rows) {
    *rows = (bw_filter_rows){{{filter->through}}, {{0}}};
    for (int i = 0; i < filter->order; i++) {
        rows->output[0][FIRST_STATE + i] = filter->c[i];
        rows->change[i][0] = timing->step * filter->b[i];
        for (int j = 0; j <= i; j++)
            rows->change[i][FIRST_STATE + j] = timing->step * filter->a[i][j];
    }
}

bw_timing bw_instant(double step) {
    return (bw_timing){.solve = solve_at_once, .step = step};
}

bw_timing bw_impulse(double step) {
    return (bw_timing){
        .solve = solve_at_once, .step = step, .sudden = true, .commits = true, .keep = 1};
}

static int array_of(bw_signal signal, int track, int member) {
    return signal.first + track * signal.stride + member;
}

/* The arrays of a filter's columns. */
typedef struct {
    int array[BW_FILTER_COLUMNS];
} columns;

static columns columns_of(const bw_timing *timing, bw_signal input, int member, int first_state,
                          int states) {
    columns c;
    for (int k = 0; k < BW_FILTER_COLUMNS; k++)
        c.array[k] = k < input.tracks ? array_of(input, k, member) : BW_NONE;
    for (int i = 0; i < states && !timing->sudden; i++)
        c.array[FIRST_STATE + i] = first_state + i;
    return c;
}

static void add_row(bw_mixture *mixture, int out, const columns *c, double factor,
                    const double *row) {
    for (int k = 0; k < BW_FILTER_COLUMNS; k++)
        bw_add_share(mixture, out, c->array[k], factor * row[k]);
}

/* Returns the array that takes the change. */
static int commit(bw_mixture *mixture, const bw_timing *timing, int array) {
    bw_add_share(mixture, array + timing->offset, array + timing->offset, timing->keep);
    return array + timing->offset;
}

/* Adds a lead's stretched signal to a mixture, with the changes of its states. */
static void stretch(bw_builder *builder, const bw_timing *timing, const bw_lead *lead, bool inverse,
                    bw_signal input, int from, bw_signal output, int to) {
    const bw_filter filter = bw_stretch_filter(&builder->family->stretch, lead->axes, inverse);
    const columns c = columns_of(timing, input, from, lead->first_state, filter.order);
    bw_mixture mixture = {0};
    bw_filter_rows rows;
    timing->solve(timing, &filter, &rows);
    for (int track = 0; track < output.tracks; track++) {
        const int out = array_of(output, track, to);
        bw_add_share(&mixture, out, inverse ? out : BW_NONE, 1);
        if (filter.order)
            add_row(&mixture, out, &c, 1, rows.output[track]);
        else
            bw_add_share(&mixture, out, c.array[track], 1);
    }
    for (int i = 0; i < filter.order && timing->commits; i++)
        add_row(&mixture, commit(&mixture, timing, lead->first_state + i), &c, 1, rows.change[i]);
    bw_mix_shares(builder, &mixture);
}

void bw_feed_sources(bw_builder *builder, const bw_timing *timing, int half, bw_signal variables,
                     bw_signal room, int from[][BW_MAX_TERMS]) {
    const bw_paths *paths = &builder->family->paths[half];
    for (int k = 0; k < paths->source_count; k++)
        if (paths->source[k].axes)
            stretch(builder, timing, &paths->source[k], false, variables, paths->source[k].variable,
                    room, k);
    for (int track = 0; track < room.tracks; track++)
        for (int t = 0; t < builder->family->system.term_count; t++) {
            const bw_lead *lead = &paths->source[paths->source_of[t]];
            from[track][t] = lead->axes ? array_of(room, track, paths->source_of[t])
                                        : array_of(variables, track, lead->variable);
        }
}

void bw_feed_channels(bw_builder *builder, int half, const int *from, int channels) {
    int to[BW_MAX_TERMS];
    for (int t = 0; t < builder->family->system.term_count; t++)
        to[t] = channels + builder->family->paths[half].channel_of[t];
    bw_add_derivatives(builder, from, to);
}

/* One half's response, as it is being written. */
typedef struct {
    bw_builder *builder;
    const bw_timing *timing;
    const bw_modes *modes;
    bw_signal channels, rates, modal, variables;
    bool stretched[BW_STRAINS]; /* the variable's rate is in `rates`, not in its channel */
    int starts;                 /* arrays for the modes' amplitudes at the start */
} response;

static void gather_channels(response *r, const bw_paths *paths) {
    for (int k = 0; k < paths->channel_count; k++)
        r->stretched[paths->channel[k].variable] |= paths->channel[k].axes || k >= r->modes->count;
    bw_clear_arrays(r->builder, r->rates.first, r->rates.tracks * r->rates.stride);
    for (int k = 0; k < paths->channel_count; k++)
        if (r->stretched[paths->channel[k].variable])
            stretch(r->builder, r->timing, &paths->channel[k], true, r->channels, k, r->rates,
                    paths->channel[k].variable);
}

static bw_signal rate_of(const response *r, int variable) {
    return r->stretched[variable] ? r->rates : r->channels;
}

/* The place of the only entry that is not zero, or else BW_NONE. */
static int sole_entry(const double *row, int count) {
    int sole = BW_NONE, found = 0;
    for (int k = 0; k < count; k++)
        if (row[k] != 0) {
            sole = k;
            found++;
        }
    return found == 1 ? sole : BW_NONE;
}

/* A bit for each mode of the block that the given one is in, which are also those of its variables.
 */
static unsigned block_of(const bw_modes *modes, int first) {
    unsigned block = 1U << first;
    for (int pass = 0; pass < modes->count; pass++)
        for (int j = 0; j < modes->count; j++)
            for (int k = 0; k < modes->count; k++)
                if ((block >> j | block >> k) & 1 &&
                    (modes->mode[j].in[k] != 0 || modes->mode[j].out[k] != 0))
                    block |= 1U << j | 1U << k;
    return block;
}

static bool needs_start(const response *r, const bw_mode *mode) {
    return mode->rate[0] != 0 && !r->timing->sudden;
}

/* Inputs and starting amplitudes that are not simply one array. */
static void project_on_modes(const response *r, unsigned block) {
    const int count = r->modes->count;
    for (int track = -1; track < r->channels.tracks; track++) {
        bw_mixture mixture = {0};
        for (int j = 0; j < count; j++) {
            const bw_mode *mode = &r->modes->mode[j];
            const double *row = track < 0 ? mode->dual : mode->in;
            if (!(block >> j & 1) || sole_entry(row, count) != BW_NONE ||
                (track < 0 && !needs_start(r, mode)))
                continue;
            for (int k = 0; k < count; k++)
                if (row[k] != 0)
                    bw_add_share(&mixture, track < 0 ? r->starts + j : array_of(r->modal, track, j),
                                 track < 0 ? r->modes->first + k
                                           : array_of(rate_of(r, k), track, k),
                                 row[k]);
        }
        bw_mix_shares(r->builder, &mixture);
    }
}

/* Where a track of a variable, or after the last its change, is summed. The first track and the
 * change start from what was there. */
static int open_result(const response *r, bw_mixture *mixture, int track, int variable) {
    if (track == r->variables.tracks)
        return commit(mixture, r->timing, r->modes->first + variable);
    const int out = array_of(r->variables, track, variable);
    bw_add_share(mixture, out, track ? BW_NONE : r->modes->first + variable, 1);
    return out;
}

/* Finds what the amplitude gains. A mode that is alone in its block has its result written too. */
static void answer(const response *r, int j, bool alone) {
    const bw_mode *mode = &r->modes->mode[j];
    const int count = r->modes->count, last = mode->branches - 1;
    const int input = sole_entry(mode->in, count), start = sole_entry(mode->dual, count);
    const bw_filter filter = bw_mode_filter(mode);
    columns c = columns_of(r->timing, input == BW_NONE ? r->modal : rate_of(r, input),
                           input == BW_NONE ? j : input, mode->first_memory, last);
    c.array[FIRST_STATE + last] = !needs_start(r, mode) ? BW_NONE
                                  : start == BW_NONE    ? r->starts + j
                                                        : r->modes->first + start;
    bw_filter_rows rows;
    r->timing->solve(r->timing, &filter, &rows);
    rows.output[0][FIRST_STATE + last] -= 1;
    bw_mixture mixture = {0};
    const int results = r->variables.tracks + r->timing->commits;
    for (int n = 0; n < results + r->timing->commits * last; n++) {
        double *row = n < r->variables.tracks ? rows.output[n]
                                              : rows.change[n < results ? last : n - results];
        for (int k = 0; k < FIRST_STATE && input != BW_NONE; k++)
            row[k] *= mode->in[input];
        row[FIRST_STATE + last] *= start == BW_NONE ? 1 : mode->dual[start];
        const int out = n >= results ? commit(&mixture, r->timing, mode->first_memory + n - results)
                        : alone      ? open_result(r, &mixture, n, j)
                                     : array_of(r->modal, n, j);
        add_row(&mixture, out, &c, alone && n < results ? mode->out[j] : 1, row);
    }
    bw_mix_shares(r->builder, &mixture);
}

static void sum_modes(const response *r, unsigned block) {
    const int count = r->modes->count;
    for (int track = 0; track < r->variables.tracks + r->timing->commits; track++) {
        bw_mixture mixture = {0};
        for (int k = 0; k < count; k++) {
            const int out = block >> k & 1 ? open_result(r, &mixture, track, k) : BW_NONE;
            for (int j = 0; j < count && out != BW_NONE; j++)
                if (r->modes->mode[j].out[k] != 0)
                    bw_add_share(&mixture, out, array_of(r->modal, track, j),
                                 r->modes->mode[j].out[k]);
        }
        bw_mix_shares(r->builder, &mixture);
    }
}

void bw_respond(bw_builder *builder, const bw_timing *timing, int half, bw_signal channels,
                int work, bw_signal variables) {
    const bw_modes *modes = &builder->family->system.modes[half];
    const int count = modes->count;
    response r = {.builder = builder,
                  .timing = timing,
                  .modes = modes,
                  .channels = channels,
                  .starts = work,
                  .rates = {work + count, count, channels.tracks},
                  .modal = {work + count * (1 + channels.tracks), count, channels.tracks},
                  .variables = variables};
    gather_channels(&r, &builder->family->paths[half]);
    for (int first = 0; first < count; first++) {
        const unsigned block = block_of(modes, first);
        const bool alone = block == 1U << first;
        if (__builtin_ctz(block) != first)
            continue;
        project_on_modes(&r, block);
        for (int j = first; j < count; j++)
            if (block >> j & 1)
                answer(&r, j, alone);
        if (!alone)
            sum_modes(&r, block);
    }
}

void bw_send_state(bw_builder *builder) {
    const bw_family *family = builder->family;
    const bw_timing now = bw_instant(0);
    int from[2][1][BW_MAX_TERMS];
    for (int half = 0; half < 2; half++)
        bw_feed_sources(
            builder, &now, half, (bw_signal){family->system.modes[!half].first, 0, 1},
            (bw_signal){bw_new_arrays(builder, bw_stretched_sources(family, half)), 0, 1},
            from[half]);
    bw_send_terms(builder, from[BW_STRESSES][0], from[BW_VELOCITIES][0]);
}
