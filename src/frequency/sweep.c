#include "frequency/sweep.h"

#include "base/memory.h"

/* With fewer cells than this, a kind's idle lanes cost more than matrices of their own. */
enum { LEAST_SHARE = 4 };
/* Batches whose own matrices stay in cache from one shot to the next. */
enum { BATCHES_IN_CACHE = 8 };

bw_status bw_sweeper_plan(const bw_model *model, const bw_solver_choice *choice,
                          bw_sweeper *sweeper) {
    const bw_kernel *kernel =
        choice->precision == BW_SINGLE ? &bw_kernel_single : &bw_kernel_double;
    *sweeper = (bw_sweeper){
        .model = model, .kernel = kernel, .plain = choice->plain_kernel, .most_shots = 1};
    BW_TRY(bw_find_kinds(model, choice->precision, &sweeper->kinds));
    const bw_schedule_options options = {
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

static bw_status build_matrices(bw_sweeper *sweeper, const bw_medium *media) {
    const bw_schedule *schedule = &sweeper->schedule;
    const bw_layout layout = sweeper->kinds.layout;
    bw_scattering scattering;
    for (bw_index kind = 0; kind < sweeper->kinds.catalogue.count; kind++) {
        if (!is_shared(sweeper, kind))
            continue;
        BW_TRY(bw_scatter_kind(sweeper->model, &sweeper->kinds, kind, media, &scattering, NULL));
        sweeper->form[kind] = sweeper->kernel->store_matrix(
            layout, &scattering, sweeper->plain ? BW_PLAIN : BW_SHARED, sweeper->matrix[kind]);
    }
    char *matrices = sweeper->lane_matrices;
    for (bw_index r = 0; r < schedule->run_count; r++) {
        const bw_run *run = &schedule->runs[r];
        for (bw_index b = run->batches.first; b < run->batches.end && run->kind == BW_MIXED_KINDS;
             b++, matrices += batch_bytes(sweeper))
            for (int lane = 0; lane < schedule->options.lanes; lane++) {
                const bw_index cell = schedule->cell_at[b * schedule->options.lanes + lane];
                if (cell == BW_NO_CELL)
                    continue;
                BW_TRY(bw_scatter_kind(sweeper->model, &sweeper->kinds,
                                       sweeper->kinds.of_cell[cell], media, &scattering, NULL));
                sweeper->kernel->store_lane(layout, &scattering, lane, matrices);
            }
    }
    return BW_OK;
}

bw_status bw_sweeper_tune(bw_sweeper *sweeper, const bw_medium *media) {
    return bw_agree(sweeper->model->team, build_matrices(sweeper, media));
}

static void scatter_run(bw_sweeper *sweeper, const bw_run *run, const char *lane_matrices,
                        int count, void *const *values, const bw_sweep_hooks *hooks) {
    const int lanes = sweeper->schedule.options.lanes;
    const bw_span places = {run->batches.first * lanes, run->batches.end * lanes};
    const bool mixed = run->kind == BW_MIXED_KINDS;
    const bw_index batches = run->batches.end - run->batches.first,
                   piece = mixed && count > 1 ? BATCHES_IN_CACHE : batches;
    if (hooks->before)
        hooks->before(hooks->user, places);
    for (bw_index b = 0; b < batches; b += piece) {
        const bw_kernel_work work = {
            .form = mixed ? BW_PER_LANE : sweeper->form[run->kind],
            .matrices = mixed ? lane_matrices + (size_t)b * batch_bytes(sweeper)
                              : sweeper->matrix[run->kind],
            .records = bw_record_at(&sweeper->schedule, places.first + b * lanes, 0),
            .batches = batches - b < piece ? batches - b : piece};
        for (int k = 0; k < count; k++)
            sweeper->kernel->scatter(sweeper->kinds.layout, work, values[k]);
    }
    if (hooks->after)
        hooks->after(hooks->user, places);
}

void bw_sweep(bw_sweeper *sweeper, int count, void *const *values, const bw_sweep_hooks *hooks) {
    const bw_schedule *schedule = &sweeper->schedule;
    const char *lane_matrices = sweeper->lane_matrices;
    int in_flight = 0;
    for (bw_index s = 0; s < schedule->stage_count; s++) {
        const bw_stage *stage = &schedule->stages[s];
        for (int k = 0; k < count && stage->receives != BW_NO_COLOUR; k++)
            bw_halo_finish(&sweeper->halos[k][stage->receives], values[k]);
        if (hooks->open)
            hooks->open(hooks->user, stage->opens);
        for (bw_index r = stage->runs.first; r < stage->runs.end; r++) {
            scatter_run(sweeper, &schedule->runs[r], lane_matrices, count, values, hooks);
            lane_matrices += lane_bytes(sweeper, &schedule->runs[r]);
        }
        for (int k = 0; k < count && stage->sends != BW_NO_COLOUR; k++)
            bw_halo_start(&sweeper->halos[k][in_flight = stage->sends], values[k]);
        for (bw_index k = stage->closes.first; k < stage->closes.end && hooks->close; k++)
            hooks->close(hooks->user, schedule->closing[k]);
        bw_halo_poll(&sweeper->halos[count - 1][in_flight]);
    }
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
