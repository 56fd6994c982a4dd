#include "time/stepper.h"

#include "base/memory.h"
#include "base/system.h"
#include "base/threads.h"

#include <math.h>
#include <string.h>

enum { TASKS_PER_POLL = 16 };

bw_status bw_stepper_create(bw_grid *grid, bw_stepper *stepper) {
    *stepper = (bw_stepper){.grid = grid};
    BW_NEW(grid->model->team->context, stepper->workers, grid->threads);
    for (int thread = 0; thread < grid->threads; thread++)
        stepper->workers[thread].runaway_cell = BW_NO_CELL;
    return bw_excite(grid, &stepper->excitation);
}

static size_t state_bytes(const bw_grid *grid, const bw_frame *frame) {
    return (size_t)frame->stored * (size_t)frame->stride * bw_vector_size(grid);
}

static bw_status equip_workers(bw_stepper *stepper) {
    const bw_grid *grid = stepper->grid;
    size_t vectors = 0, spare = 0;
    for (bw_index k = 0; k < grid->family_count * BW_PROGRAMS; k++) {
        bw_family *family = &grid->families[k / BW_PROGRAMS];
        const size_t needed = (size_t)bw_program_of(family, k % BW_PROGRAMS)->scratch_slots *
                              (size_t)family->frame.scratch_stride;
        vectors = needed > vectors ? needed : vectors;
        if (family->meets_lower && state_bytes(grid, &family->frame) > spare)
            spare = state_bytes(grid, &family->frame);
    }
    for (bw_worker *worker = stepper->workers; worker < stepper->workers + grid->threads;
         worker++) {
        BW_NEW(grid->model->team->context, worker->scratch, vectors * bw_vector_size(grid) + spare);
        worker->spare_state = worker->scratch + vectors * bw_vector_size(grid);
    }
    return BW_OK;
}

bw_status bw_stepper_set_step(bw_stepper *stepper, double step) {
    bw_grid *grid = stepper->grid;
    bw_context *context = grid->model->team->context;
    if (fabs(step - stepper->step) < 1e-12 * step) /* as between evenly spaced snapshots */
        return BW_OK;
    if (stepper->step > 0)
        bw_release_since(context, stepper->mark);
    stepper->mark = bw_memory_mark(context);
    stepper->step = step;
    const double finest = ldexp(step, 1 - grid->level_count) / grid->units.time;
    BW_TRY(bw_write_programs(grid, finest));
    bw_fill_flux_tables(grid, true, finest);
    return equip_workers(stepper);
}

/* A stage of one step of one level. */
typedef struct {
    bw_stepper *stepper;
    bw_cluster *cluster;
    int stage;
    double t;
    bool second; /* of the two steps in one of the level above */
    /* What all threads share at present. */
    const bw_task_list *list;
    bool after;
    bool for_higher; /* the prelude is that of the level above */
} pass;

static char *records_of(const bw_grid *grid, bw_index shelf) {
    return grid->records + (size_t)bw_first_record(grid, shelf, 0) * bw_record_size(grid);
}

static bw_batch_work work_of(const bw_stepper *stepper, bw_index number, const bw_index ahead[2]) {
    const bw_grid *grid = stepper->grid;
    const bw_batch *batch = &grid->batches[number];
    const bw_family *family = &grid->families[batch->family];
    const size_t vector = bw_vector_size(grid), lanes = (size_t)grid->kernel->lanes;
    bw_batch_work work = {.state = grid->state + batch->state * vector,
                          .geometry = grid->geometry + batch->geometry * vector,
                          .own_records = records_of(grid, batch->shelf),
                          .records = grid->records,
                          .links =
                              grid->links + bw_side_index(&grid->model->mesh, number, 0) * lanes,
                          .orders = bw_catalogue_key(&grid->orders, 0),
                          .matrices = batch->matrices,
                          .places = batch->places,
                          .injections = stepper->excitation.injections + batch->first_injection,
                          .injection_count = batch->injection_count};
    for (int f = 0; f < family->frame.faces; f++) {
        const bw_flux_table *table = &grid->tables[batch->flux[f]];
        const char *first = grid->flux_tables + table->first * vector;
        work.flux[f] = table->compact ? first : NULL;
        work.full_flux[f] =
            table->full ? first + (size_t)table->compact * BW_FLUX_COEFFICIENTS * vector : NULL;
    }
    for (int k = 0; k < 2; k++) {
        const bw_frame *frame = &grid->families[grid->batches[ahead[k]].family].frame;
        const char *state = grid->state + grid->batches[ahead[k]].state * vector;
        work.ahead[2 * k] = (bw_extent){state, state + state_bytes(grid, frame)};
        work.ahead[2 * k + 1] = (bw_extent){records_of(grid, grid->batches[ahead[k]].shelf),
                                            records_of(grid, grid->batches[ahead[k]].shelf + 1)};
    }
    return work;
}

/* On a batch's faces towards the higher level, outbox = keep outbox + share own. Towards the lower,
 * it is the record of the half that is set so. */
static void post_records(const bw_grid *grid, const bw_batch *batch, bool to_lower, double keep,
                         double share) {
    for (bw_index k = batch->first_bridge; k < batch->first_bridge + batch->bridge_count; k++) {
        const bw_bridge *bridge = &grid->bridges[k];
        if (bridge->to_lower == to_lower)
            grid->kernel->blend(&grid->families[batch->family].frame, grid->records,
                                to_lower ? bridge->half : bridge->outbox, keep, bridge->own, share);
    }
}

static void run_task(const pass *p, int thread, bw_task task, const bw_index ahead[2]) {
    const bw_grid *grid = p->stepper->grid;
    const bw_batch *batch = &grid->batches[task.batch];
    const bw_family *family = &grid->families[batch->family];
    const bw_stage_programs *programs = &family->stages[p->stage];
    const bool predicts = !task.after && p->stage != BW_PRELUDE;
    bw_worker *worker = &p->stepper->workers[thread];
    bw_program_runner *run =
        grid->model->input->solver.plain_kernel ? grid->kernel->run_plainly : grid->kernel->run;
    bw_batch_work work = work_of(p->stepper, task.batch, ahead);
    work.scratch = worker->scratch;
    if (predicts && family->meets_lower) {
        bw_batch_work trial = work;
        trial.state = memcpy(worker->spare_state, work.state, state_bytes(grid, &family->frame));
        trial.injections = p->stepper->excitation.halves + batch->first_injection;
        run(&family->frame, &family->stages[BW_HALF_STEP].before, &trial);
        post_records(grid, batch, true, 0, 1);
    }
    const int lane = run(&family->frame, task.after ? &programs->after : &programs->before, &work);
    if (predicts)
        post_records(grid, batch, false, p->second, 0.5);
    else if (p->for_higher)
        post_records(grid, batch, false, 0, 1);
    if (lane != BW_NONE && worker->runaway_cell == BW_NO_CELL) {
        worker->runaway_cell = grid->cell_at[task.batch * grid->kernel->lanes + lane];
        worker->runaway_time = p->t;
    }
}

/* The batches of a list differ in cost, so the threads take turns. */
static void run_share(void *user, int thread) {
    const pass *p = user;
    const int threads = p->stepper->grid->threads;
    for (bw_index k = thread; k < p->list->count; k += threads) {
        const bw_index next = p->list->tasks[(k + threads) % p->list->count].batch;
        if (p->for_higher && !p->stepper->grid->batches[p->list->tasks[k].batch].bridge_count)
            continue;
        run_task(p, thread, (bw_task){p->list->tasks[k].batch, p->after}, (bw_index[]){next, next});
    }
}

static void run_halves(pass p, const bw_task_list *list, bool after) {
    p.list = list;
    p.after = after;
    bw_in_parallel(p.stepper->grid->threads, list->count > 1, run_share, &p);
}

static void run_interior(void *user, int thread) {
    const pass *p = user;
    const bw_task *tasks = p->cluster->interior[thread].tasks;
    const bw_index count = p->cluster->interior[thread].count;
    for (bw_index k = 0; k < count; k++) {
        bw_index later = k + 2;
        while (!tasks[k].after && tasks[(k + 1) % count].after && later < count &&
               tasks[later].after)
            later++;
        run_task(p, thread, tasks[k],
                 (bw_index[]){tasks[later % count].batch, tasks[(k + 1) % count].batch});
        if (thread == 0 && k % TASKS_PER_POLL == 0)
            bw_halo_poll(&p->cluster->halo);
    }
}

/* Outboxes towards the lower level, from the means over the step's first half and over all of it.
 */
typedef struct {
    const bw_grid *grid;
    const bw_task_list *list;
    double of_half, of_whole;
} delivery;

static void fill_outboxes(void *user, int thread) {
    const delivery *d = user;
    const bw_grid *grid = d->grid;
    for (bw_index k = thread; k < d->list->count; k += grid->threads) {
        const bw_batch *batch = &grid->batches[d->list->tasks[k].batch];
        const bw_frame *frame = &grid->families[batch->family].frame;
        for (bw_index n = batch->first_bridge; n < batch->first_bridge + batch->bridge_count; n++) {
            const bw_bridge *bridge = &grid->bridges[n];
            if (!bridge->to_lower)
                continue;
            grid->kernel->blend(frame, grid->records, bridge->outbox, 0, bridge->half, d->of_half);
            if (d->of_whole != 0)
                grid->kernel->blend(frame, grid->records, bridge->outbox, 1, bridge->own,
                                    d->of_whole);
        }
    }
}

static void deliver(const bw_grid *grid, const bw_task_list *list, double of_half,
                    double of_whole) {
    bw_in_parallel(grid->threads, list->count > grid->threads, fill_outboxes,
                   &(delivery){grid, list, of_half, of_whole});
}

/* The level below is at this time too. The one above is within its step, where a straight line
 * through its two means stands for it. */
static void run_prelude(pass p, int level) {
    const bw_grid *grid = p.stepper->grid;
    p.stage = BW_PRELUDE;
    if (level + 1 < grid->level_count)
        deliver(grid, &p.cluster[1].prelude, p.second ? 0 : 2, p.second ? 1 : -1);
    if (level > 0) {
        pass lower = p;
        lower.for_higher = true;
        run_halves(lower, &p.cluster[-1].prelude, false);
    }
    run_halves(p, &p.cluster->prelude, false);
    bw_halo_exchange(&p.cluster->prelude_halo, grid->records);
    run_halves(p, &p.cluster->prelude, true);
}

static void take_step(bw_stepper *stepper, int level, double t, bool second,
                      bw_step_watcher watcher) {
    bw_grid *grid = stepper->grid;
    bw_cluster *cluster = &grid->clusters[level];
    const double step = ldexp(stepper->step, level + 1 - grid->level_count);
    pass p = {.stepper = stepper, .cluster = cluster, .t = t, .second = second};
    if (grid->scheme->has_prelude)
        run_prelude(p, level);
    if (level + 1 < grid->level_count)
        deliver(grid, &cluster[1].rim, second ? -1 : 1, second ? 2 : 0);
    for (p.stage = 0; p.stage < grid->scheme->stages; p.stage++) {
        bw_excitation_at(grid, &stepper->excitation, level, p.stage, t, step);
        run_halves(p, &cluster->rim, false);
        bw_halo_start(&cluster->halo, grid->records);
        bw_in_parallel(grid->threads, cluster->batch_count > cluster->rim.count + 1, run_interior,
                       &p);
        for (int half = 0; half < 2 && level > 0; half++) {
            take_step(stepper, level - 1, t + half * step / 2, half, watcher);
            watcher.reached(watcher.user, level - 1, t + (half + 1) * step / 2);
        }
        bw_halo_finish(&cluster->halo, grid->records);
        run_halves(p, &cluster->rim, true);
    }
}

void bw_take_cycle(bw_stepper *stepper, double t, bw_step_watcher watcher) {
    const uint64_t mode = bw_flush_subnormals();
    take_step(stepper, stepper->grid->level_count - 1, t, false, watcher);
    bw_restore_subnormals(mode);
}

const bw_worker *bw_first_runaway(const bw_stepper *stepper) {
    const bw_worker *first = NULL;
    for (const bw_worker *w = stepper->workers; w < stepper->workers + stepper->grid->threads; w++)
        if (w->runaway_cell != BW_NO_CELL && (!first || w->runaway_time < first->runaway_time))
            first = w;
    return first;
}
