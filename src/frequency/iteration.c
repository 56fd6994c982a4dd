#include "frequency/iteration.h"

#include "base/memory.h"
#include "base/system.h"

#include <math.h>
#include <string.h>

/* A stall is as many sweeps as before, and this many more, without halving the residual. */
enum { VECTORS = 5, STALL = 400 };

static size_t sent_bytes(const bw_sweeper *sweeper, const bw_solver_choice *choice) {
    const bw_schedule *schedule = &sweeper->schedule;
    const size_t sides =
        (size_t)schedule->batch_count * (size_t)(schedule->options.lanes * schedule->faces);
    return choice->accelerated ? 0 : sides * schedule->options.record_size;
}

size_t bw_iteration_bytes(const bw_sweeper *sweeper, const bw_solver_choice *choice) {
    return VECTORS * bw_vector_bytes(sweeper) + sent_bytes(sweeper, choice);
}

/* A sweep carries news about two cells, and the slowest frequencies need some crossings of the
 * mesh. The bound is generous, since a failure costs the whole run. */
static bw_index sweep_limit(const bw_model *model, const bw_solver_choice *choice) {
    const bw_mesh_summary *whole = &model->mesh.whole;
    const double width = pow(whole->volume / (double)whole->cells, 1.0 / whole->dimension);
    double across = 0;
    for (int i = 0; i < whole->dimension; i++)
        across += (whole->max[i] - whole->min[i]) / width;
    return (bw_index)fmin(1e9, (choice->accelerated ? 1 : 10) * (20000 + 100 * across));
}

bw_status bw_iteration_create(bw_taps *taps, const bw_solver_choice *choice,
                              bw_iteration *iteration) {
    const bw_sweeper *sweeper = taps->sweeper;
    bw_context *context = sweeper->model->team->context;
    *iteration = (bw_iteration){.taps = taps, .choice = choice, .max_sweeps = choice->max_sweeps};
    /* In a layer a sweep amplifies some modes, and its powers would put those all round zero. */
    iteration->sweeps_per_pass = bw_has_layers(sweeper->model) ? 1 : BW_SWEEPS_PER_PASS;
    if (!choice->max_sweeps)
        iteration->max_sweeps = sweep_limit(sweeper->model, choice);
    bw_krylov *state = &iteration->state;
    void **vectors[VECTORS] = {&state->x, &state->r, &state->p, &state->v, &state->t};
    for (int k = 0; k < VECTORS; k++)
        *vectors[k] = bw_allocate(context, bw_vector_bytes(sweeper), 1);
    state->shadow = bw_allocate(context, BW_SHADOW_SIZE, sweeper->kernel->number_size);
    iteration->sent = bw_allocate(context, sent_bytes(sweeper, choice), 1);
    return context->status;
}

/* A pass, with the Krylov steps that surround it. */
typedef struct {
    bw_iteration *iteration;
    bw_krylov_step opening; /* its closing step is the next one */
} pass;

static void take_step(const pass *p, bw_krylov_step step, bw_span records) {
    const bw_sweeper *sweeper = p->iteration->taps->sweeper;
    const size_t width = (size_t)bw_face_width(sweeper->kinds.layout);
    sweeper->kernel->step(&p->iteration->state, step, (size_t)records.first * width,
                          (size_t)records.end * width);
}

static void open_records(void *user, bw_span records) {
    take_step(user, ((pass *)user)->opening, records);
}

static void close_records(void *user, bw_span records) {
    take_step(user, ((pass *)user)->opening + 1, records);
}

static void inject(void *user, bw_span places, void *values) {
    bw_inject(((pass *)user)->iteration->taps, places, values);
}

static void inject_and_relax(void *user, bw_span places, void *values) {
    const bw_iteration *iteration = ((pass *)user)->iteration;
    const bw_sweeper *sweeper = iteration->taps->sweeper;
    bw_inject(iteration->taps, places, values);
    const size_t first = (size_t)places.first * (size_t)sweeper->schedule.faces;
    const size_t end = (size_t)places.end * (size_t)sweeper->schedule.faces;
    sweeper->kernel->relax(bw_face_width(sweeper->kinds.layout), iteration->choice->relaxation,
                           sweeper->schedule.records + first, end - first,
                           (char *)iteration->sent + first * sweeper->schedule.options.record_size,
                           values);
}

/* Leaves the closing step's sums, over all ranks, in the state. */
static void sweep_pass(bw_iteration *iteration, bw_krylov_step opening, bw_convergence *progress) {
    bw_krylov *state = &iteration->state;
    pass p = {iteration, opening};
    const bool residual = opening == BW_OPEN_RESIDUAL;
    void *values = residual ? state->r : opening == BW_OPEN_DIRECTION ? state->v : state->t;
    memset(state->sums, 0, sizeof state->sums);
    for (int k = 0; k < iteration->sweeps_per_pass; k++)
        bw_sweep(
            iteration->taps->sweeper, values,
            &(bw_sweep_hooks){.user = &p,
                              .open = k == 0 ? open_records : NULL,
                              .close = k == iteration->sweeps_per_pass - 1 ? close_records : NULL,
                              .after = residual ? inject : NULL});
    bw_sum(iteration->taps->sweeper->model->team, (double *)state->sums, 2 * (size_t)BW_MOST_SUMS);
    progress->sweeps += iteration->sweeps_per_pass;
    if (iteration->heartbeat)
        iteration->heartbeat(iteration->user, *progress);
}

/* Applies the pending update to x, and computes its residual afresh. */
static double true_residual(bw_iteration *iteration, bw_convergence *progress) {
    sweep_pass(iteration, BW_OPEN_RESIDUAL, progress);
    iteration->state.alpha = iteration->state.beta = iteration->state.omega = 0;
    return sqrt(creal(iteration->state.sums[1]));
}

/* Random signs. The first residual, the usual choice, is confined to the sources' few cells. */
static void draw_shadow(bw_iteration *iteration, uint64_t seed) {
    const bw_sweeper *sweeper = iteration->taps->sweeper;
    seed = bw_mix(seed) + (uint64_t)sweeper->model->team->rank * BW_SHADOW_SIZE;
    for (size_t k = 0; k < BW_SHADOW_SIZE; k++) {
        const double complex both_lanes =
            (1 + I) * ((double)(bw_mix(seed + k) >> 11) * 0x1p-52 - 1);
        sweeper->kernel->put(iteration->state.shadow, k, 1, &both_lanes);
    }
}

static bool is_usable(double complex z) {
    return isfinite(cabs(z)) && cabs(z) < 1e30;
}

/* BiCGStab from the residual in r, until its own estimate is under `goal` or it breaks down or
 * stalls. */
static void accelerate(bw_iteration *iteration, double first, double goal,
                       bw_convergence *progress) {
    bw_krylov *state = &iteration->state;
    double complex rho = state->sums[0];
    bw_convergence best = *progress;
    while (bw_may_continue(iteration, *progress) && progress->sweeps < 2 * best.sweeps + STALL) {
        sweep_pass(iteration, BW_OPEN_DIRECTION, progress);
        state->alpha = rho / state->sums[0];
        state->omega = 0;
        if (!is_usable(state->alpha)) {
            state->alpha = 0;
            return;
        }
        sweep_pass(iteration, BW_OPEN_HALF_STEP, progress);
        const double ss = creal(state->sums[2]), tt = creal(state->sums[4]);
        const double complex ts = state->sums[3];
        state->omega = tt > 0 ? ts / tt : 0;
        const double square = ss - creal(conj(state->omega) * ts);
        progress->residual = sqrt(fmax(square, 0)) / first;
        best = progress->residual < best.residual / 2 ? *progress : best;
        const double complex next = state->sums[0] - state->omega * state->sums[1];
        state->beta = next / rho * (state->alpha / state->omega);
        rho = next;
        if (progress->residual <= goal || !is_usable(state->beta) || rho == 0)
            return;
    }
}

/* The published iteration: each cell blends what it sends with what it sent. It goes on for half
 * the sweeps that the rate so far predicts, since measuring the residual costs a pass. */
static void relax(bw_iteration *iteration, bw_convergence *progress) {
    const double done = progress->sweeps, goal = iteration->choice->tolerance;
    const double predicted = done * log(goal / progress->residual) / log(progress->residual);
    const double room = iteration->max_sweeps - done - iteration->sweeps_per_pass;
    const double wanted = predicted > 0 ? fmin(predicted / 2 + 4, done + 20) : done + 20;
    pass p = {.iteration = iteration};
    for (int left = (int)fmin(wanted, room); left > 0; left--, progress->sweeps++)
        bw_sweep(iteration->taps->sweeper, iteration->state.x,
                 &(bw_sweep_hooks){.user = &p, .after = inject_and_relax});
}

bw_convergence bw_iterate(bw_iteration *iteration) {
    const bw_sweeper *sweeper = iteration->taps->sweeper;
    const bw_solver_choice *choice = iteration->choice;
    const uint64_t mode = bw_flush_subnormals();
    bw_convergence progress = {0, 1};
    memset(iteration->state.x, 0, bw_vector_bytes(sweeper));
    memset(iteration->sent, 0, sent_bytes(sweeper, choice));
    draw_shadow(iteration, 0);
    const double first = true_residual(iteration, &progress);
    progress.residual = first == 0 ? 0 : isfinite(first) ? 1 : NAN;
    double best = 1;
    for (int fruitless = 0; progress.residual > choice->tolerance && progress.residual < 1e10 &&
                            bw_may_continue(iteration, progress) && fruitless < 8;) {
        if (choice->accelerated)
            accelerate(iteration, first, 0.9 * choice->tolerance, &progress);
        else
            relax(iteration, &progress);
        draw_shadow(iteration, (uint64_t)progress.sweeps);
        progress.residual = true_residual(iteration, &progress) / first;
        fruitless = choice->accelerated && progress.residual > 0.9 * best ? fruitless + 1 : 0;
        best = fmin(best, progress.residual);
    }
    bw_restore_subnormals(mode);
    return progress;
}
