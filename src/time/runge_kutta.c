/* Runge-Kutta schemes in Williamson's form, which stores one increment beside the state. */
#include "time/response.h"
#include "time/scheme.h"

typedef struct {
    double keep, advance, time;
} stage_facts;

static const stage_facts heun[] = {{0, 1, 0}, {-1, 0.5, 1}};

/* Carpenter and Kennedy's five stages of order four. */
static const stage_facts fourth_order[] = {
    {0, 1432997174477.0 / 9575080441755, 0},
    {-567301805773.0 / 1357537059087, 5161836677717.0 / 13612068292357,
     1432997174477.0 / 9575080441755},
    {-2404267990393.0 / 2016746695238, 1720146321549.0 / 2090206949498,
     2526269341429.0 / 6820363962896},
    {-3550918686646.0 / 2091501179385, 3134564353537.0 / 4481467310338,
     2006345519317.0 / 3224310063776},
    {-1275806237668.0 / 842570457699, 2277821191437.0 / 14882151754819,
     2802321613138.0 / 2924317926251}};

static void build_after(bw_builder *builder, stage_facts stage, double step) {
    const bw_family *family = builder->family;
    const bw_system *system = &family->system;
    const int rates = bw_new_arrays(builder, bw_first_channel(family, 2));
    const int work = bw_new_arrays(builder, bw_response_arrays(1)), increments = family->evolved;
    bw_timing timing = bw_instant(step);
    timing.commits = true;
    timing.offset = increments;
    timing.keep = stage.keep;
    bw_receive_fluxes(builder, rates, (bw_memory_update){true, stage.keep, step, stage.advance});
    for (int half = 0; half < 2; half++) {
        const int channels = rates + bw_first_channel(family, half);
        int from[1][BW_MAX_TERMS];
        bw_feed_sources(
            builder, &timing, half, (bw_signal){system->modes[!half].first, 0, 1},
            (bw_signal){bw_new_arrays(builder, bw_stretched_sources(family, half)), 0, 1}, from);
        bw_feed_channels(builder, half, from[0], channels);
        for (int c = 0; c < system->components && half == BW_VELOCITIES; c++)
            bw_inject_source(builder, channels + c, c, false, (double[]){1}, 1);
        bw_respond(builder, &timing, half, (bw_signal){channels, 0, 1}, work, (bw_signal){0, 0, 0});
    }
    for (int k = system->velocities; k < bw_variables(system); k++)
        bw_inject_source(builder, increments + k, k, true, &step, 1);
    for (int c = 0; c < family->displacements; c++) {
        const int increment = increments + bw_unknowns(system) + c;
        bw_mix_arrays(builder, 2, (int[]){increment, c}, 1, &increment,
                      (double[][BW_MAX_OPERANDS]){{stage.keep, step}});
    }
    bw_add_arrays(builder, family->evolved, 0, 0, stage.advance, increments);
}

static bw_status build(bw_context *context, const bw_time_kernel *kernel, const stage_facts *stages,
                       int count, double step, bw_family *family) {
    for (int s = 0; s < count; s++) {
        bw_builder builder = bw_start_program(context, kernel, family, &family->stages[s].before);
        bw_send_state(&builder);
        builder = bw_start_program(context, kernel, family, &family->stages[s].after);
        build_after(&builder, stages[s], step);
    }
    return context->status;
}

static bw_status build_heun(bw_context *context, const bw_time_kernel *kernel, double step,
                            bw_family *family) {
    return build(context, kernel, heun, BW_COUNT(heun), step, family);
}

static bw_status build_rk4(bw_context *context, const bw_time_kernel *kernel, double step,
                           bw_family *family) {
    return build(context, kernel, fourth_order, BW_COUNT(fourth_order), step, family);
}

static void expand_heun(const bw_wavelet *wavelet, int degree, int stage, double t, double step,
                        bw_injection *terms) {
    (void)degree;
    terms->value[0] = bw_wavelet_value(wavelet, t + heun[stage].time * step, terms->slope);
}

static void expand_rk4(const bw_wavelet *wavelet, int degree, int stage, double t, double step,
                       bw_injection *terms) {
    (void)degree;
    terms->value[0] = bw_wavelet_value(wavelet, t + fourth_order[stage].time * step, terms->slope);
}

/* The drag limits are where the regions of stability end on the negative real axis. */
const bw_time_scheme bw_heun_scheme = {"Heun's scheme", BW_COUNT(heun), true, false, 2,
                                       build_heun,      expand_heun};
const bw_time_scheme bw_rk4_scheme = {
    "fourth-order Runge-Kutta", BW_COUNT(fourth_order), true, false, 4.65, build_rk4, expand_rk4};
