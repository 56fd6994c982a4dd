#include "budget/spread.h"

#include "base/memory.h"
#include "base/vector3.h"
#include "budget/landmarks.h"
#include "mesh/geometry.h"

#include <string.h>

enum { CHOSEN_SOURCES = 3 };

double bw_top_speed(const bw_model *model) {
    double top = 0;
    for (int m = 0; m < model->input->material_count; m++)
        for (int kind = 0; kind < BW_WAVE_KINDS; kind++)
            top = fmax(top, model->speeds[m].greatest[kind]);
    return top;
}

double bw_least_speed(const bw_model *model, int material) {
    double least = INFINITY;
    for (int kind = 0; kind < BW_WAVE_KINDS; kind++)
        if (kind != BW_SLOW_P && model->speeds[material].least[kind] > 0)
            least = fmin(least, model->speeds[material].least[kind]);
    return least;
}

/* The entry with the highest score that has been offered. */
typedef struct {
    bw_index number;
    double score;
} leader;

static void offer(leader *best, bw_index number, double score) {
    if (best->number < 0 || score > best->score)
        *best = (leader){number, score};
}

static int add_once(bw_index *list, int count, bw_index number) {
    for (int k = 0; k < count; k++)
        if (list[k] == number)
            return count;
    list[count] = number;
    return count + (number >= 0);
}

static bw_spread_point station_at(const bw_model *model, bw_index location) {
    bw_spread_point station = {.location = location,
                               .material = model->location[location].material};
    memcpy(station.position, model->location[location].position, sizeof station.position);
    return station;
}

static double time_left(const bw_model *model, const bw_spread *spread) {
    return spread->frequency
               ? INFINITY
               : model->input->record.duration - bw_wavelet_start(&spread->load.wavelet);
}

/* Of those that a wave can reach: the nearest, the farthest and one halfway, the highest and the
 * lowest, and the one whose cell holds the most wavelengths. */
static void choose_receivers(const bw_model *model, bw_spread *spread) {
    enum { NEAREST, FARTHEST, HIGHEST, LOWEST, COARSEST, HALFWAY };
    const int last = model->mesh.whole.dimension - 1;
    const double reach = bw_top_speed(model) * time_left(model, spread);
    const bool few = model->input->receiver_count <= BW_STANDIN_RECEIVERS;
    leader best[BW_STANDIN_RECEIVERS];
    bw_index chosen[BW_STANDIN_RECEIVERS + 1];
    for (int k = 0; k < BW_STANDIN_RECEIVERS; k++)
        best[k].number = -1;
    for (int round = 0; round < 2; round++)
        for (bw_index k = model->input->source_count; k < model->location_count; k++) {
            const bw_location *at = &model->location[k];
            const double distance =
                bw_distance_between(model, at->position, spread->source.position);
            if (distance >= reach)
                continue;
            if (few) {
                best[k - model->input->source_count].number = k;
            } else if (round == 0) {
                offer(&best[NEAREST], k, -distance);
                offer(&best[FARTHEST], k, distance);
                offer(&best[HIGHEST], k, at->position[last]);
                offer(&best[LOWEST], k, -at->position[last]);
                offer(&best[COARSEST], k, at->cell_size / bw_least_speed(model, at->material));
            } else {
                offer(&best[HALFWAY], k, -fabs(2 * distance - best[FARTHEST].score));
            }
        }
    for (int k = 0; k < BW_STANDIN_RECEIVERS; k++)
        spread->receiver_count = add_once(chosen, spread->receiver_count, best[k].number);
    for (int r = 0; r < spread->receiver_count; r++)
        spread->receivers[r] = station_at(model, chosen[r]);
}

/* Where the slowest wave has come to, towards the far sides: along the first axis, and along all.
 */
static void imagine_receivers(const bw_model *model, bw_spread *spread) {
    const bw_mesh_summary *whole = &model->mesh.whole;
    const double reach =
        0.5 * bw_least_speed(model, spread->source.material) * time_left(model, spread);
    spread->receiver_count = whole->dimension > 1 ? 2 : 1;
    for (int r = 0; r < spread->receiver_count; r++) {
        bw_spread_point *station = &spread->receivers[r];
        *station = spread->source;
        station->location = -1;
        station->material = BW_ANY_MATERIAL;
        for (int i = 0; i < (r ? whole->dimension : 1) && i < 3; i++) {
            const double x = station->position[i];
            const double room =
                2 * x < whole->min[i] + whole->max[i] ? whole->max[i] - x : whole->min[i] - x;
            station->position[i] += copysign(fmin(0.5 * fabs(room), reach), room);
        }
    }
}

static int add_spreads(const bw_model *model, bw_spread_point source, bw_source load,
                       bw_spread *spreads) {
    const bw_record *record = &model->input->record;
    double frequencies[3];
    int count = 0, added = 0;
    if (record->samples)
        frequencies[count++] = 0;
    if (record->spectrum_count)
        frequencies[count++] = record->spectrum_frequencies[record->spectrum_count - 1];
    if (record->spectrum_count > 1)
        frequencies[count++] = record->spectrum_frequencies[0];
    for (int k = 0; k < count; k++) {
        bw_spread *spread = &spreads[added];
        *spread = (bw_spread){.frequency = frequencies[k], .load = load, .source = source};
        if (time_left(model, spread) <= 0)
            continue;
        (model->input->receiver_count ? choose_receivers : imagine_receivers)(model, spread);
        added += spread->receiver_count > 0;
    }
    return added;
}

/* The source with the most wavelengths to a cell, the one that is fewest cells from a receiver, and
 * the one that is most wavelengths from one. */
static int choose_sources(const bw_model *model, bw_index chosen[CHOSEN_SOURCES + 1]) {
    const bw_case *input = model->input;
    const bw_index stride =
        1 + (bw_index)((double)input->source_count * input->receiver_count / 1e7);
    leader best[CHOSEN_SOURCES] = {{-1, 0}, {-1, 0}, {-1, 0}};
    int count = 0;
    for (int k = 0; k < input->source_count; k++) {
        const bw_location *at = &model->location[k];
        if (model->silent_source[k])
            continue;
        if (input->source_count <= CHOSEN_SOURCES) {
            best[k].number = k;
            continue;
        }
        const double frequency =
            input->harmonic ? 1 : bw_wavelet_highest_frequency(&input->sources[k].source.wavelet);
        offer(&best[0], k, frequency * at->cell_size / bw_least_speed(model, at->material));
        for (bw_index r = input->source_count; r < model->location_count; r += stride) {
            const double distance =
                bw_distance_between(model, at->position, model->location[r].position);
            offer(&best[1], k, -distance / at->cell_size);
            offer(&best[2], k, distance * frequency);
        }
    }
    for (int k = 0; k < CHOSEN_SOURCES; k++)
        count = add_once(chosen, count, best[k].number);
    return count;
}

/* A round pulse of velocity radiates like a brief force, and one of pressure like a step of an
 * explosion. The wavelet's width is the time that a wave takes to cross the pulse's. */
static int add_pulse(const bw_model *model, bw_spread *spreads) {
    const bw_case *input = model->input;
    const bw_initial *narrowest = NULL;
    bw_spread_point station = {.location = -1};
    for (int k = 0; k < input->initial_count; k++) {
        const bw_initial *pulse = &input->initial[k].initial;
        if (bw_is_round_pulse(pulse) && (!narrowest || pulse->width < narrowest->width)) {
            narrowest = pulse;
            station.material = input->initial[k].material;
        }
    }
    if (!narrowest)
        return 0;
    memcpy(station.position, narrowest->position, sizeof station.position);
    station.material = bw_material_near(model, station.position, station.material);
    const bool pushes = bw_length(narrowest->velocity) > 0;
    const double speed = pushes ? bw_least_speed(model, station.material)
                                : model->speeds[station.material].least[BW_FAST_P];
    bw_source load = {.moment = {!pushes, !pushes, !pushes},
                      .wavelet = {.kind = pushes ? BW_GAUSSIAN : BW_SMOOTH_STEP,
                                  .width = narrowest->width / speed}};
    memcpy(load.force, narrowest->velocity, sizeof load.force);
    return speed > 0 && isfinite(speed) ? add_spreads(model, station, load, spreads) : 0;
}

int bw_choose_spreads(const bw_model *model, bw_spread spreads[BW_MOST_SPREADS]) {
    bw_index chosen[CHOSEN_SOURCES + 1];
    const int sources = choose_sources(model, chosen);
    int count = 0;
    for (int k = 0; k < sources; k++)
        count += add_spreads(model, station_at(model, chosen[k]),
                             model->input->sources[chosen[k]].source, spreads + count);
    return count + add_pulse(model, spreads + count);
}

void bw_step_off_faces(const bw_model *model, const double point[3], double cell_size,
                       double moved[3]) {
    const bw_mesh_summary *whole = &model->mesh.whole;
    for (int i = 0; i < 3; i++) {
        const double inside = fmin(fmax(point[i], whole->min[i]), whole->max[i]);
        const double step = 1e-4 * cell_size * sqrt(2 + 1.3 * i);
        moved[i] = i >= whole->dimension           ? 0
                   : inside - step > whole->min[i] ? inside - step
                                                   : inside + step;
    }
}

static void find_cell(const bw_model *model, int axis, bw_spread_point *station) {
    const bw_location *at = &model->location[station->location];
    bw_point_in_cell *point = &station->cell;
    if (at->rank == model->team->rank) {
        double reference[3] = {0}, jacobian[3][3];
        point->span = bw_span_of_cell(&model->mesh, at->cell, axis);
        point->place[BW_ALONG] = point->place[BW_ACROSS] = 0;
        if (!point->span.simplex) {
            bw_unmap_point(&model->mesh, at->cell, at->position, reference);
            bw_map_point(&model->mesh, at->cell, reference, NULL, jacobian);
        }
        for (int a = 0; a < model->mesh.whole.dimension && a < 3 && !point->span.simplex; a++) {
            const bool across =
                2 * fabs(jacobian[axis][a]) >= 0.999 * point->span.length[BW_ACROSS];
            if (across || fabs(reference[a]) > fabs(point->place[BW_ALONG]))
                point->place[across] = jacobian[axis][a] < 0 ? -reference[a] : reference[a];
        }
    }
    MPI_Bcast(point, sizeof *point, MPI_BYTE, at->rank, model->team->communicator);
}

static bw_status survey_station(const bw_model *model, int axis, bw_spread_point *station) {
    const uint64_t mark = bw_memory_mark(model->team->context);
    const int material = station->material == BW_ANY_MATERIAL ? 0 : station->material;
    bw_sounding sounding;
    double point[3];
    bw_step_off_faces(model, station->position,
                      station->location < 0 ? model->largest_cell_size[material]
                                            : model->location[station->location].cell_size,
                      point);
    BW_TRY(bw_take_sounding(model, axis, point, &sounding));
    const double size = model->largest_cell_size[material];
    station->cell = (bw_point_in_cell){.span.length = {size, size}, .place = {0.6, 0.6}};
    for (int k = 0; k < sounding.count && sounding.strata[k].low <= point[axis]; k++)
        station->cell.span = sounding.strata[k].span;
    if (sounding.count) {
        const double top = sounding.strata[sounding.count - 1].high;
        station->depth_share = (top - station->position[axis]) / (top - sounding.strata->low);
    }
    bw_release_since(model->team->context, mark);
    if (station->location >= 0)
        find_cell(model, axis, station);
    const bw_material *constants = &model->input->materials[material].material;
    station->cell.solid = constants->kind != BW_ACOUSTIC;
    station->cell.porous = bw_is_porous(constants, model->input->motion);
    return BW_OK;
}

bw_status bw_survey_spread(const bw_model *model, int axis, bw_spread *spread) {
    bw_point_in_cell *source = &spread->source.cell;
    spread->axis = axis;
    BW_TRY(survey_station(model, axis, &spread->source));
    source->is_source = true;
    source->on_motion = bw_length(spread->load.force) > 0;
    source->on_strain = bw_length(spread->load.moment) + bw_length(spread->load.moment + 3) > 0;
    for (int r = 0; r < spread->receiver_count; r++)
        BW_TRY(survey_station(model, axis, &spread->receivers[r]));
    return BW_OK;
}
