#include "frequency/iteration.h"

#include "base/memory.h"
#include "base/system.h"

#include <math.h>
#include <string.h>

/* A stall is as many sweeps as before, and this many more, without halving the residual. */
enum { STALL = 400 };

static size_t sent_bytes(const bw_sweeper *sweeper) {
    const bw_schedule *schedule = &sweeper->schedule;
    const size_t sides =
        (size_t)schedule->batch_count * (size_t)(schedule->options.lanes * schedule->faces);
    return sweeper->model->input->solver.accelerated ? 0 : sides * schedule->options.record_size;
}

static int count_histories(const bw_sweeper *sweeper, int shots, int depth) {
    return depth > 1 ? sweeper->model->input->shot_count : shots;
}

size_t bw_iteration_bytes(const bw_sweeper *sweeper, int shots, int depth) {
    const size_t solutions = (size_t)depth * (size_t)count_histories(sweeper, shots, depth);
    return ((BW_KRYLOV_VECTORS - 1) * (size_t)shots + solutions) * bw_vector_bytes(sweeper) +
           sent_bytes(sweeper);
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

bw_status bw_iteration_create(bw_sweeper *sweeper, bw_taps *taps, int depth,
                              bw_iteration *iteration) {
    const bw_solver_choice *choice = &sweeper->model->input->solver;
    bw_context *context = sweeper->model->team->context;
    *iteration = (bw_iteration){
        .sweeper = sweeper, .taps = taps, .choice = choice, .max_sweeps = choice->max_sweeps};
    /* In a layer a sweep amplifies some modes, and its powers would put those all round zero. */
    iteration->sweeps_per_pass = bw_has_layers(sweeper->model) ? 1 : BW_SWEEPS_PER_PASS;
    if (!choice->max_sweeps)
        iteration->max_sweeps = sweep_limit(sweeper->model, choice);
    for (int n = 0; n < sweeper->most_shots; n++) {
        bw_krylov *state = &iteration->trials[n].state;
        void **vectors[] = {&state->r, &state->p, &state->v, &state->t};
        for (int k = 0; k < BW_COUNT(vectors); k++)
            *vectors[k] = bw_allocate(context, bw_vector_bytes(sweeper), 1);
        state->shadow = bw_allocate(context, BW_SHADOW_SIZE, sweeper->kernel->number_size);
    }
    const int histories = count_histories(sweeper, sweeper->most_shots, depth);
    BW_NEW(context, iteration->histories, histories);
    for (int n = 0; n < histories; n++)
        BW_TRY(bw_history_create(sweeper, depth, &iteration->histories[n]));
    BW_NEW(context, iteration->partial_sums, sweeper->schedule.options.threads);
    iteration->sent = bw_allocate(context, sent_bytes(sweeper), 1);
    return context->status;
}

/* The trials that are swept together, and the vector of each. */
typedef struct {
    const bw_iteration *iteration;
    int count;
    bw_trial *trials[BW_MOST_SHOTS];
    void *values[BW_MOST_SHOTS];
} pass;

static void take_steps(const pass *p, int thread, bool closing, bw_span records) {
    const bw_sweeper *sweeper = p->iteration->sweeper;
    const size_t width = (size_t)bw_face_width(sweeper->kinds.layout);
    for (int k = 0; k < p->count; k++)
        sweeper->kernel->step(&p->trials[k]->state, p->trials[k]->opening + closing,
                              (size_t)records.first * width, (size_t)records.end * width,
                              p->iteration->partial_sums[thread][k]);
}

static void open_records(void *user, int thread, bw_span records) {
    take_steps(user, thread, false, records);
}

static void close_records(void *user, int thread, bw_span records) {
    take_steps(user, thread, true, records);
}

/* Adds the sources' part to what the cells have just sent, unless BiCGStab wants the sweep alone.
 */
static void inject(void *user, int thread, bw_span places) {
    const pass *p = user;
    const bw_sweeper *sweeper = p->iteration->sweeper;
    const bw_taps *taps = p->iteration->taps;
    double complex sent[BW_MAX_UNKNOWNS], more[BW_MAX_UNKNOWNS];
    (void)thread;
    for (int k = 0; k < p->count; k++) {
        if (p->trials[k]->opening != BW_OPEN_RESIDUAL)
            continue;
        for (const bw_tap *tap = bw_tap_from(taps, places.first),
                          *end = bw_tap_from(taps, places.end);
             tap < end; tap++) {
            if (!bw_radiate(taps, tap, p->trials[k]->shot, more))
                continue;
            bw_get_cell(sweeper, p->values[k], tap->place, sent);
            for (int j = 0; j < bw_cell_width(sweeper->kinds.layout); j++)
                sent[j] += bw_crossing_sign(sweeper->kinds.layout, j) * more[j];
            bw_put_cell(sweeper, p->values[k], tap->place, sent);
        }
    }
}

static void inject_and_relax(void *user, int thread, bw_span places) {
    const pass *p = user;
    const bw_sweeper *sweeper = p->iteration->sweeper;
    inject(user, thread, places);
    const size_t first = (size_t)places.first * (size_t)sweeper->schedule.faces;
    const size_t end = (size_t)places.end * (size_t)sweeper->schedule.faces;
    sweeper->kernel->relax(
        bw_face_width(sweeper->kinds.layout), p->iteration->choice->relaxation,
        sweeper->schedule.records + first, end - first, bw_sink_of(thread),
        (char *)p->iteration->sent + first * sweeper->schedule.options.record_size, p->values[0]);
}

static void list_vectors(const bw_trial *trial, bw_sweep_hooks *hooks) {
    const bw_krylov *s = &trial->state;
    /* The closing step takes the first two. */
    void *const direction[] = {s->v, s->p, s->r, s->t, s->x}, *const half[] = {s->t, s->r, s->v};
    if (trial->opening == BW_OPEN_RESIDUAL || !(hooks->open || hooks->close))
        return;
    const bool whole = trial->opening == BW_OPEN_DIRECTION;
    hooks->vector_count = !hooks->open ? 2 : whole ? BW_COUNT(direction) : BW_COUNT(half);
    memcpy(hooks->vectors, whole ? direction : half, (size_t)hooks->vector_count * sizeof(void *));
}

/* Leaves the closing steps' sums, over all ranks, in the trials. */
static void sweep_pass(pass *p) {
    const bw_iteration *iteration = p->iteration;
    const int threads = iteration->sweeper->schedule.options.threads;
    double complex sums[BW_MOST_SHOTS][BW_MOST_SUMS] = {{0}};
    memset(iteration->partial_sums, 0, (size_t)threads * sizeof sums);
    for (int k = 0; k < p->count; k++) {
        bw_krylov *state = &p->trials[k]->state;
        const bw_krylov_step opening = p->trials[k]->opening;
        p->values[k] = opening == BW_OPEN_RESIDUAL    ? state->r
                       : opening == BW_OPEN_DIRECTION ? state->v
                                                      : state->t;
    }
    for (int n = 0; n < iteration->sweeps_per_pass; n++) {
        bw_sweep_hooks hooks = {.user = p,
                                .open = n == 0 ? open_records : NULL,
                                .close = n == iteration->sweeps_per_pass - 1 ? close_records : NULL,
                                .after = inject};
        list_vectors(p->trials[0], &hooks);
        bw_sweep(iteration->sweeper, p->count, p->values, &hooks);
    }
    for (int thread = 0; thread < threads; thread++)
        for (int k = 0; k < p->count * BW_MOST_SUMS; k++)
            sums[k / BW_MOST_SUMS][k % BW_MOST_SUMS] +=
                iteration->partial_sums[thread][k / BW_MOST_SUMS][k % BW_MOST_SUMS];
    bw_sum(iteration->sweeper->model->team, (double *)sums, 2 * (size_t)(p->count * BW_MOST_SUMS));
    for (int k = 0; k < p->count; k++) {
        memcpy(p->trials[k]->sums, sums[k], sizeof *sums);
        p->trials[k]->progress.iterations += iteration->sweeps_per_pass;
    }
}

/* The next pass applies the pending update to x, and computes its residual afresh. BiCGStab gets
 * random signs for its shadow: the first residual, the usual choice, is confined to the sources'
 * few cells. */
static void restart(const bw_iteration *iteration, bw_trial *trial) {
    const bw_sweeper *sweeper = iteration->sweeper;
    const uint64_t seed = bw_mix((uint64_t)trial->progress.iterations) +
                          (uint64_t)sweeper->model->team->rank * BW_SHADOW_SIZE;
    for (size_t k = 0; k < BW_SHADOW_SIZE; k++) {
        const double complex both_lanes =
            (1 + I) * ((double)(bw_mix(seed + k) >> 11) * 0x1p-52 - 1);
        sweeper->kernel->put(trial->state.shadow, k, 1, &both_lanes);
    }
    trial->opening = BW_OPEN_RESIDUAL;
}

static bool is_usable(double complex z) {
    return isfinite(cabs(z)) && cabs(z) < 1e30;
}

static void after_direction(const bw_iteration *iteration, bw_trial *trial) {
    bw_krylov *state = &trial->state;
    state->alpha = trial->rho / trial->sums[0];
    state->omega = 0;
    trial->opening = BW_OPEN_HALF_STEP;
    if (is_usable(state->alpha))
        return;
    state->alpha = 0;
    restart(iteration, trial);
}

/* BiCGStab goes on until its own estimate is under the tolerance, or it breaks down or stalls. */
static void after_half_step(const bw_iteration *iteration, bw_trial *trial) {
    bw_krylov *state = &trial->state;
    bw_convergence *progress = &trial->progress;
    const double ss = creal(trial->sums[2]), tt = creal(trial->sums[4]);
    const double complex ts = trial->sums[3];
    state->omega = tt > 0 ? ts / tt : 0;
    const double square = ss - creal(conj(state->omega) * ts);
    progress->residual = sqrt(fmax(square, 0)) / trial->first;
    trial->halved = progress->residual < trial->halved.residual / 2 ? *progress : trial->halved;
    const double complex next = trial->sums[0] - state->omega * trial->sums[1];
    state->beta = next / trial->rho * (state->alpha / state->omega);
    trial->rho = next;
    trial->opening = BW_OPEN_DIRECTION;
    if (progress->residual <= 0.9 * iteration->taps->tone->tolerance || !is_usable(state->beta) ||
        next == 0 || !bw_may_continue(iteration, *progress) ||
        progress->iterations >= 2 * trial->halved.iterations + STALL)
        restart(iteration, trial);
}

/* The published iteration: each cell blends what it sends with what it sent. It goes on for half
 * the sweeps that the rate so far predicts, since measuring the residual costs a pass. */
static void relax(const bw_iteration *iteration, bw_trial *trial) {
    bw_convergence *progress = &trial->progress;
    const double done = progress->iterations, goal = iteration->taps->tone->tolerance;
    const double predicted = done * log(goal / progress->residual) / log(progress->residual);
    const double room = iteration->max_sweeps - done - iteration->sweeps_per_pass;
    const double wanted = predicted > 0 ? fmin(predicted / 2 + 4, done + 20) : done + 20;
    pass p = {iteration, 1, {trial}, {trial->state.x}};
    for (int left = (int)fmin(wanted, room); left > 0; left--, progress->iterations++)
        bw_sweep(iteration->sweeper, 1, p.values,
                 &(bw_sweep_hooks){.user = &p, .after = inject_and_relax});
}

/* The first pass is from zero, to give the residual its scale. A prediction that proves worse than
 * zero is dropped. */
static bool change_start(const bw_iteration *iteration, bw_trial *trial) {
    if (!trial->start)
        return false;
    if (trial->state.x != trial->start && trial->first > 0) {
        trial->state.x = trial->start;
    } else {
        const bool good = trial->first > 0 && trial->progress.residual < 1;
        trial->state.x = trial->start;
        trial->start = NULL;
        if (good)
            return false;
        memset(trial->state.x, 0, bw_vector_bytes(iteration->sweeper));
        memset(trial->state.r, 0, bw_vector_bytes(iteration->sweeper));
    }
    restart(iteration, trial);
    return true;
}

static void after_residual(const bw_iteration *iteration, bw_trial *trial) {
    const bw_solver_choice *choice = iteration->choice;
    bw_krylov *state = &trial->state;
    bw_convergence *progress = &trial->progress;
    const double change = sqrt(creal(trial->sums[1]));
    const bool at_start = progress->iterations == iteration->sweeps_per_pass;
    state->alpha = state->beta = state->omega = 0;
    trial->first = at_start ? change : trial->first;
    progress->residual = change == 0 ? 0 : change / trial->first;
    if (change_start(iteration, trial))
        return;
    trial->fruitless =
        choice->accelerated && progress->residual > 0.9 * trial->least ? trial->fruitless + 1 : 0;
    trial->least = fmin(trial->least, progress->residual);
    trial->done =
        !(progress->residual > iteration->taps->tone->tolerance && progress->residual < 1e10 &&
          bw_may_continue(iteration, *progress) && trial->fruitless < 8);
    trial->rho = trial->sums[0];
    trial->halved = *progress;
    if (!trial->done && choice->accelerated)
        trial->opening = BW_OPEN_DIRECTION;
    else if (!trial->done)
        relax(iteration, trial);
}

static void start_trial(bw_iteration *iteration, int k, int shot) {
    bw_trial *trial = &iteration->trials[k];
    const bw_tone *tone = iteration->taps->tone;
    const bool remembers = iteration->histories->depth > 1;
    bw_history *history = &iteration->histories[remembers ? shot : k];
    *trial = (bw_trial){.shot = shot, .state = trial->state, .progress = {0, 1}, .least = INFINITY};
    if (!remembers || !tone->in_series)
        history->known = 0;
    const bool predicted =
        bw_forecast(iteration->sweeper, history, bw_first_strength(iteration->taps, shot));
    trial->start = predicted ? history->solution[0] : NULL;
    trial->state.x = predicted ? trial->state.t : history->solution[0];
    memset(trial->state.x, 0, bw_vector_bytes(iteration->sweeper));
    restart(iteration, trial);
}

void bw_iterate(bw_iteration *iteration, int first_shot, int count) {
    const uint64_t mode = bw_flush_subnormals();
    memset(iteration->sent, 0, sent_bytes(iteration->sweeper));
    for (int k = 0; k < count; k++)
        start_trial(iteration, k, first_shot + k);
    for (;;) {
        pass p = {.iteration = iteration};
        for (int k = 0; k < count; k++)
            if (!iteration->trials[k].done)
                p.trials[p.count++] = &iteration->trials[k];
        if (!p.count)
            break;
        sweep_pass(&p);
        for (int k = 0; k < p.count; k++)
            (p.trials[k]->opening == BW_OPEN_RESIDUAL    ? after_residual
             : p.trials[k]->opening == BW_OPEN_DIRECTION ? after_direction
                                                         : after_half_step)(iteration, p.trials[k]);
        bw_tell(&iteration->taps->tone->listener, p.trials[0]->progress);
    }
    bw_restore_subnormals(mode);
}

static void read_places(void *user, int thread, bw_span places) {
    const pass *p = user;
    const bw_sweeper *sweeper = p->iteration->sweeper;
    bw_taps *taps = p->iteration->taps;
    const bw_tap *next = bw_tap_from(taps, places.first), *end = taps->taps + taps->count;
    double complex incoming[BW_MAX_UNKNOWNS];
    for (bw_index place = places.first; place < places.end; place++) {
        const bw_index cell = sweeper->schedule.cell_at[place];
        const bw_tap *tap = next < end && next->place == place ? next++ : NULL;
        for (int k = 0; k < p->count && cell != BW_NO_CELL && (tap || taps->tone->pictures); k++) {
            bw_get_cell(sweeper, p->values[k], place, incoming);
            bw_read_cell(taps, thread, cell, tap, p->trials[k]->shot, incoming);
        }
    }
}

void bw_read_solutions(bw_iteration *iteration, int count) {
    pass p = {.iteration = iteration, .count = count};
    for (int k = 0; k < count; k++) {
        p.trials[k] = &iteration->trials[k];
        p.values[k] = iteration->trials[k].state.x;
    }
    bw_sweep(iteration->sweeper, count, p.values,
             &(bw_sweep_hooks){.user = &p, .before = read_places, .after = inject});
    bw_join_readers(iteration->taps);
}
