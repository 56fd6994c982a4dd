/* The prediction for any medium. Passes alternate between the two halves of the variables. Each
 * differentiates a few Legendre coefficients of one half, and solves all that is pointwise, exactly
 * in time, for the other. A pass gains one order, so early passes have few coefficients to give;
 * and late ones need few, since only the mean is wanted in the end. Higher ones that an earlier
 * pass found still serve the memory variables. */
#include "time/predictor.h"

#include "base/dense.h"
#include "time/response.h"

#include <math.h>
#include <string.h>

enum { K = BW_MAX_TIME_TERMS, MOST_RATES = 48 };

bw_integrator bw_integrator_for(int terms, double rate) {
    double matrix[K][K], sides[K + 1][K] = {{0}};
    for (int j = 0; j < terms; j++) {
        for (int k = 0; k < terms; k++)
            matrix[j][k] = (k > j || (j + k) % 2 == 0 ? 1 : -1) + (j == k) * rate / (2 * j + 1);
        sides[j][j] = 1.0 / (2 * j + 1);
        sides[terms][j] = j % 2 ? -1 : 1;
    }
    bw_solve_real(terms, K, *matrix, terms + 1, *sides);
    bw_integrator result = {{0}, {{0}}};
    for (int k = 0; k < terms; k++) {
        result.start[k] = sides[terms][k];
        for (int j = 0; j < terms; j++)
            result.forcing[k][j] = sides[j][k];
    }
    return result;
}

/* Few rates differ, and a gridded model writes a program for every cell. */
typedef struct {
    int terms, count;
    double rate[MOST_RATES];
    bw_integrator integrator[MOST_RATES];
} integrators;

static const bw_integrator *integrator_at(integrators *known, double rate) {
    int k = 0;
    while (k < known->count && k < MOST_RATES - 1 && known->rate[k] != rate)
        k++;
    if (k == known->count || known->rate[k] != rate) {
        known->integrator[k] = bw_integrator_for(known->terms, rate);
        known->rate[k] = rate;
        known->count = k + 1;
    }
    return &known->integrator[k];
}

static void solve_column(const bw_timing *timing, const bw_filter *filter, int column,
                         const bw_integrator *by, bw_filter_rows *rows) {
    const int terms = ((const integrators *)timing->solver)->terms;
    double state[BW_MAX_STATES][K] = {{0}};
    for (int i = 0; i < filter->order; i++) {
        const bool starts = column == BW_MAX_TRACKS + i;
        double forcing[K] = {0}, end = -starts;
        if (column < BW_MAX_TRACKS)
            forcing[column] = filter->b[i];
        for (int j = 0; j < i; j++)
            for (int k = 0; k < terms && filter->a[i][j] != 0; k++)
                forcing[k] += filter->a[i][j] * state[j][k];
        for (int k = 0; k < terms; k++) {
            state[i][k] = starts * by[i].start[k];
            for (int n = 0; n < terms; n++)
                state[i][k] += timing->step * by[i].forcing[k][n] * forcing[n];
            end += state[i][k];
        }
        rows->change[i][column] = end;
        for (int track = 0; track < BW_MAX_TRACKS; track++)
            rows->output[track][column] += filter->c[i] * state[i][track];
    }
    if (column < BW_MAX_TRACKS)
        rows->output[column][column] += filter->through;
}

/* What rounding leaves of a zero would cost as much as any other entry. */
static void clean(double row[BW_FILTER_COLUMNS]) {
    double largest = 0;
    for (int k = 0; k < BW_MAX_TRACKS; k++)
        largest = fmax(largest, fabs(row[k]));
    for (int k = 0; k < BW_MAX_TRACKS; k++)
        row[k] = fabs(row[k]) > 1e-14 * largest ? row[k] : 0;
}

static void solve_in_time(const bw_timing *timing, const bw_filter *filter, bw_filter_rows *rows) {
    bw_integrator by[BW_MAX_STATES];
    memset(rows, 0, sizeof *rows);
    for (int i = 0; i < filter->order; i++)
        by[i] = *integrator_at(timing->solver, -filter->a[i][i] * timing->step);
    for (int column = 0; column < BW_MAX_TRACKS + filter->order; column++)
        solve_column(timing, filter, column, by, rows);
    for (int track = 0; track < BW_MAX_TRACKS; track++)
        clean(rows->output[track]);
    for (int i = 0; i < filter->order; i++)
        clean(rows->change[i]);
}

typedef struct {
    bw_builder *builder;
    bw_timing timing;
    integrators known;
    int work;
    /* By half. The tracks of the first two are all that any pass has written. */
    bw_signal variables[2], channels[2], sources[2];
    int from[2][BW_MAX_TRACKS][BW_MAX_TERMS];
} predictor;

static void inject_forces(predictor *p, int track, int channels) {
    double weights[K] = {0};
    weights[track] = 1;
    for (int c = 0; c < p->builder->family->system.components; c++)
        bw_inject_source(p->builder, channels + c, c, false, weights, p->known.terms);
}

/* A moment is a stress taken away, which no memory sees. */
static void inject_moments(predictor *p, bw_signal stresses) {
    const bw_modes *modes = &p->builder->family->system.modes[BW_STRESSES];
    for (int track = 0; track < stresses.tracks + p->timing.commits; track++) {
        const bool end = track == stresses.tracks;
        double weights[K] = {p->timing.step};
        for (int k = 0; k < p->known.terms && !end; k++)
            weights[k] = p->timing.step * integrator_at(&p->known, 0)->forcing[track][k];
        for (int k = 0; k < modes->count; k++)
            bw_inject_source(p->builder,
                             (end ? modes->first : stresses.first + track * stresses.stride) + k,
                             modes->first + k, true, weights, p->known.terms);
    }
}

static void pass(predictor *p, int half, int fresh, int wanted) {
    bw_builder *builder = p->builder;
    const bw_family *family = builder->family;
    bw_signal *channels = &p->channels[half], result = p->variables[half];
    const bw_signal start = {family->system.modes[!half].first, 0, 1};
    p->sources[half].tracks = fresh;
    bw_feed_sources(builder, &p->timing, half,
                    p->variables[!half].tracks ? p->variables[!half] : start, p->sources[half],
                    p->from[half]);
    for (int track = 0; track < fresh; track++) {
        const int first = channels->first + track * channels->stride;
        bw_clear_arrays(builder, first, channels->stride);
        if (family->near_source && !track)
            bw_add_arrays(builder, channels->stride, first, first, 1,
                          family->evolved + bw_first_channel(family, half));
        bw_feed_channels(builder, half, p->from[half][track], first);
        if (half == BW_VELOCITIES)
            inject_forces(p, track, first);
    }
    channels->tracks = fresh > channels->tracks ? fresh : channels->tracks;
    result.tracks = wanted;
    bw_respond(builder, &p->timing, half, *channels, p->work, result);
    if (half == BW_STRESSES)
        inject_moments(p, result);
    p->variables[half].tracks =
        wanted > p->variables[half].tracks ? wanted : p->variables[half].tracks;
}

/* For the pass that has so many after it. An odd degree has one pass more than its order needs, to
 * start with the forces as every degree does. */
static int tracks_of_pass(int degree, int left) {
    const int rising = degree + 2 - left;
    return rising < 1 ? 1 : rising < left + 1 ? rising : left + 1;
}

void bw_predict_in_general(bw_builder *builder, double step, int degree) {
    const bw_family *family = builder->family;
    const bw_system *system = &family->system;
    const int most = (degree + 3) / 2;
    predictor p;
    p.builder = builder;
    p.timing = (bw_timing){.solve = solve_in_time, .solver = &p.known, .step = step, .keep = 1};
    p.known.terms = family->operators->reference.basis.degree + 2;
    p.known.count = 0;
    for (int half = 0; half < 2; half++) {
        const int widths[] = {system->modes[half].count, family->paths[half].channel_count,
                              bw_stretched_sources(family, half)};
        bw_signal *const signals[] = {&p.variables[half], &p.channels[half], &p.sources[half]};
        for (int k = 0; k < BW_COUNT(signals); k++)
            *signals[k] = (bw_signal){bw_new_arrays(builder, most * widths[k]), widths[k], 0};
    }
    p.work = bw_new_arrays(builder, bw_response_arrays(most));
    for (int left = degree + 1 + degree % 2; left >= 0; left--) {
        p.timing.commits = left < 2;
        pass(&p, left % 2 ? BW_VELOCITIES : BW_STRESSES, tracks_of_pass(degree, left),
             left ? tracks_of_pass(degree, left - 1) : 0);
    }
    bw_send_terms(builder, p.from[BW_STRESSES][0], p.from[BW_VELOCITIES][0]);
    bw_add_arrays(builder, family->displacements, bw_unknowns(system), bw_unknowns(system), step,
                  p.variables[BW_VELOCITIES].first);
}
