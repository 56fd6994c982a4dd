#include "time/stepper.h"

#include "base/memory.h"
#include "base/system.h"

#include <math.h>

bw_status bw_stepper_create(bw_grid *grid, bw_stepper *stepper) {
    *stepper = (bw_stepper){.grid = grid, .runaway_cell = BW_NO_CELL};
    return bw_excite(grid, &stepper->excitation);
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
    BW_TRY(bw_write_programs(grid, step / grid->units.time));
    bw_fill_flux_tables(grid, true, step / grid->units.time);
    int vectors = 0;
    for (bw_index k = 0; k < grid->family_count * BW_PROGRAMS; k++) {
        bw_family *family = &grid->families[k / BW_PROGRAMS];
        const int needed =
            bw_program_of(family, k % BW_PROGRAMS)->scratch_slots * family->frame.scratch_stride;
        vectors = needed > vectors ? needed : vectors;
    }
    stepper->scratch = bw_allocate(context, (size_t)vectors, bw_vector_size(grid));
    return context->status;
}

static char *records_of(const bw_grid *grid, bw_index shelf) {
    return grid->records + (size_t)bw_first_record(grid, shelf, 0) * grid->halo.record_size;
}

/* Returns a cell whose jumps have run away, or BW_NO_CELL. */
static bw_index run_task(const bw_stepper *stepper, bw_task task, int stage,
                         const bw_index ahead[2]) {
    const bw_grid *grid = stepper->grid;
    const bw_batch *batch = &grid->batches[task.batch];
    const bw_family *family = &grid->families[batch->family];
    const size_t vector = bw_vector_size(grid), lanes = (size_t)grid->kernel->lanes;
    bw_batch_work work = {.state = grid->state + batch->state * vector,
                          .scratch = stepper->scratch,
                          .geometry = grid->geometry + batch->geometry * vector,
                          .own_records = records_of(grid, batch->shelf),
                          .records = grid->records,
                          .links = grid->links +
                                   bw_side_index(&grid->model->mesh, task.batch, 0) * lanes,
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
    for (int k = 0; k < 2 && ahead; k++) {
        const bw_frame *frame = &grid->families[grid->batches[ahead[k]].family].frame;
        const char *state = grid->state + grid->batches[ahead[k]].state * vector;
        work.ahead[2 * k] =
            (bw_extent){state, state + (size_t)frame->stored * (size_t)frame->stride * vector};
        work.ahead[2 * k + 1] = (bw_extent){records_of(grid, grid->batches[ahead[k]].shelf),
                                            records_of(grid, grid->batches[ahead[k]].shelf + 1)};
    }
    bw_program_runner *run =
        grid->model->input->solver.plain_kernel ? grid->kernel->run_plainly : grid->kernel->run;
    const bw_stage_programs *programs = &family->stages[stage];
    const int lane = run(&family->frame, task.after ? &programs->after : &programs->before, &work);
    return lane == BW_NONE ? BW_NO_CELL : grid->cell_at[(size_t)task.batch * lanes + (size_t)lane];
}

static void run_prelude(bw_stepper *stepper) {
    bw_grid *grid = stepper->grid;
    for (int after = 0; after < 2; after++) {
        for (bw_index b = 0; b < grid->batch_count; b++)
            if (grid->batches[b].in_prelude)
                run_task(stepper, (bw_task){b, after}, BW_PRELUDE, NULL);
        if (!after)
            bw_halo_exchange(&grid->prelude_halo, grid->records);
    }
}

void bw_take_step(bw_stepper *stepper, double t) {
    enum { TASKS_PER_POLL = 16 };
    bw_grid *grid = stepper->grid;
    const bw_index count = 2 * grid->batch_count;
    const uint64_t mode = bw_flush_subnormals();
    if (grid->scheme->has_prelude)
        run_prelude(stepper);
    for (int stage = 0; stage < grid->scheme->stages; stage++) {
        bw_excitation_at(grid, &stepper->excitation, stage, t, stepper->step);
        for (bw_index k = 0, rim_left = grid->rim_count; k < count; k++) {
            const bw_task task = grid->tasks[k];
            if (k == count - grid->rim_count)
                bw_halo_finish(&grid->halo, grid->records);
            bw_index later = k + 2;
            while (!task.after && grid->tasks[(k + 1) % count].after && later < count &&
                   grid->tasks[later].after)
                later++;
            const bw_index ahead[2] = {grid->tasks[later % count].batch,
                                       grid->tasks[(k + 1) % count].batch};
            const bw_index cell = run_task(stepper, task, stage, ahead);
            if (cell != BW_NO_CELL && stepper->runaway_cell == BW_NO_CELL) {
                stepper->runaway_cell = cell;
                stepper->runaway_time = t;
            }
            if (!task.after && --rim_left == 0)
                bw_halo_start(&grid->halo, grid->records);
            if (k % TASKS_PER_POLL == 0)
                bw_halo_poll(&grid->halo);
        }
    }
    bw_restore_subnormals(mode);
}
