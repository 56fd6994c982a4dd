#include "budget/panel.h"

#include "base/memory.h"
#include "base/vector3.h"
#include "budget/landmarks.h"
#include "budget/spread.h"

#include <string.h>

/* A field this much weaker than its partner is zero by symmetry or at a boundary. */
#define VANISHING 1e-6
/* Nothing has arrived in a trace that is this much weaker than the strongest of its spread, or than
 * what comes to its receiver soon after the record. */
#define QUIET 1e-5
#define PREMATURE 0.01

enum { POINTS_ON_A_PATH = 5 };

/* A field that is zero at a receiver has a warning of its own. */
static bool is_recorded(const bw_standin *standin, int receiver, bw_field field) {
    const bw_case *input = standin->model->input;
    const bw_index number = standin->spread->receivers[receiver].location - input->source_count;
    if (standin->spread->receivers[receiver].location < 0)
        return field == BW_VELOCITY;
    return input->record.traced[field] && !(standin->model->silent_fields[number] >> field & 1);
}

static double impedance_at(const bw_standin *standin, int receiver) {
    const bw_material *material =
        &standin->sounding.strata[standin->receivers[receiver].stratum].constants;
    return sqrt(material->density * material->stiffness.c[0][0]);
}

bw_status bw_solve_member(bw_panel_member *member) {
    const bw_standin *standin = &member->standin;
    double strength[BW_STANDIN_RECEIVERS], strongest = 0;
    bw_by_trace later;
    BW_TRY(bw_respond_with_flaw(standin, &(bw_flaw){BW_NO_FLAW, NULL, 1}, &member->exact));
    BW_TRY(bw_norms_between(standin, (bw_signals){.responses = member->exact}, (bw_signals){0},
                            &member->norms));
    BW_TRY(bw_norms_of_period(standin, (bw_signals){.responses = member->exact}, &later));
    for (int r = 0; r < standin->spread->receiver_count; r++) {
        const double *norms = member->norms.of[r];
        strength[r] = hypot(norms[BW_VELOCITY], norms[BW_PRESSURE] / impedance_at(standin, r));
        strongest = fmax(strongest, strength[r]);
    }
    for (int r = 0; r < standin->spread->receiver_count; r++) {
        double *norms = member->norms.of[r];
        const bool moves = norms[BW_VELOCITY] > VANISHING * strength[r];
        const bool presses =
            norms[BW_PRESSURE] > VANISHING * strength[r] * impedance_at(standin, r);
        for (bw_field field = 0; field <= BW_PRESSURE; field++)
            if (!is_recorded(standin, r, field) || !(field == BW_PRESSURE ? presses : moves) ||
                !(strength[r] > QUIET * strongest) || norms[field] < PREMATURE * later.of[r][field])
                norms[field] = 0;
    }
    return BW_OK;
}

/* A trace that has lost all likeness to the true one is about 100 % off. */
bw_status bw_add_squared_misfits(const bw_panel_member *member, bw_signals a, bw_signals b,
                                 double factor, bw_by_trace *squares) {
    bw_by_trace errors;
    BW_TRY(bw_norms_between(&member->standin, a, b, &errors));
    for (int r = 0; r < BW_STANDIN_RECEIVERS; r++)
        for (int field = 0; field < BW_TRACED_FIELDS; field++)
            if (member->norms.of[r][field] > 0)
                squares->of[r][field] +=
                    member->say[r] *
                    pow(fmin(1, factor * errors.of[r][field] / member->norms.of[r][field]), 2);
    return BW_OK;
}

static double cell_size_at(const bw_spread_point *station) {
    return fmax(station->cell.span.length[BW_ALONG], station->cell.span.length[BW_ACROSS]);
}

static void point_on_path(const bw_spread *spread, int receiver, double share, double point[3]) {
    for (int i = 0; i < 3; i++)
        point[i] = (1 - share) * spread->source.position[i] +
                   share * spread->receivers[receiver].position[i];
}

static double distance_aside(int axis, const double a[3], const double b[3]) {
    double apart[3];
    bw_subtract(a, b, apart);
    apart[axis] = 0;
    return bw_length(apart);
}

static int farthest_receiver(const bw_spread *spread) {
    int farthest = 0;
    for (int r = 1; r < spread->receiver_count; r++)
        if (distance_aside(spread->axis, spread->receivers[r].position, spread->source.position) >
            distance_aside(spread->axis, spread->receivers[farthest].position,
                           spread->source.position))
            farthest = r;
    return farthest;
}

static double wavelengths_in_cell(const bw_model *model, const bw_spread_point *station) {
    return station->material == BW_ANY_MATERIAL
               ? 0
               : cell_size_at(station) / bw_least_speed(model, station->material);
}

/* The soundings that were taken, and which of the distinct ones each is. */
typedef struct {
    int count, distinct;
    double point[BW_MOST_PANEL_MEMBERS][3];
    int member[BW_MOST_PANEL_MEMBERS];
    bw_sounding soundings[BW_MOST_PANEL_MEMBERS];
} sounding_list;

static bw_status sound(const bw_model *model, int axis, const double point[3], double cell_size,
                       sounding_list *list) {
    bw_sounding *fresh = &list->soundings[list->distinct];
    int same = 0;
    bw_step_off_faces(model, point, cell_size, list->point[list->count]);
    BW_TRY(bw_take_sounding(model, axis, list->point[list->count], fresh));
    if (!fresh->count)
        return BW_OK;
    while (same < list->distinct && !bw_soundings_are_alike(&list->soundings[same], fresh))
        same++;
    list->member[list->count++] = same;
    list->distinct += same == list->distinct;
    return BW_OK;
}

static bw_status sound_paths(const bw_model *model, const bw_spread *spread, sounding_list *list) {
    const int farthest = farthest_receiver(spread);
    const double size = cell_size_at(&spread->source);
    int coarsest = farthest;
    double halfway[3];
    BW_TRY(sound(model, spread->axis, spread->source.position, size, list));
    if (model->mesh.whole.dimension == 1)
        return BW_OK;
    for (int r = 0; r < spread->receiver_count; r++)
        if (wavelengths_in_cell(model, &spread->receivers[r]) >
            1.1 * wavelengths_in_cell(model, &spread->receivers[coarsest]))
            coarsest = r;
    point_on_path(spread, farthest, 0.5, halfway);
    BW_TRY(sound(model, spread->axis, halfway, size, list));
    BW_TRY(sound(model, spread->axis, spread->receivers[farthest].position, size, list));
    return coarsest == farthest
               ? BW_OK
               : sound(model, spread->axis, spread->receivers[coarsest].position, size, list);
}

/* Each stretch of a receiver's path counts for the sounding that is nearest it. */
static void share_out_says(const sounding_list *list, bw_panel *panel) {
    const bw_spread *spread = &panel->spread;
    for (int r = 0; r < spread->receiver_count; r++)
        for (int n = 0; n < POINTS_ON_A_PATH && list->count; n++) {
            double point[3];
            int nearest = 0;
            point_on_path(spread, r, (double)n / (POINTS_ON_A_PATH - 1), point);
            for (int k = 1; k < list->count; k++)
                if (distance_aside(spread->axis, point, list->point[k]) <
                    distance_aside(spread->axis, point, list->point[nearest]))
                    nearest = k;
            panel->members[list->member[nearest]].say[r] += 1.0 / POINTS_ON_A_PATH;
        }
}

bw_status bw_open_panel(const bw_model *model, const bw_model_side *sides, double work,
                        bw_panel *panel) {
    bw_spread *spread = &panel->spread;
    sounding_list list = {0};
    BW_TRY(bw_survey_spread(model, model->mesh.whole.dimension - 1, spread));
    BW_TRY(sound_paths(model, spread, &list));
    share_out_says(&list, panel);
    const int on_paths = list.distinct;
    const bw_landmark slow = bw_find_slow_cell(model, spread, list.soundings, list.distinct);
    if (slow.weight > 0)
        BW_TRY(sound(model, spread->axis, slow.centre, slow.cell_size, &list));
    for (int r = 0; r < spread->receiver_count && list.distinct > on_paths; r++)
        panel->members[on_paths].say[r] = slow.weight * slow.weight;
    for (panel->count = 0; panel->count < list.distinct; panel->count++) {
        bw_panel_member *member = &panel->members[panel->count];
        member->standin = bw_make_standin(model, sides, spread, &list.soundings[panel->count],
                                          work / list.distinct);
        BW_TRY(bw_solve_member(member));
    }
    return BW_OK;
}

/* Raises the squares to those of one line, if they are lower. */
static bw_status try_line(const bw_model *model, const bw_model_side *sides, double work,
                          const bw_spread *spread, const bw_landmark *through,
                          bw_by_trace *squares) {
    const uint64_t mark = bw_memory_mark(model->team->context);
    bw_sounding pair[2];
    bw_by_trace own = {{{0}}};
    double point[3], scale;
    bw_step_off_faces(model, through->centre, through->cell_size, point);
    BW_TRY(bw_take_fine_soundings(model, spread->axis, point, pair, &scale));
    if (scale > 0) {
        bw_panel_member fine = {.standin = bw_make_standin(model, sides, spread, &pair[1], work)};
        bw_standin means = bw_make_standin(model, sides, spread, &pair[0], work);
        bw_standin_response *averaged;
        means.sampling = fine.standin.sampling;
        for (int r = 0; r < spread->receiver_count; r++)
            fine.say[r] = through->weight * through->weight;
        BW_TRY(bw_solve_member(&fine));
        BW_TRY(bw_respond_with_flaw(&means, &(bw_flaw){BW_NO_FLAW, NULL, 1}, &averaged));
        BW_TRY(bw_add_squared_misfits(&fine, (bw_signals){.responses = averaged},
                                      (bw_signals){.responses = fine.exact}, scale, &own));
    }
    for (int r = 0; r < BW_STANDIN_RECEIVERS; r++)
        for (int field = 0; field < BW_TRACED_FIELDS; field++)
            squares->of[r][field] = fmax(squares->of[r][field], own.of[r][field]);
    bw_release_since(model->team->context, mark);
    return BW_OK;
}

/* Lines run along each axis through the middle of the longest path, and down through the steepest
 * cell. What varies sideways is seldom as flat as a stand-in has it, so it counts for half. */
bw_status bw_squared_lost_variation(const bw_model *model, const bw_model_side *sides, double work,
                                    const bw_spread *spread, bw_by_trace *squares) {
    const int last = model->mesh.whole.dimension - 1;
    bw_landmark middle = {.cell_size = cell_size_at(&spread->source), .weight = 1};
    point_on_path(spread, farthest_receiver(spread), 0.5, middle.centre);
    BW_TRY(try_line(model, sides, work, spread, &middle, squares));
    if (last == 0)
        return BW_OK;
    bw_landmark steep = bw_find_steep_cell(model, spread);
    steep.weight *= 2;
    if (steep.weight > 0)
        BW_TRY(try_line(model, sides, work, spread, &steep, squares));
    middle.weight = 0.5;
    for (int axis = 0; axis < last; axis++) {
        bw_spread turned = *spread;
        BW_TRY(bw_survey_spread(model, axis, &turned));
        BW_TRY(try_line(model, sides, work, &turned, &middle, squares));
    }
    return BW_OK;
}
