/* The prediction for a lean family, whose stiffness has no memory.
 *
 * Within a cell the velocities then obey mass v_t + drag v = force(s_0) + (integral of) A v, where
 * A is force(stiffness strain(.)). The left side is solved exactly in the Legendre polynomials of
 * the step, so any drag is implicit. The right side is iterated. A round applies A to a few
 * "tracks", which are moments of v in time, and gains two orders. A round takes the low moments, or
 * those that the results depend on if they are fewer: without drag there are two. */
#include "time/predictor.h"

#include <math.h>
#include <string.h>

enum { K = BW_MAX_TIME_TERMS, MOST_TRACKS = 6 };

/* Orthonormal, so that each is both the moment taken and the shape in time that it stands for. */
typedef struct {
    int count;
    double moment[MOST_TRACKS][K];
} tracks;

typedef struct {
    bw_builder *builder;
    int degree, terms;
    double step;
    bw_integrator free, dragged;
    int first_force, first_track; /* arrays: force(s_0), and a set of velocities for each track */
} predictor;

static double dot(const double *a, const double *b) {
    double sum = 0;
    for (int k = 0; k < K; k++)
        sum += a[k] * b[k];
    return sum;
}

/* What a moment of y is, as a moment of its forcing. */
static void pull_back(const bw_integrator *by, const double *moment, double *result) {
    for (int j = 0; j < K; j++) {
        result[j] = 0;
        for (int k = 0; k < K; k++)
            result[j] += moment[k] * by->forcing[k][j];
    }
}

/* Adds what is new in a moment, unless that is lost in rounding. */
static void add_track(tracks *set, const double *moment, double rounding) {
    double *rest = memcpy(set->moment[set->count], moment, sizeof *set->moment);
    for (int pass = 0; pass < 2 * set->count; pass++) {
        const double *old = set->moment[pass % set->count], share = dot(rest, old);
        for (int k = 0; k < K; k++)
            rest[k] -= share * old[k];
    }
    const double size = sqrt(dot(rest, rest));
    if (!(size > rounding * sqrt(dot(moment, moment))))
        return;
    for (int k = 0; k < K; k++)
        rest[k] /= size;
    set->count++;
}

static const double mean[K] = {1};

/* The last round's tracks give the mean stress, and through it the mean of each kind of velocity;
 * the velocities at the step's end follow from those. An earlier round's give the next one's. */
static tracks tracks_of_round(const predictor *p, int round) {
    const int degree = p->degree;
    const bool last = round == (degree - 1) / 2;
    const tracks served = last ? (tracks){1, {{1}}} : tracks_of_round(p, round + 1);
    tracks low = {.count = 2 - degree % 2 + 2 * round}, needed = {0};
    /* What a track adds is of third order in the step, so this share of it is lost in rounding. */
    const double rounding = p->builder->kernel->real_size == sizeof(float) ? 1e-5 : 1e-13;
    const bw_integrator *const kinds[] = {&p->free, &p->dragged};
    double of_force[K], moment[K];
    pull_back(&p->free, mean, moment);
    if (last)
        add_track(&needed, moment, rounding);
    for (int k = 0; k < BW_COUNT(kinds) * served.count && needed.count <= low.count; k++) {
        pull_back(kinds[k / served.count], served.moment[k % served.count], of_force);
        pull_back(&p->free, of_force, moment);
        add_track(&needed, moment, rounding);
    }
    if (needed.count < low.count + last)
        return needed;
    for (int i = 0; i < low.count; i++)
        low.moment[i][i] = 1;
    return low;
}

static int track_array(const predictor *p, int track) {
    return p->first_track + track * p->builder->family->system.velocities;
}

/* A moment of one group's velocity: its row on the initial velocities, the first forces and the
 * tracks' forces, and its weights on a force source. */
static void moment_of_velocity(const predictor *p, const tracks *known, const double *moment,
                               int group, double *row, double *source) {
    const bw_system *system = &p->builder->family->system;
    const int groups = system->groups;
    memset(row, 0, BW_MAX_OPERANDS * sizeof *row);
    memset(source, 0, K * sizeof *source);
    for (int dragged = 0; dragged < groups; dragged++) {
        const bw_integrator *by = dragged ? &p->dragged : &p->free;
        double of_force[K], of_track[K];
        pull_back(by, moment, of_force);
        pull_back(&p->free, of_force, of_track);
        for (int h = 0; h < groups; h++) {
            const double share =
                dragged ? system->relaxing[group][h] : (group == h) - system->relaxing[group][h];
            row[h] += share * dot(moment, by->start);
            for (int g = 0; g < groups; g++) {
                const double gain = share * system->inverse_mass[h][g] * p->step;
                row[groups + g] += gain * of_force[0];
                for (int i = 0; i < known->count; i++)
                    row[(2 + i) * groups + g] += gain * p->step * dot(of_track, known->moment[i]);
                for (int k = 0; k < K && g == 0; k++)
                    source[k] += gain * of_force[k];
            }
        }
    }
}

/* Puts each wanted moment of the velocities in the set of arrays that `targets` names. */
static void solve_in_time(predictor *p, const tracks *known, const tracks *wanted,
                          const int *targets) {
    const bw_system *system = &p->builder->family->system;
    const int groups = system->groups, outs = wanted->count * groups;
    double rows[2 * MOST_TRACKS][BW_MAX_OPERANDS], sources[2 * MOST_TRACKS][K];
    for (int o = 0; o < outs; o++)
        moment_of_velocity(p, known, wanted->moment[o / groups], o % groups, rows[o], sources[o]);
    for (int c = 0; c < system->components; c++) {
        int in[BW_MAX_OPERANDS], out[BW_MAX_OPERANDS];
        for (int i = 0; i < (2 + known->count) * groups; i++) {
            const int set = i / groups;
            in[i] = (set == 0   ? 0
                     : set == 1 ? p->first_force
                                : track_array(p, set - 2)) +
                    i % groups * system->components + c;
        }
        for (int o = 0; o < outs; o++)
            out[o] = targets[o / groups] + o % groups * system->components + c;
        bw_mix_arrays(p->builder, (2 + known->count) * groups, in, outs, out, rows);
        for (int o = 0; o < outs; o++)
            bw_inject_source(p->builder, out[o], c, false, sources[o], p->terms);
    }
}

/* Replaces a track's velocities by their forces, and leaves the stress rate in `stresses`. */
static void push_track(predictor *p, const tracks *set, int track, int stresses) {
    const bw_system *system = &p->builder->family->system;
    const bw_family *family = p->builder->family;
    const bw_stress_terms terms = {
        .base = BW_NONE,
        .strains = family->near_source ? family->evolved + system->velocities : BW_NONE,
        .factor = 1,
        .share = set->moment[track][0]};
    bw_set_stress(p->builder, track_array(p, track), terms, stresses);
    for (int k = 0; k < system->stresses; k++)
        bw_inject_source(p->builder, stresses + k, system->velocities + k, true, set->moment[track],
                         p->terms);
    bw_clear_arrays(p->builder, track_array(p, track), system->velocities);
    bw_add_force(p->builder, stresses, track_array(p, track));
}

/* The last round, which also finds the mean stress. It goes backwards, since as a rule only the
 * first track adds to that, which can then be done in place. */
static int finish_rounds(predictor *p, const tracks *set, int stresses) {
    const bw_system *system = &p->builder->family->system;
    double of_rate[K];
    pull_back(&p->free, mean, of_rate);
    int sum = system->velocities;
    for (int track = set->count; track-- > 0;) {
        const double share = dot(of_rate, set->moment[track]);
        push_track(p, set, track, stresses);
        if (track && fabs(share) < 1e-12)
            continue;
        const int target = track ? bw_new_arrays(p->builder, system->stresses) : stresses;
        bw_add_arrays(p->builder, system->stresses, target, sum, p->step * share, stresses);
        sum = target;
    }
    return sum;
}

static void build_predictor(predictor *p) {
    bw_builder *builder = p->builder;
    const bw_family *family = builder->family;
    const bw_system *system = &family->system;
    const int last = (p->degree - 1) / 2, variables = bw_variables(system);
    const int stresses = bw_new_arrays(builder, system->stresses);
    int targets[MOST_TRACKS], most = 0;
    for (int round = 0; round <= last; round++)
        most = tracks_of_round(p, round).count > most ? tracks_of_round(p, round).count : most;
    p->first_force = bw_new_arrays(builder, system->velocities);
    p->first_track = bw_new_arrays(builder, most * system->velocities);
    for (int track = 0; track < MOST_TRACKS; track++)
        targets[track] = track_array(p, track);

    if (family->near_source)
        bw_add_arrays(builder, system->velocities, p->first_force, p->first_force, 1,
                      family->evolved);
    bw_add_force(builder, system->velocities, p->first_force);
    tracks known = {0}, results = {2, {{1}}};
    for (int round = 0; round <= last; round++) {
        const tracks wanted = tracks_of_round(p, round);
        solve_in_time(p, &known, &wanted, targets);
        known = wanted;
        for (int track = 0; track < known.count && round < last; track++)
            push_track(p, &known, track, stresses);
    }
    const int mean_stress = finish_rounds(p, &known, stresses), mean_velocity = p->first_force;
    for (int k = 0; k < p->terms; k++)
        results.moment[1][k] = 1; /* the value at the end */
    solve_in_time(p, &known, &results, (int[]){mean_velocity, 0});
    bw_send_traces(builder, mean_velocity, mean_stress);

    const bw_stress_terms gain = {
        .base = system->velocities, .strains = BW_NONE, .work = stresses, .factor = p->step};
    bw_set_stress(builder, mean_velocity, gain, system->velocities);
    for (int k = system->velocities; k < variables; k++)
        bw_inject_source(builder, k, k, true, &p->step, 1);
    bw_add_arrays(builder, family->displacements, variables, variables, p->step, mean_velocity);
}

void bw_predict_leanly(bw_builder *builder, double step, int degree) {
    const int terms = builder->family->operators->reference.basis.degree + 2;
    build_predictor(&(predictor){
        .builder = builder,
        .degree = degree,
        .terms = terms,
        .step = step,
        .free = bw_integrator_for(terms, 0),
        .dragged = bw_integrator_for(terms, builder->family->system.relaxation * step)});
}
