#include "time/march.h"

#include "base/memory.h"
#include "base/system.h"
#include "mesh/geometry.h"
#include "time/energy.h"
#include "time/growth.h"
#include "time/pictures.h"

#include <inttypes.h>
#include <math.h>

/* Each look is a sum over all ranks. */
enum { STEPS_PER_LOOK = 8, SECONDS_PER_CHECKPOINT = 600 };
/* A reading of the energy costs a few steps of every cell. */
enum { LEAST_STEPS_PER_READING = 256, MOST_READINGS = 200 };

/* Of the causes that this run can have, with their cures. */
static bw_phrase advise(const bw_march *s, bool pml_may_be_at_fault) {
    const double step = s->terms.levels.finest;
    double sideways = 0;
    bw_phrase advice = {""};
    for (int side = 0; side < BW_MAX_FACES; side++)
        sideways = fmax(sideways, s->model->layers[side].profile.sideways);
    if (step > s->limit.stable)
        bw_append(&advice, "the step is too long, so set solver.time_step below %.4g s",
                  s->limit.stable);
    else if (s->limit.gain > BW_HARMLESS_GAIN)
        bw_append(&advice, "%s amplifies some waves over this many steps; %s",
                  s->terms.scheme->title, bw_cure_for_growth(&s->model->input->solver));
    else if (!pml_may_be_at_fault)
        bw_append(&advice, "set solver.time_step below %.4g s", 0.8 * step);
    if (step > s->limit.stable || !pml_may_be_at_fault)
        return advice;
    bw_append(&advice, "%swaves can grow in a PML, so ", *advice.text ? ". Also, " : "");
    if (sideways < 0.5)
        bw_append(&advice, "give it 'sideways: %.2g', let interfaces cross it smoothly, or ",
                  fmax(0.1, 2 * sideways));
    bw_append(&advice, "use an absorbing boundary in its place");
    return advice;
}

static void fail(const bw_march *s, const char *what, bool pml_may_be_at_fault) {
    bw_phrase kept = {""};
    if (s->grid.shot)
        bw_append(&kept, "That was in shot %d, counting from 0; the earlier ones are kept",
                  s->grid.shot);
    else
        bw_append(&kept, "The traces up to %.6g s are kept, but the growth spoils their end",
                  s->sound_time);
    bw_record_failure(s->model->team->context, BW_SOLVER_FAILED, "%s: %s; %s. %s",
                      bw_node_place(s->model->input->solver.node).text, what,
                      advise(s, pml_may_be_at_fault).text, kept.text);
}

static void blame_cell(const bw_march *s, bw_index cell, double earliest) {
    const bw_mesh *mesh = &s->model->mesh;
    const bw_stretch stretch = bw_stretch_of(s->model, cell);
    bw_phrase what = {""};
    double centre[3];
    bw_measure_cell(mesh, cell, centre);
    bw_append(&what, "the solution blew up at %.6g s, in cell %" PRId64 " of '%s' at %s", earliest,
              mesh->cell[cell].number,
              s->model->input->materials[s->model->material[cell]].node->key,
              bw_phrase_point(centre, mesh->whole.dimension).text);
    fail(s, what.text, bw_stretched_axes(&stretch));
}

/* Collective. The traces are kept up to where the energy was least. */
static bw_status blame_energy(bw_march *s) {
    const bw_watch *watch = &s->watch;
    bw_phrase what = {""};
    bw_append(&what,
              "the solution grows: its energy rose %.2g times from %.4g to %.4g s, after the "
              "sources had ended",
              watch->rise, watch->least_time, s->at.time);
    s->sound_time = watch->least_time;
    fail(s, what.text, bw_has_layers(s->model));
    return bw_agree(s->model->team, s->model->team->context->status);
}

static bw_phrase name_position(const bw_march *s) {
    const int shots = s->model->input->shot_count;
    bw_phrase place = {""};
    if (shots > 1)
        bw_append(&place, "shot %d of %d, ", s->grid.shot + 1, shots);
    bw_append(&place, "step %.0f of %.0f", s->at.steps, s->planned);
    return place;
}

static double fraction_done(const bw_march *s) {
    return (s->at.shot + s->at.steps / s->planned) / s->model->input->shot_count;
}

/* Collective. The earliest runaway on any rank is the failure. */
static bw_status look(bw_march *s) {
    const bw_team *team = s->model->team;
    bw_checkpoints *checkpoints = &s->results->checkpoints;
    const bw_worker *own = bw_first_runaway(&s->stepper);
    double news[2] = {own ? -own->runaway_time : -INFINITY,
                      bw_checkpoint_wish(checkpoints, SECONDS_PER_CHECKPOINT)};
    bw_max(team, news, BW_COUNT(news));
    if (own && own->runaway_time == -news[0])
        blame_cell(s, own->runaway_cell, own->runaway_time);
    if (!isinf(news[0]))
        return bw_agree(team, team->context->status);
    const double spacing =
        s->at.steps >= s->planned
            ? 0
            : fmax(LEAST_STEPS_PER_READING * s->terms.levels.gain, s->planned / MOST_READINGS);
    if (bw_watch_energy(&s->watch, &s->grid, s->at.time, s->at.steps, spacing))
        return blame_energy(s);
    s->sound_time = s->at.time;
    bw_progress_report(&s->progress, fraction_done(s), "%s, t = %.4g s", name_position(s).text,
                       s->at.time);
    if (news[1] == BW_GO_ON || fraction_done(s) >= 1)
        return BW_OK;
    return bw_save_checkpoint(checkpoints, (bw_wish)news[1], name_position(s).text,
                              bw_archive_march, s);
}

static void read_level(void *recorder, int level, double t) {
    bw_recorder_read(recorder, level, t);
}

static void read_all_levels(bw_march *s, double t) {
    for (int level = 0; level < s->grid.level_count; level++)
        bw_recorder_read(&s->recorder, level, t);
}

/* The energy is taken at the first cycle that reaches each sample's time. */
static void take_energy(bw_march *s) {
    const bw_record *record = &s->model->input->record;
    bw_traces *traces = &s->results->traces;
    const size_t taken = (size_t)s->at.readings;
    const double reached = floor(s->at.time / record->interval + 1e-6);
    if (!record->energy ||
        (taken && reached == floor(traces->energy_time[taken - 1] / record->interval + 1e-6)))
        return;
    traces->energy_time[taken] = s->at.time;
    traces->energy[(size_t)(s->at.shot * s->at.readings_in_a_shot) + taken] =
        bw_total_energy(&s->grid);
    s->at.readings++;
}

static bw_status advance_to_stop(bw_march *s) {
    const bw_record *record = &s->model->input->record;
    const int top = s->grid.level_count - 1;
    bw_position *at = &s->at;
    const double end = bw_stop_time(record, (int)at->stop),
                 cycles = bw_cycles_to_stop(record, (int)at->stop, bw_longest_cycle(s));
    if (cycles < 1) {
        /* The last snapshot is as good as at the end, and its reading must stand for that. */
        if (end >= record->duration)
            read_all_levels(s, end);
        return BW_OK;
    }
    BW_TRY(bw_stepper_set_step(&s->stepper, (end - at->start) / cycles));
    while (at->cycles < cycles) {
        const double started = bw_seconds();
        bw_take_cycle(&s->stepper, at->time, (bw_step_watcher){read_level, &s->recorder});
        at->seconds += bw_seconds() - started;
        at->time = ++at->cycles == cycles ? end : at->start + at->cycles * s->stepper.step;
        at->steps += 1 << top;
        bw_recorder_read(&s->recorder, top, at->time);
        take_energy(s);
        if ((int64_t)at->steps % STEPS_PER_LOOK == 0 || at->cycles == cycles)
            BW_TRY(look(s));
    }
    return BW_OK;
}

static bw_status go_through_record(bw_march *s) {
    const bw_record *record = &s->model->input->record;
    bw_position *at = &s->at;
    s->sound_time = at->time;
    if (at->steps == 0) {
        read_all_levels(s, 0);
        take_energy(s);
    }
    while (at->stop <= record->snapshot_count) {
        BW_TRY(advance_to_stop(s));
        if (at->stop < record->snapshot_count)
            BW_TRY(bw_write_picture(&s->grid, &s->results->snapshots, (int)at->stop));
        at->stop++;
        at->cycles = 0;
        at->start = at->time;
    }
    s->operations = bw_sum_of(s->model->team, bw_step_operations(&s->grid));
    s->sound_time = record->duration;
    return BW_OK;
}

static bw_status solve_shot(bw_march *s, bool first) {
    const bw_team *team = s->model->team;
    bw_checkpoints *checkpoints = &s->results->checkpoints;
    bw_traces *traces = &s->results->traces;
    BW_TRY(bw_agree(team, bw_grid_create(&s->grid)));
    BW_TRY(bw_stepper_create(&s->grid, &s->stepper));
    BW_TRY(bw_agree(team, bw_recorder_create(&s->grid, &s->recorder)));
    if (first && checkpoints->resuming)
        BW_TRY(bw_resume(checkpoints, bw_archive_march, s));
    if (first) {
        BW_TRY(bw_start_solving(checkpoints, name_position(s).text));
        s->progress = bw_progress_start(team->context, fraction_done(s));
    }
    const bw_status status = go_through_record(s);
    if (status != BW_OK && status != BW_SOLVER_FAILED)
        return status;
    traces->shots = s->grid.shot;
    if (status == BW_OK || s->grid.shot == 0) {
        size_t kept = (size_t)s->at.readings;
        BW_TRY(bw_recorder_finish(&s->recorder, s->sound_time, traces));
        while (kept && traces->energy_time[kept - 1] > s->sound_time * (1 + 1e-9))
            kept--;
        s->at.readings_in_a_shot = (double)kept;
        traces->shots++;
    }
    traces->energy_count = (bw_index)s->at.readings_in_a_shot;
    s->results->worth_keeping = status != BW_OK;
    return status;
}

/* The shots share the model and the step. Each sorts the cells afresh, since those near
 * its sources are treated apart. */
bw_status bw_march_through(bw_march *s, bw_results *results) {
    bw_context *context = s->model->team->context;
    s->results = results;
    if (results->checkpoints.resuming)
        BW_TRY(bw_resume(&results->checkpoints, bw_archive_position, s));
    const uint64_t results_end = bw_memory_mark(context);
    for (int first = (int)s->at.shot, shot = first; shot < s->model->input->shot_count; shot++) {
        if (shot) {
            bw_release_since(context, results_end);
            BW_TRY(bw_grid_plan(&s->terms, shot, &s->grid));
        }
        if (shot > first)
            s->at = (bw_position){.shot = shot,
                                  .readings_in_a_shot = s->at.readings_in_a_shot,
                                  .seconds = s->at.seconds};
        s->watch = (bw_watch){0};
        BW_TRY(solve_shot(s, shot == first));
    }
    return BW_OK;
}
