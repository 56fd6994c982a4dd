#include "budget/budget.h"

#include "base/memory.h"
#include "budget/plane_waves.h"

#include <math.h>
#include <string.h>

/* Evaluations of a stratum, each about a microsecond, for one set of seismograms of all panels. A
 * larger model is worth more of them. */
#define USUAL_WORK 2e5
#define MOST_WORK 1e6
#define WORK_PER_CELL 20
#define FEW_CELLS 200

/* The stand-ins' misfits scatter about the true ones, and are seldom under 1 / this of them. It is
 * worse to be silent about a wrong run than to warn of a right one. */
#define MARGIN 1.5

bw_status bw_open_estimator(const bw_model *model, bw_estimator *estimator) {
    bw_spread spreads[BW_MOST_SPREADS];
    *estimator = (bw_estimator){.model = model, .count = bw_choose_spreads(model, spreads)};
    const double cells = (double)model->mesh.whole.cells;
    const double share = model->mesh.whole.dimension == 1 ? 1 : fmin(1, cells / FEW_CELLS);
    estimator->work =
        fmin(MOST_WORK, share * USUAL_WORK + WORK_PER_CELL * cells) / fmax(1, estimator->count);
    bw_survey_sides(model, estimator->sides);
    BW_NEW(model->team->context, estimator->panels, estimator->count);
    for (int k = 0; k < estimator->count; k++) {
        estimator->panels[k].spread = spreads[k];
        BW_TRY(bw_open_panel(model, estimator->sides, estimator->work, &estimator->panels[k]));
    }
    return BW_OK;
}

/* One member's share in the entries of its panel. */
typedef struct {
    const bw_panel_member *member;
    const bw_method_errors *method;
    double cell_scale;
    bw_by_trace *squares; /* by part */
} entry;

static bw_signals exact_signals(const entry *e) {
    return (bw_signals){.responses = e->member->exact};
}

static bw_status respond(const entry *e, bw_flaw_kind kind, bw_signals *signals) {
    bw_standin_response *responses;
    BW_TRY(bw_respond_with_flaw(&e->member->standin, &(bw_flaw){kind, e->method, e->cell_scale},
                                &responses));
    *signals = (bw_signals){.responses = responses, .flaw = kind};
    return BW_OK;
}

static bw_status enter_flaw(const entry *e, bw_flaw_kind kind, double factor, bw_budget_part part) {
    bw_signals flawed;
    BW_TRY(respond(e, kind, &flawed));
    return bw_add_squared_misfits(e->member, flawed, exact_signals(e), factor, &e->squares[part]);
}

static void enter_trace(const entry *e, int receiver, bw_field field, double misfit,
                        bw_budget_part part) {
    if (e->member->norms.of[receiver][field] > 0)
        e->squares[part].of[receiver][field] += e->member->say[receiver] * pow(fmin(1, misfit), 2);
}

static void enter_by_receiver(const entry *e, int receiver, double misfit, bw_budget_part part) {
    for (bw_field field = 0; field <= BW_PRESSURE; field++)
        enter_trace(e, receiver, field, misfit, part);
}

/* A wave that goes a wavelength or so has the errors of one that travels. */
static bool travels(bw_wave wave) {
    return wave.exists && fabs(wave.q) > 0.5;
}

static void enter_near_source(const entry *e, int receiver) {
    const bw_model *model = e->member->standin.model;
    const bw_spread *spread = e->member->standin.spread;
    if (spread->source.location < 0 || spread->receivers[receiver].location < 0)
        return;
    const bw_location *from = &model->location[spread->source.location];
    const bw_location *to = &model->location[spread->receivers[receiver].location];
    const bw_point_in_cell *source = &spread->source.cell;
    const double size = e->cell_scale * fmax(source->span.length[0], source->span.length[1]);
    const double frequency = spread->frequency
                                 ? spread->frequency
                                 : bw_wavelet_dominant_frequency(&spread->load.wavelet);
    const bw_standin *standin = &e->member->standin;
    const int strata[2] = {standin->source.stratum, standin->receivers[receiver].stratum};
    bw_wave waves[2][BW_WAVE_KINDS];
    double speed = INFINITY;
    for (int k = 0; k < 2; k++)
        bw_plane_waves(&standin->sounding.strata[strata[k]].constants, model->input->motion,
                       frequency, waves[k]);
    for (int kind = 0; kind < BW_WAVE_KINDS; kind++)
        speed = travels(waves[0][kind]) ? fmin(speed, waves[0][kind].speed) : speed;
    bw_nearness near = {.cells = bw_distance_between(model, from->position, to->position) / size,
                        .radians = 2 * M_PI * frequency * size / speed,
                        .scalar = !source->solid || model->input->motion.anti_plane,
                        .undrained = waves[1][BW_SLOW_P].exists && !travels(waves[1][BW_SLOW_P]),
                        .moment = source->on_strain};
    near.same_cell = from->rank == to->rank && from->cell == to->cell && near.cells < 1;
    for (bw_field field = 0; field <= BW_PRESSURE; field++) {
        near.pressure = field == BW_PRESSURE;
        enter_trace(e, receiver, field, e->method->near_source_error(e->method, &near),
                    BW_NEAR_SOURCE);
    }
}

static bw_status enter_mesh_parts(const entry *e) {
    bw_signals discrete;
    BW_TRY(respond(e, BW_DISCRETE_WAVES, &discrete));
    BW_TRY(bw_add_squared_misfits(e->member, discrete, exact_signals(e),
                                  e->member->standin.sampling.sequel, &e->squares[BW_DISPERSION]));
    discrete.channel = BW_FROM_SOURCE;
    BW_TRY(bw_add_squared_misfits(e->member, discrete, (bw_signals){0}, 1,
                                  &e->squares[BW_PLACING_SOURCE]));
    discrete.channel = BW_FROM_RECEIVER;
    BW_TRY(
        bw_add_squared_misfits(e->member, discrete, (bw_signals){0}, 1, &e->squares[BW_READING]));
    for (int r = 0; r < e->member->standin.spread->receiver_count; r++)
        enter_near_source(e, r);
    return BW_OK;
}

/* What an iteration leaves is as large everywhere as a share of the unhindered wave. So it counts
 * for more where loss or a shadow has weakened the true one. */
static bw_status enter_iteration(const entry *e) {
    bw_signals unhindered;
    bw_by_trace norms;
    BW_TRY(respond(e, BW_UNHINDERED, &unhindered));
    BW_TRY(bw_norms_between(&e->member->standin, unhindered, (bw_signals){0}, &norms));
    for (int r = 0; r < e->member->standin.spread->receiver_count; r++) {
        double weakness = INFINITY;
        for (int field = 0; field < BW_TRACED_FIELDS; field++)
            if (e->member->norms.of[r][field] > 0)
                weakness = fmin(weakness, norms.of[r][field] / e->member->norms.of[r][field]);
        enter_by_receiver(e, r, e->method->residual * fmax(1, weakness / 3), BW_ITERATION);
    }
    return BW_OK;
}

/* Frequencies half a step lower wrap the late arrivals round with the other sign. */
static bw_status enter_frequency_sum(const entry *e) {
    const bw_standin *standin = &e->member->standin;
    bw_signals band_limited = exact_signals(e);
    if (standin->spread->frequency)
        return BW_OK;
    band_limited.top_frequency = e->method->top_frequency;
    BW_TRY(bw_add_squared_misfits(e->member, band_limited, exact_signals(e), 1,
                                  &e->squares[BW_FREQUENCY_SUM]));
    if (standin->sampling.windowed)
        return enter_flaw(e, BW_WHOLE_PERIODS,
                          e->method->wrapped_share / 2 /
                              exp(-2 * M_PI * standin->sampling.damping / standin->sampling.step),
                          BW_FREQUENCY_SUM);
    for (int r = 0; r < standin->spread->receiver_count; r++)
        enter_by_receiver(e, r, e->method->wrapped_share, BW_FREQUENCY_SUM);
    return BW_OK;
}

static bool has_loss(const bw_sounding *sounding) {
    bool any = false;
    for (int k = 0; k < sounding->count; k++)
        any |= bw_has_memory(&sounding->strata[k].constants);
    return any;
}

static bw_status enter_member(const entry *e, unsigned parts) {
    const bw_standin *standin = &e->member->standin;
    if (parts & BW_PARTS_OF_THE_MESH)
        BW_TRY(enter_mesh_parts(e));
    if (parts >> BW_ECHO & 1)
        BW_TRY(enter_flaw(e, BW_ECHOES, 1, BW_ECHO));
    if (parts >> BW_FITTED_LOSS & 1 && e->method->loss_error > 0 && has_loss(&standin->sounding))
        BW_TRY(enter_flaw(e, BW_WRONG_LOSS, 1, BW_FITTED_LOSS));
    if (parts >> BW_ITERATION & 1 && e->method->residual > 0)
        BW_TRY(enter_iteration(e));
    if (parts >> BW_FREQUENCY_SUM & 1 && e->method->wrapped_share > 0)
        BW_TRY(enter_frequency_sum(e));
    for (int r = 0; r < standin->spread->receiver_count && parts >> BW_MOVED_EDGES & 1; r++)
        enter_by_receiver(e, r, standin->model->moved_edge_misfit, BW_MOVED_EDGES);
    return BW_OK;
}

/* The wave with the most radians to a cell, among those that travel. */
static void find_coarsest_wave(const bw_panel *panel, int *material, bw_wave_kind *kind) {
    double most = 0;
    *material = -1;
    for (const bw_panel_member *m = panel->members; m < panel->members + panel->count; m++)
        for (int k = 0; k < m->standin.sounding.count; k++) {
            const bw_stratum *stratum = &m->standin.sounding.strata[k];
            const double size =
                fmax(stratum->span.length[BW_ALONG], stratum->span.length[BW_ACROSS]);
            bw_wave waves[BW_WAVE_KINDS];
            bw_plane_waves(&stratum->constants, m->standin.model->input->motion,
                           bw_resolved_frequency(m->standin.model), waves);
            for (bw_wave_kind wave = 0; wave < BW_WAVE_KINDS; wave++)
                if (travels(waves[wave]) && size / waves[wave].speed > most) {
                    most = size / waves[wave].speed;
                    *material = stratum->material;
                    *kind = wave;
                }
        }
}

static bool has_grids(const bw_model *model) {
    return bw_variant_count(model) > model->input->material_count;
}

static bw_status enter_panel(const bw_estimator *estimator, const bw_panel *panel, entry e,
                             unsigned parts) {
    const bw_model *model = estimator->model;
    for (e.member = panel->members; e.member < panel->members + panel->count; e.member++) {
        const uint64_t mark = bw_memory_mark(model->team->context);
        BW_TRY(enter_member(&e, parts));
        bw_release_since(model->team->context, mark);
    }
    if (parts >> BW_LOST_VARIATION & 1 && bw_max_of(model->team, has_grids(model)) > 0)
        BW_TRY(bw_squared_lost_variation(model, estimator->sides, estimator->work, &panel->spread,
                                         &e.squares[BW_LOST_VARIATION]));
    return BW_OK;
}

static void enter_plane_waves(const bw_estimator *estimator, const bw_method_errors *method,
                              double cell_scale, bw_ledger *ledger) {
    const bw_plane_wave_error error =
        bw_plane_wave_errors(estimator->model, estimator->sides, method, cell_scale);
    bw_by_trace *squares = ledger->squares[estimator->count];
    squares[BW_DISPERSION].of[0][BW_VELOCITY] = pow(fmin(1, error.travel), 2);
    squares[BW_READING].of[0][BW_VELOCITY] = pow(error.reading, 2);
    ledger->material[estimator->count] = error.material;
    ledger->wave[estimator->count] = error.kind;
}

bw_status bw_estimate(const bw_estimator *estimator, const bw_method_errors *method,
                      double cell_scale, unsigned parts, bw_ledger *ledger) {
    for (int k = 0; k < estimator->count; k++) {
        for (int part = 0; part < BW_BUDGET_PARTS; part++)
            if (parts >> part & 1)
                ledger->squares[k][part] = (bw_by_trace){{{0}}};
        BW_TRY(enter_panel(estimator, &estimator->panels[k],
                           (entry){NULL, method, cell_scale, ledger->squares[k]}, parts));
        find_coarsest_wave(&estimator->panels[k], &ledger->material[k], &ledger->wave[k]);
    }
    if (parts & BW_PARTS_OF_THE_MESH)
        enter_plane_waves(estimator, method, cell_scale, ledger);
    return BW_OK;
}

static bw_budget budget_of_trace(const bw_by_trace *squares, unsigned parts, int receiver,
                                 bw_field field) {
    bw_budget budget = {.receiver = -1, .field = field};
    for (int part = 0; part < BW_BUDGET_PARTS; part++)
        if (parts >> part & 1) {
            budget.part[part] = MARGIN * sqrt(squares[part].of[receiver][field]);
            budget.total = hypot(budget.total, budget.part[part]);
        }
    return budget;
}

bw_budget bw_total_of(const bw_estimator *estimator, const bw_ledger *ledger, unsigned parts) {
    bw_budget worst = {.receiver = -1, .field = BW_VELOCITY, .material = -1};
    for (int k = 0; k <= estimator->count; k++)
        for (int r = 0; r < BW_STANDIN_RECEIVERS; r++)
            for (bw_field field = 0; field <= BW_PRESSURE; field++) {
                const bw_budget own = budget_of_trace(ledger->squares[k], parts, r, field);
                if (own.total <= worst.total)
                    continue;
                worst = own;
                worst.material = ledger->material[k];
                worst.wave = ledger->wave[k];
                if (k < estimator->count && estimator->panels[k].spread.receivers[r].location >= 0)
                    worst.receiver = estimator->panels[k].spread.receivers[r].location -
                                     estimator->model->input->source_count;
            }
    for (int part = 0; part < BW_BUDGET_PARTS; part++)
        worst.part[part] /= fmax(1, worst.total);
    worst.total = fmin(1, worst.total);
    return worst;
}

bw_budget_part bw_largest_part(const bw_budget *budget) {
    bw_budget_part largest = BW_DISPERSION;
    for (bw_budget_part part = 0; part < BW_BUDGET_PARTS; part++)
        largest = budget->part[part] > budget->part[largest] ? part : largest;
    return largest;
}
