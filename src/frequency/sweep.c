#include "frequency/sweep.h"

#include "base/memory.h"
#include "base/threads.h"
#include "frequency/method.h"

/* With fewer cells than this, a kind's idle lanes cost more than matrices of their own. */
enum { LEAST_SHARE = 4 };
/* Batches whose own matrices stay in cache from one shot to the next. */
enum { BATCHES_IN_CACHE = 8 };

bw_status bw_weigh_sweeps(const bw_model *model, bw_load *loads) {
    bw_kinds kinds;
    BW_TRY(bw_count_kinds(model, model->input->solver.precision, &kinds));
    for (bw_index c = 0; c < model->mesh.cell_count; c++)
        loads[c].weight = bw_sweep_cost(&kinds, LEAST_SHARE, c);
    return BW_OK;
}

bw_status bw_sweeper_plan(const bw_model *model, int threads, bw_sweeper *sweeper) {
    const bw_solver_choice *choice = &model->input->solver;
    const bw_kernel *kernel =
        choice->precision == BW_SINGLE ? &bw_kernel_single : &bw_kernel_double;
    *sweeper = (bw_sweeper){
        .model = model, .kernel = kernel, .plain = choice->plain_kernel, .most_shots = 1};
    BW_TRY(bw_find_kinds(model, choice->precision, &sweeper->kinds));
    const bw_schedule_options options = {
        .threads = threads,
        .lanes = sweeper->plain ? 1 : kernel->lanes,
        .alignment = kernel->lanes,
        .record_size = (size_t)bw_face_width(sweeper->kinds.layout) * kernel->number_size,
        .least_share = sweeper->plain ? 0 : LEAST_SHARE};
    BW_NEW(model->team->context, sweeper->matrix, sweeper->kinds.catalogue.count);
    BW_NEW(model->team->context, sweeper->form, sweeper->kinds.catalogue.count);
    return bw_make_schedule(model->team, &model->mesh, &sweeper->kinds, options,
                            &sweeper->schedule);
}

static size_t shared_bytes(const bw_sweeper *sweeper) {
    const size_t unknowns = (size_t)bw_cell_width(sweeper->kinds.layout);
    return unknowns * unknowns * sweeper->kernel->number_size;
}

static size_t batch_bytes(const bw_sweeper *sweeper) {
    return bw_triangle_size(sweeper->kinds.layout) * (size_t)sweeper->kernel->lanes *
           sweeper->kernel->number_size;
}

static size_t lane_bytes(const bw_sweeper *sweeper, const bw_run *run) {
    const size_t batches = (size_t)(run->batches.end - run->batches.first);
    return run->kind == BW_MIXED_KINDS ? batches * batch_bytes(sweeper) : 0;
}

static bool is_shared(const bw_sweeper *sweeper, bw_index kind) {
    return sweeper->kinds.population[kind] >= sweeper->schedule.options.least_share;
}

size_t bw_matrix_bytes(const bw_sweeper *sweeper) {
    size_t bytes = 0;
    for (bw_index r = 0; r < sweeper->schedule.run_count; r++)
        bytes += lane_bytes(sweeper, &sweeper->schedule.runs[r]);
    for (bw_index kind = 0; kind < sweeper->kinds.catalogue.count; kind++)
        bytes += is_shared(sweeper, kind) ? shared_bytes(sweeper) : 0;
    return bytes;
}

size_t bw_vector_bytes(const bw_sweeper *sweeper) {
    return (size_t)sweeper->schedule.record_count * sweeper->schedule.options.record_size;
}

bw_status bw_sweeper_allocate(bw_sweeper *sweeper) {
    const size_t bytes = bw_matrix_bytes(sweeper);
    BW_NEW(sweeper->model->team->context, sweeper->lane_matrices, bytes);
    BW_NEW(sweeper->model->team->context, sweeper->lane_start, sweeper->schedule.run_count + 1);
    for (bw_index r = 0; r < sweeper->schedule.run_count; r++)
        sweeper->lane_start[r + 1] =
            sweeper->lane_start[r] + lane_bytes(sweeper, &sweeper->schedule.runs[r]);
    char *end = sweeper->lane_matrices + bytes;
    for (bw_index kind = 0; kind < sweeper->kinds.catalogue.count; kind++)
        if (is_shared(sweeper, kind))
            sweeper->matrix[kind] = end -= shared_bytes(sweeper);
    for (int colour = 0; colour < sweeper->schedule.colours; colour++) {
        sweeper->halos[0][colour] = sweeper->schedule.halo[colour];
        for (int k = 1; k < sweeper->most_shots; k++)
            BW_TRY(bw_halo_twin(&sweeper->schedule.halo[colour], &sweeper->halos[k][colour]));
    }
    return BW_OK;
}

typedef struct {
    bw_sweeper *sweeper;
    const bw_medium *media;
    bool singular[BW_MAX_THREADS];
} tuning;

static bool build_lanes(const tuning *t, bw_index run_number) {
    const bw_sweeper *sweeper = t->sweeper;
    const bw_schedule *schedule = &sweeper->schedule;
    const bw_run *run = &schedule->runs[run_number];
    char *matrices = sweeper->lane_matrices + sweeper->lane_start[run_number];
    bw_scattering scattering;
    for (bw_index b = run->batches.first; b < run->batches.end && run->kind == BW_MIXED_KINDS;
         b++, matrices += batch_bytes(sweeper))
        for (int lane = 0; lane < schedule->options.lanes; lane++) {
            const bw_index cell = schedule->cell_at[b * schedule->options.lanes + lane];
            if (cell == BW_NO_CELL)
                continue;
            if (!bw_scatter_kind(sweeper->model, &sweeper->kinds, sweeper->kinds.of_cell[cell],
                                 t->media, &scattering, NULL))
                return false;
            sweeper->kernel->store_lane(sweeper->kinds.layout, &scattering, lane, matrices);
        }
    return true;
}

static void build_matrices(void *user, int thread) {
    tuning *t = user;
    const bw_sweeper *sweeper = t->sweeper;
    const bw_schedule *schedule = &sweeper->schedule;
    const int threads = schedule->options.threads;
    bw_scattering scattering;
    bool sound = true;
    for (bw_index kind = thread; kind < sweeper->kinds.catalogue.count && sound; kind += threads)
        if (is_shared(sweeper, kind) &&
            (sound = bw_scatter_kind(sweeper->model, &sweeper->kinds, kind, t->media, &scattering,
                                     NULL)))
            sweeper->form[kind] = sweeper->kernel->store_matrix(
                sweeper->kinds.layout, &scattering, sweeper->plain ? BW_PLAIN : BW_SHARED,
                sweeper->matrix[kind]);
    for (bw_index s = thread; s < schedule->stage_count; s += threads)
        for (bw_index r = schedule->stages[s].runs.first; r < schedule->stages[s].runs.end && sound;
             r++)
            sound = build_lanes(t, r);
    t->singular[thread] = !sound;
}

bw_status bw_sweeper_tune(bw_sweeper *sweeper, const bw_medium *media) {
    tuning t = {.sweeper = sweeper, .media = media};
    bool singular = false;
    bw_in_parallel(sweeper->schedule.options.threads, true, build_matrices, &t);
    for (int thread = 0; thread < sweeper->schedule.options.threads; thread++)
        singular |= t.singular[thread];
    return bw_agree(sweeper->model->team, singular ? bw_fail_as_singular(sweeper->model) : BW_OK);
}

/* Some turns of one sweep, in which no thread waits for another. */
typedef struct {
    bw_sweeper *sweeper;
    int count;
    void *const *values;
    const bw_sweep_hooks *hooks;
    bw_span turns;
    bw_halo *in_flight; /* or NULL */
} phase;

static void scatter_run(const phase *p, int thread, bw_index run_number, bw_lookahead *ahead) {
    const bw_sweeper *sweeper = p->sweeper;
    const bw_sweep_hooks *hooks = p->hooks;
    const bw_run *run = &sweeper->schedule.runs[run_number];
    const char *lane_matrices = sweeper->lane_matrices + sweeper->lane_start[run_number];
    const int lanes = sweeper->schedule.options.lanes;
    const bw_span places = {run->batches.first * lanes, run->batches.end * lanes};
    const bool mixed = run->kind == BW_MIXED_KINDS;
    const bw_index batches = run->batches.end - run->batches.first,
                   piece = mixed && p->count > 1 ? BATCHES_IN_CACHE : batches;
    if (hooks->before)
        hooks->before(hooks->user, thread, places);
    for (bw_index b = 0; b < batches; b += piece) {
        const bw_kernel_work work = {
            .form = mixed ? BW_PER_LANE : sweeper->form[run->kind],
            .matrices = mixed ? lane_matrices + (size_t)b * batch_bytes(sweeper)
                              : sweeper->matrix[run->kind],
            .records = bw_record_at(&sweeper->schedule, places.first + b * lanes, 0),
            .batches = batches - b < piece ? batches - b : piece,
            .sink = bw_sink_of(thread),
            .ahead = ahead};
        for (int k = 0; k < p->count; k++)
            sweeper->kernel->scatter(sweeper->kinds.layout, work, p->values[k]);
    }
    if (hooks->after)
        hooks->after(hooks->user, thread, places);
}

/* Several shots share a sweep only where it waits for matrices, and not for them. */
static bw_lookahead look_past(const phase *p, const bw_stage *stage) {
    const bw_schedule *schedule = &p->sweeper->schedule;
    const bw_stage *next = stage + schedule->options.threads;
    if (p->count > 1 || next >= schedule->stages + schedule->stage_count)
        return (bw_lookahead){0};
    const size_t size = schedule->options.record_size;
    const int count = p->hooks->vector_count;
    return (bw_lookahead){count ? p->hooks->vectors : p->values, count ? count : 1,
                          (size_t)next->opens.first * size, (size_t)next->opens.end * size};
}

static void take_turns(void *user, int thread) {
    const phase *p = user;
    const bw_schedule *schedule = &p->sweeper->schedule;
    const bw_sweep_hooks *hooks = p->hooks;
    for (bw_index turn = p->turns.first; turn < p->turns.end; turn++) {
        const bw_stage *stage = &schedule->stages[turn * schedule->options.threads + thread];
        bw_lookahead ahead = look_past(p, stage);
        if (hooks->open)
            hooks->open(hooks->user, thread, stage->opens);
        for (bw_index r = stage->runs.first; r < stage->runs.end; r++)
            scatter_run(p, thread, r, &ahead);
        for (bw_index k = stage->closes.first; k < stage->closes.end && hooks->close; k++)
            hooks->close(hooks->user, thread, schedule->closing[k]);
        if (thread == 0 && p->in_flight)
            bw_halo_poll(p->in_flight);
    }
}

static void run_phase(phase *p, bw_index turns, bw_halo *in_flight) {
    p->turns = (bw_span){p->turns.end, p->turns.end + turns};
    p->in_flight = in_flight;
    bw_in_parallel(p->sweeper->schedule.options.threads, true, take_turns, p);
}

void bw_sweep(bw_sweeper *sweeper, int count, void *const *values, const bw_sweep_hooks *hooks) {
    phase p = {.sweeper = sweeper, .count = count, .values = values, .hooks = hooks};
    for (int colour = 0; colour < sweeper->schedule.colours; colour++) {
        run_phase(&p, 1, NULL);
        for (int k = 0; k < count; k++)
            bw_halo_start(&sweeper->halos[k][colour], values[k]);
        run_phase(&p, sweeper->schedule.tiles, &sweeper->halos[count - 1][colour]);
        for (int k = 0; k < count; k++)
            bw_halo_finish(&sweeper->halos[k][colour], values[k]);
    }
    if (hooks->close)
        run_phase(&p, 1, NULL);
}

void bw_get_cell(const bw_sweeper *sweeper, const void *values, bw_index place,
                 double complex numbers[BW_MAX_UNKNOWNS]) {
    const int width = bw_face_width(sweeper->kinds.layout);
    for (int f = 0; f < sweeper->schedule.faces; f++, numbers += width) {
        const bw_index record = *bw_record_at(&sweeper->schedule, place, f);
        sweeper->kernel->get(values, (size_t)record * (size_t)width, width, numbers);
    }
}

void bw_put_cell(const bw_sweeper *sweeper, void *values, bw_index place,
                 const double complex numbers[BW_MAX_UNKNOWNS]) {
    const int width = bw_face_width(sweeper->kinds.layout);
    for (int f = 0; f < sweeper->schedule.faces; f++, numbers += width) {
        const bw_index record = *bw_record_at(&sweeper->schedule, place, f);
        if (record != BW_NO_RECORD)
            sweeper->kernel->put(values, (size_t)record * (size_t)width, width, numbers);
    }
}
