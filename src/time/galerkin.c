#include "time/galerkin.h"

#include "base/memory.h"
#include "base/system.h"
#include "mesh/geometry.h"
#include "output/progress.h"
#include "time/energy.h"
#include "time/limit.h"
#include "time/pictures.h"
#include "time/recorder.h"
#include "time/stepper.h"

#include <inttypes.h>
#include <math.h>

/* Each look is a sum over all ranks. */
enum { STEPS_PER_LOOK = 8 };
#define MOST_STEPS 1e10

typedef struct {
    const bw_model *model;
    bw_step_limit limit;
    bw_grid grid; /* of the present shot */
    bw_stepper stepper;
    bw_recorder recorder;
    bw_progress progress;
    double step;                /* s; the longest that is taken */
    int64_t planned, taken;     /* steps in a shot */
    bw_index readings;          /* of the energy, in this shot */
    double time, sound_time;    /* s; the second is when the state was last seen to be sound */
    double operations, seconds; /* in a step, on all ranks; and in all steps */
} solver;

static bw_phrase objection(const bw_model *model) {
    const bw_case *input = model->input;
    bw_phrase reason = {""};
    for (bw_shape shape = BW_PRISM; shape <= BW_PYRAMID && !*reason.text; shape++)
        if (model->mesh.whole.cells_of_shape[shape])
            bw_append(&reason,
                      "%s: the mesh has %s, which the time solver does not take; use element: "
                      "sipg, or mesh it with tetrahedra or hexahedra alone",
                      bw_node_place(input->mesh.node).text, bw_shapes[shape].plural);
    if (model->mesh.whole.cells_of_shape[BW_TETRAHEDRON] &&
        model->mesh.whole.cells_of_shape[BW_HEXAHEDRON] && !*reason.text)
        bw_append(&reason,
                  "%s: the mesh has both tetrahedra and hexahedra; use one shape, or element: sipg",
                  bw_node_place(input->mesh.node).text);
    if (input->record.spectrum_count && !*reason.text)
        bw_append(&reason, "%s: spectra are solved for in the frequency domain only; %s",
                  bw_node_place(bw_optional(input->record.node, "spectra")).text,
                  input->initial_count   ? "remove them, or 'initial'"
                  : input->record.energy ? "remove them, or record.energy"
                                         : "use domain: frequency");
    return reason;
}

/* The steps end on every snapshot's time, and are equal in between. */
static double stop_time(const bw_record *record, int stop) {
    return stop < record->snapshot_count ? record->snapshot_times[stop] : record->duration;
}

static double steps_between(const solver *s, double from, double to) {
    return ceil((to - from) / s->step - 1e-6);
}

static bool absorbs(const bw_model *model) {
    const bw_mesh *mesh = &model->mesh;
    bool any = false;
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++)
            any |= bw_sides(mesh, c)[f].neighbour == BW_NO_CELL &&
                   bw_joint_at(model, c, f)->boundary == BW_ABSORBING;
    return bw_max_of(model->team, any) > 0;
}

static bw_status choose_step(solver *s, const bw_media *media, const bw_time_scheme *scheme) {
    const bw_case *input = s->model->input;
    const bw_solver_choice *choice = &input->solver;
    bw_context *context = s->model->team->context;
    BW_TRY(bw_find_step_limit(media, scheme, &s->limit));
    /* A short record still gets enough readings for its samples' polynomials. */
    s->step = fmin(choice->time_step ? choice->time_step : s->limit.stable,
                   input->record.duration / BW_WINDOW);
    if (s->step > s->limit.stable)
        bw_warn(context,
                "%s: the run may blow up, since only steps up to %.4g s are known to be stable",
                bw_node_place(bw_optional(choice->node, "time_step")).text, s->limit.stable);
    if (s->limit.for_waves > 1.2 * s->limit.stable)
        bw_warn(context,
                "drag, a stiff fracture or other relaxation makes the step of %s %.3g times "
                "shorter than the waves need; scheme: "
                "ader would not shorten it",
                scheme->title, s->limit.for_waves / s->limit.stable);
    if (input->record.duration / s->step > MOST_STEPS)
        return BW_REFUSE(context, bw_optional(input->record.node, "duration"),
                         "this takes %.3g steps of %.3g s; %s", input->record.duration / s->step,
                         s->step,
                         s->limit.for_waves > 2 * s->limit.stable
                             ? "use scheme: ader"
                             : "check its unit, and the mesh's smallest cell");
    for (int stop = 0; stop <= input->record.snapshot_count; stop++)
        s->planned +=
            (int64_t)fmax(0, steps_between(s, stop ? stop_time(&input->record, stop - 1) : 0,
                                           stop_time(&input->record, stop)));
    const double gain = s->limit.growth * pow(s->step / s->limit.for_waves, 2) * (double)s->planned;
    if (gain > 0.1 && !absorbs(s->model))
        bw_warn(
            context,
            "over this many steps %s may amplify barely resolved waves %.2g times, and no boundary "
            "lets them out; scheme: rk4, or ader below degree 4, has no such growth",
            scheme->title, exp(gain));
    return BW_OK;
}

static bw_status plan(const bw_model *model, bw_plan *result) {
    static const bw_time_scheme *const schemes[BW_SCHEMES] = {&bw_ader_scheme, &bw_heun_scheme,
                                                              &bw_rk4_scheme};
    const bw_case *input = model->input;
    const bw_solver_choice *choice = &input->solver;
    solver *s;
    BW_NEW(model->team->context, s, 1);
    s->model = model;
    bw_media media;
    BW_TRY(bw_prepare_media(model, &media));
    BW_TRY(choose_step(s, &media, schemes[choice->scheme]));
    const bw_units units = {s->step, s->limit.speed, s->limit.density, 1};
    BW_TRY(bw_grid_plan(&media, schemes[choice->scheme], units, 0, &s->grid));
    *result = (bw_plan){
        .state = s, .layer_points_wanted = 12, .clearance = input->motion.dimension > 1 ? 3.5 : 1};
    result->bytes =
        bw_grid_bytes(&s->grid) + bw_snapshot_work_bytes(model, choice->degree) +
        (model->team->rank ? 0 : 2.0 * (double)bw_trace_bytes(input) / input->shot_count);
    if (choice->degree > 1)
        bw_append(&result->leaner, "a lower solver.degree, or ");
    bw_append(
        &result->description,
        "discontinuous Galerkin of degree %d, by %s with the %s flux, in %s precision; %" PRId64
        " steps of %.4g s",
        choice->degree, schemes[choice->scheme]->title,
        choice->lax_friedrichs ? "Lax-Friedrichs" : "upwind",
        choice->precision == BW_SINGLE ? "single" : "double", s->planned, s->step);
    return BW_OK;
}

/* Collective. The earliest runaway on any rank is the failure. */
static bw_status look_for_runaway(solver *s) {
    const bw_team *team = s->model->team;
    const bw_index cell = s->stepper.runaway_cell;
    const double earliest =
        -bw_max_of(team, cell == BW_NO_CELL ? -INFINITY : -s->stepper.runaway_time);
    if (isinf(earliest)) {
        s->sound_time = s->time;
        return BW_OK;
    }
    if (cell != BW_NO_CELL && s->stepper.runaway_time == earliest) {
        bw_phrase kept = {""};
        if (s->grid.shot)
            bw_append(&kept, "That was in shot %d, counting from 0; the earlier ones are kept",
                      s->grid.shot);
        else
            bw_append(&kept, "The traces up to %.6g s are kept, but the growth spoils their end",
                      s->sound_time);
        const bw_mesh *mesh = &s->model->mesh;
        const bw_case *input = s->model->input;
        const bw_stretch stretch = bw_stretch_of(s->model, cell);
        double centre[3];
        bw_measure_cell(mesh, cell, centre);
        bw_record_failure(
            team->context, BW_SOLVER_FAILED,
            "%s: the solution blew up at %.6g s, in cell %" PRId64
            " of '%s' at %s; %sset solver.time_step below "
            "%.4g s. %s",
            bw_node_place(input->solver.node).text, earliest, mesh->cell[cell].number,
            input->materials[s->model->material[cell]].node->key,
            bw_phrase_point(centre, mesh->whole.dimension).text,
            bw_stretched_axes(&stretch) && s->step <= s->limit.stable
                ? "that is in a PML, so give it 'sideways: 0.1', let interfaces cross it smoothly, "
                  "or "
                : "",
            fmin(s->limit.stable, 0.8 * s->step), kept.text);
    }
    return bw_agree(team, team->context->status);
}

/* The energy is taken at the first step that reaches each sample's time. */
static void observe(solver *s, bw_traces *traces) {
    const bw_record *record = &s->model->input->record;
    const double reached = floor(s->time / record->interval + 1e-6);
    bw_recorder_read(&s->recorder, s->time);
    if (!record->energy ||
        (s->readings &&
         reached == floor(traces->energy_time[s->readings - 1] / record->interval + 1e-6)))
        return;
    traces->energy_time[s->readings] = s->time;
    traces->energy[(size_t)s->grid.shot * (size_t)traces->energy_count + (size_t)s->readings++] =
        bw_total_energy(&s->grid);
}

static void show_progress(solver *s) {
    const int shots = s->model->input->shot_count;
    bw_phrase shot = {""};
    if (shots > 1)
        bw_append(&shot, "shot %d of %d, ", s->grid.shot + 1, shots);
    bw_progress_report(&s->progress, (s->grid.shot + (double)s->taken / (double)s->planned) / shots,
                       "%sstep %" PRId64 " of %" PRId64 ", t = %.4g s", shot.text, s->taken,
                       s->planned, s->time);
}

static bw_status advance_to(solver *s, double end, bw_traces *traces) {
    const double start = s->time, steps = steps_between(s, start, end);
    if (steps < 1) {
        /* The last snapshot is as good as at the end, and its reading must stand for that. */
        if (end >= s->model->input->record.duration)
            bw_recorder_read(&s->recorder, end);
        return BW_OK;
    }
    BW_TRY(bw_stepper_set_step(&s->stepper, (end - start) / steps));
    for (int64_t n = 1; n <= (int64_t)steps; n++) {
        const double started = bw_seconds();
        bw_take_step(&s->stepper, s->time);
        s->seconds += bw_seconds() - started;
        s->time = n == (int64_t)steps ? end : start + (double)n * s->stepper.step;
        observe(s, traces);
        if (++s->taken % STEPS_PER_LOOK && n < (int64_t)steps)
            continue;
        BW_TRY(look_for_runaway(s));
        show_progress(s);
    }
    return BW_OK;
}

static bw_status march(solver *s, bw_results *results) {
    const bw_record *record = &s->model->input->record;
    s->time = s->sound_time = 0;
    s->taken = s->readings = 0;
    observe(s, &results->traces);
    for (int stop = 0; stop <= record->snapshot_count; stop++) {
        BW_TRY(advance_to(s, stop_time(record, stop), &results->traces));
        if (stop < record->snapshot_count)
            BW_TRY(bw_write_picture(&s->grid, &results->snapshots, stop));
    }
    s->operations = bw_sum_of(s->model->team, bw_step_operations(&s->grid));
    s->sound_time = record->duration;
    return BW_OK;
}

static bw_status solve_shot(solver *s, bw_results *results) {
    const bw_team *team = s->model->team;
    bw_traces *traces = &results->traces;
    BW_TRY(bw_agree(team, bw_grid_create(&s->grid)));
    BW_TRY(bw_stepper_create(&s->grid, &s->stepper));
    BW_TRY(bw_agree(team, bw_recorder_create(&s->grid, &s->recorder)));
    const bw_status status = march(s, results);
    if (status != BW_OK && status != BW_SOLVER_FAILED)
        return status;
    if (status == BW_OK || s->grid.shot == 0) {
        BW_TRY(bw_recorder_finish(&s->recorder, s->sound_time, traces));
        while (s->readings && traces->energy_time[s->readings - 1] > s->sound_time * (1 + 1e-9))
            s->readings--;
        traces->energy_count = s->readings;
        traces->shots = s->grid.shot + 1;
    }
    results->worth_keeping = status != BW_OK;
    return status;
}

/* The shots share the model, the fits and the step. Each sorts the cells afresh, since those near
 * its sources are treated apart. */
static bw_status solve(void *state, bw_results *results) {
    solver *s = state;
    bw_context *context = s->model->team->context;
    s->progress = bw_progress_start(context);
    const uint64_t results_end = bw_memory_mark(context);
    for (int shot = 0; shot < s->model->input->shot_count; shot++) {
        if (shot) {
            const bw_grid last = s->grid;
            bw_release_since(context, results_end);
            BW_TRY(bw_grid_plan(&last.media, last.scheme, last.units, shot, &s->grid));
        }
        BW_TRY(solve_shot(s, results));
    }
    return BW_OK;
}

static void report(const void *state, bw_json *json) {
    const solver *s = state;
    bw_json_number(json, "degree", s->model->input->solver.degree);
    bw_json_number(json, "time_step", s->step);
    bw_json_number(json, "stable_time_step", s->limit.stable);
    bw_json_number(json, "steps", (double)(s->taken ? s->taken : s->planned));
    bw_report_fits(&s->grid.media, json);
    if (s->taken) {
        bw_json_number(json, "step_seconds", s->seconds);
        bw_json_number(json, "operations_per_step", s->operations);
    }
}

static void describe(const void *state) {
    bw_describe_fits(&((const solver *)state)->grid.media);
}

const bw_solver bw_galerkin_solver = {.domain = "time",
                                      .objection = objection,
                                      .plan = plan,
                                      .solve = solve,
                                      .report = report,
                                      .describe = describe};
