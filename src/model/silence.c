/* Finds the sources that radiate nothing, and the receivers whose fields are zero. All that a
 * solver makes of those is its own error. */
#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "model/review.h"
#include "physics/wall.h"

#include <stdlib.h>

#define ON_THE_WALL 1e-4 /* in sizes of a cell */

typedef struct {
    const bw_model *model;
    bw_wall (*walls)[BW_WALL_KINDS]; /* by site */
} survey;

static void note_walls(void *user, bw_index cell, const bw_search_point *point) {
    const survey *s = user;
    const bw_mesh *mesh = &s->model->mesh;
    const double slack = ON_THE_WALL * bw_cell_size(mesh, cell);
    if (s->model->material[cell] != s->model->location[point->number].material ||
        bw_distance_outside(mesh, cell, point->position) > slack)
        return;
    for (int f = 0; f < bw_shape_of(mesh, cell)->faces; f++) {
        const bw_joint *joint = bw_joint_at(s->model, cell, f);
        double normal[3];
        if (joint->boundary == BW_ABSORBING ||
            bw_distance_beyond(mesh, cell, f, point->position, normal) <
                -ON_THE_WALL * bw_cell_thickness(mesh, cell, f))
            continue;
        bw_wall *w = &s->walls[point->number][joint->boundary == BW_RIGID ? BW_RIGID_WALL
                                              : joint->sealed             ? BW_SEALED_WALL
                                                                          : BW_DRAINED_WALL];
        w->faces++;
        w->off_the_box += bw_box_side_of(mesh, cell, f) < 0;
        bw_add_scaled(w->normal, 1, normal);
    }
}

static bw_medium medium_at_site(const bw_model *model, bw_index site) {
    return bw_medium_with(&model->input->materials[model->location[site].material].material,
                          model->input->motion, 1, &(bw_factors){1, 1, 1, {0}});
}

static bool is_on_a_wall(const bw_wall walls[BW_WALL_KINDS]) {
    return walls[BW_DRAINED_WALL].faces + walls[BW_SEALED_WALL].faces + walls[BW_RIGID_WALL].faces >
           0;
}

static bw_phrase name_wall(const bw_model *model, bw_index site,
                           const bw_wall walls[BW_WALL_KINDS]) {
    const bool free = walls[BW_DRAINED_WALL].faces + walls[BW_SEALED_WALL].faces > 0;
    bw_phrase name = {""};
    bw_append(&name, "%s%s%s of '%s'", free ? "the free surface" : "",
              free && walls[BW_RIGID_WALL].faces > 0 ? " and " : "",
              walls[BW_RIGID_WALL].faces > 0 ? "a rigid wall" : "",
              model->input->materials[model->location[site].material].node->key);
    return name;
}

/* The parts of a source that vanish by themselves, as a list in words. */
static bw_phrase name_idle_parts(const bw_null_space *space, const bw_combination *work) {
    static const char *const names[BW_POINT_TERMS] = {
        "force along x", "force along y", "force along z", "moment xx", "moment yy",
        "moment zz",     "moment yz",     "moment xz",     "moment xy", "explosion"};
    bw_phrase list = {""};
    for (int k = 0; k < BW_POINT_TERMS; k++) {
        const double whole = k < BW_FIRST_STRAIN
                                 ? bw_norm_of_terms(work, 0, BW_FIRST_STRAIN)
                                 : bw_norm_of_terms(work, BW_FIRST_STRAIN, BW_POINT_TERMS);
        if (fabs(work->of[k]) > BW_NEGLIGIBLE_SHARE * whole &&
            bw_vanishes(space, bw_single_term(k)))
            bw_append(&list, "%s%s", *list.text ? ", " : "", names[k]);
    }
    return list;
}

static void judge_source(bw_model *model, int k, const bw_wall walls[BW_WALL_KINDS], int *faults) {
    const bw_context *context = model->team->context;
    const bw_case *input = model->input;
    const bw_case_source *entry = &input->sources[k];
    const bw_medium medium = medium_at_site(model, k);
    const bw_null_space space = bw_null_space_at(&medium, walls);
    const bw_combination work = bw_work_of(&entry->source, &medium);
    const bw_phrase idle = name_idle_parts(&space, &work);
    bw_phrase fault = {""};
    model->silent_source[k] = bw_vanishes(&space, work);
    if (bw_norm_of_terms(&work, 0, BW_POINT_TERMS) == 0)
        bw_append(&fault, "this source has no strength in the components that the motion has");
    else if (model->silent_source[k])
        bw_append(&fault,
                  "this source radiates nothing, since it lies on %s, where its image cancels it; "
                  "whatever it puts in the traces is error, so move it inside",
                  name_wall(model, k, walls).text);
    else if (*idle.text)
        bw_append(&fault,
                  "a part of this source (%s) radiates nothing, since it lies on %s, and adds only "
                  "error; the rest does radiate. Remove that part, or move the source inside",
                  idle.text, name_wall(model, k, walls).text);
    if (*fault.text && ++*faults <= BW_MOST_WARNINGS)
        bw_warn(context, "%s: %s", bw_node_place(entry->node).text, fault.text);
    /* The reader of the case has warned of this. */
    model->silent_source[k] |= input->record.samples && !input->record.spectrum_count &&
                               bw_wavelet_start(&entry->source.wavelet) > input->record.duration;
}

/* Orders sources by shot, material and position, so that those which may cancel are neighbours. */
static int by_place(const void *a, const void *b, void *user) {
    const bw_model *model = user;
    const int one = *(const int *)a, two = *(const int *)b;
    const bw_location *x = &model->location[one], *y = &model->location[two];
    if (model->input->sources[one].shot != model->input->sources[two].shot)
        return model->input->sources[one].shot - model->input->sources[two].shot;
    for (int i = 0; i < 3; i++)
        if (x->position[i] != y->position[i])
            return x->position[i] < y->position[i] ? -1 : 1;
    return x->material - y->material;
}

/* Whether the sources, which share a point, add up to nothing at one time. */
static bool cancel_at(const bw_model *model, const int *sources, int count, const bw_medium *medium,
                      const bw_null_space *space, double time) {
    bw_combination sum = {{0}}, scale = {{0}};
    for (int n = 0; n < count; n++) {
        const bw_source *source = &model->input->sources[sources[n]].source;
        const bw_combination work = bw_remainder_of(space, bw_work_of(source, medium));
        const bool harmonic = model->input->harmonic;
        const double value = harmonic ? 1 : bw_wavelet_value(&source->wavelet, time, NULL);
        const double peak = harmonic ? 1 : bw_wavelet_peak(&source->wavelet);
        for (int k = 0; k < BW_POINT_TERMS; k++) {
            sum.of[k] += value * work.of[k];
            scale.of[k] += fabs(peak * work.of[k]);
        }
    }
    return bw_norm_of_terms(&sum, 0, BW_FIRST_STRAIN) <=
               1e-6 * bw_norm_of_terms(&scale, 0, BW_FIRST_STRAIN) &&
           bw_norm_of_terms(&sum, BW_FIRST_STRAIN, BW_POINT_TERMS) <=
               1e-6 * bw_norm_of_terms(&scale, BW_FIRST_STRAIN, BW_POINT_TERMS);
}

static bool cancel(const bw_model *model, const int *sources, int count,
                   const bw_wall walls[BW_WALL_KINDS]) {
    enum { TIMES = 37 }; /* tried within each wavelet */
    const bw_medium medium = medium_at_site(model, sources[0]);
    const bw_null_space space = bw_null_space_at(&medium, walls);
    if (model->input->harmonic)
        return cancel_at(model, sources, count, &medium, &space, 0);
    for (int n = 0; n < count; n++) {
        const bw_wavelet *wavelet = &model->input->sources[sources[n]].source.wavelet;
        const double start = bw_wavelet_start(wavelet), span = bw_wavelet_end(wavelet) - start;
        for (int t = 1; t <= TIMES; t++)
            if (!cancel_at(model, sources, count, &medium, &space, start + span * t / TIMES))
                return false;
    }
    return true;
}

static bw_status find_cancelling(bw_model *model, const survey *s, int *faults) {
    const bw_case *input = model->input;
    int *order, count = 0;
    BW_NEW(model->team->context, order, input->source_count);
    for (int k = 0; k < input->source_count; k++)
        if (!model->silent_source[k])
            order[count++] = k;
    qsort_r(order, (size_t)count, sizeof *order, by_place, model);
    for (int first = 0, end = 0; first < count; first = end) {
        while (end < count && !by_place(&order[first], &order[end], model))
            end++;
        if (end - first < 2 || !cancel(model, order + first, end - first, s->walls[order[first]]))
            continue;
        for (int n = first; n < end; n++)
            model->silent_source[order[n]] = true;
        if (++*faults <= BW_MOST_WARNINGS)
            bw_warn(model->team->context,
                    "%s: the %d sources at this point cancel, so together they radiate nothing",
                    bw_node_place(input->sources[order[first]].node).text, end - first);
    }
    bw_free(model->team->context, order);
    return BW_OK;
}

static uint8_t silent_fields_at(const bw_model *model, bw_index site,
                                const bw_wall walls[BW_WALL_KINDS]) {
    const bw_medium medium = medium_at_site(model, site);
    const bw_null_space space = bw_null_space_at(&medium, walls);
    uint8_t fields = 0;
    if (bw_vanishes(&space, bw_single_term(0)) && bw_vanishes(&space, bw_single_term(1)) &&
        bw_vanishes(&space, bw_single_term(2)))
        fields |= 1 << BW_DISPLACEMENT | 1 << BW_VELOCITY;
    if (bw_vanishes(&space, bw_pressure_in(&medium)))
        fields |= 1 << BW_PRESSURE;
    return fields;
}

/* A receiver that records nothing else is warned of. One that does gets a note. */
static void judge_receivers(bw_model *model, const survey *s) {
    const bw_case *input = model->input;
    bw_index count[2] = {0, 0}, first[2] = {0, 0}; /* of the partly and the wholly silent */
    unsigned recorded = 0;
    for (int field = 0; field < BW_FIELDS; field++)
        recorded |= (unsigned)input->record.traced[field] << field;
    for (bw_index r = 0; r < input->receiver_count; r++) {
        const bw_index site = input->source_count + r;
        if (is_on_a_wall(s->walls[site]))
            model->silent_fields[r] = silent_fields_at(model, site, s->walls[site]);
        const bool wholly = !(recorded & ~model->silent_fields[r]);
        if (recorded & model->silent_fields[r] && !count[wholly]++)
            first[wholly] = r;
    }
    for (int wholly = 0; wholly < 2; wholly++) {
        const bw_index r = first[wholly], site = input->source_count + r;
        bw_phrase fields = {""}, message = {""};
        if (!count[wholly])
            continue;
        for (int field = 0; field < BW_FIELDS; field++)
            if ((recorded & model->silent_fields[r]) >> field & 1)
                bw_append(&fields, "%s%s", *fields.text ? " or " : "",
                          bw_field_name((bw_field)field));
        bw_append(&message,
                  "receiver '%.100s' lies on %.200s, where there is no %s, so those traces hold "
                  "only error",
                  input->receivers[r].name, name_wall(model, site, s->walls[site]).text,
                  fields.text);
        if (count[wholly] > 1)
            bw_append(&message, " (%d receivers lie so)", count[wholly]);
        if (wholly)
            bw_warn(model->team->context, "%s; move it inside, or record another field",
                    message.text);
        else
            bw_say(model->team->context, "note: %s", message.text);
    }
}

bw_status bw_find_silent_sites(bw_model *model) {
    bw_context *context = model->team->context;
    const bw_index count = model->location_count;
    survey s = {.model = model};
    int faults = 0;
    BW_NEW(context, model->silent_source, model->input->source_count);
    BW_NEW(context, model->silent_fields, model->input->receiver_count);
    BW_NEW(context, s.walls, count);
    BW_TRY(bw_search_locations(model, ON_THE_WALL, note_walls, &s));
    bw_sum(model->team, (double *)s.walls, (size_t)count * sizeof *s.walls / sizeof(double));
    for (int k = 0; k < model->input->source_count; k++)
        judge_source(model, k, s.walls[k], &faults);
    BW_TRY(find_cancelling(model, &s, &faults));
    if (faults > BW_MOST_WARNINGS)
        bw_warn(context, "%d more sources radiate nothing, in whole or in part",
                faults - BW_MOST_WARNINGS);
    judge_receivers(model, &s);
    bw_free(context, s.walls);
    return BW_OK;
}
