/* Plans verify's wider run. Each side of the bounding box that absorbs, or has a PML, gets a margin
 * that continues the materials of its edge, and all of that margin is a PML. */
#include "app/trials.h"
#include "mesh/geometry.h"
#include "model/review.h"

#include <math.h>

/* On the time that an echo takes, since waves above the dominant frequency may be faster. */
#define HASTE 0.85
/* Across the layer: cells times degree + 1. In 3D each costs far more. */
enum { POINTS_IN_3D = 12, POINTS = 20 };
/* In cells of the case. */
#define MOST_GROWTH 64

enum { OFF_THE_BOX = BW_MAX_FACES };

typedef struct {
    const bw_model *model;
    bw_horizon horizon;           /* of the receivers alone */
    bw_bounds sources, receivers; /* an initial state counts as being at the receivers */
    /* By side of the bounding box, the greatest of each over the faces on it: */
    struct {
        double echoes;    /* 1 if it absorbs, and is within reach */
        double reflects;  /* 1 if it has another condition */
        double cell_size; /* m, across the side */
    } side[BW_MAX_FACES + 1];
} survey;

static double layer_thickness(const bw_model *model, int side) {
    return side != OFF_THE_BOX && model->layers[side].rule ? model->layers[side].rule->thickness
                                                           : 0;
}

static void survey_face(survey *s, bw_index cell, int face) {
    const bw_model *model = s->model;
    const bw_horizon *horizon = &s->horizon;
    const int flat = bw_box_side_of(&model->mesh, cell, face), side = flat < 0 ? OFF_THE_BOX : flat;
    if (bw_joint_at(model, cell, face)->boundary != BW_ABSORBING) {
        s->side[side].reflects = 1;
        return;
    }
    bw_bounds own;
    bw_cell_bounds(&model->mesh, cell, own.min, own.max);
    if (side != OFF_THE_BOX)
        s->side[side].cell_size =
            fmax(s->side[side].cell_size, own.max[side / 2] - own.min[side / 2]);
    const double time = bw_least_time(model, horizon, cell, &horizon->sources) +
                        bw_least_time(model, horizon, cell, &horizon->receivers) -
                        2 * layer_thickness(model, side) / horizon->speed;
    if (HASTE * time < horizon->duration)
        s->side[side].echoes = 1;
}

static survey survey_boundary(const bw_model *model) {
    const bw_case *input = model->input;
    const bw_mesh *mesh = &model->mesh;
    survey s = {.model = model, .horizon = bw_horizon_of(model)};
    s.receivers = bw_bounds_of(model->location + input->source_count, input->receiver_count);
    s.sources =
        input->source_count ? bw_bounds_of(model->location, input->source_count) : s.receivers;
    s.horizon.receivers = s.receivers;
    for (bw_index c = 0; c < mesh->cell_count; c++)
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++)
            if (bw_sides(mesh, c)[f].neighbour == BW_NO_CELL)
                survey_face(&s, c, f);
    bw_max(model->team, (double *)s.side, BW_COUNT(s.side) * sizeof *s.side / sizeof(double));
    return s;
}

/* Why a side cannot be moved outwards; NULL if it can. */
static const char *obstacle_at(const survey *s, int side) {
    const bw_case *input = s->model->input;
    if (s->side[side].reflects > 0)
        return "only a part of that side absorbs";
    for (int k = 0; k < input->initial_count; k++)
        if (input->initial[k].initial.kind == BW_PLANE_WAVE)
            return "the initial plane wave would fill a PML too";
    for (bw_index r = 0; r < input->receiver_count && side == 2 * input->motion.dimension - 1; r++)
        if (input->receivers[r].buried)
            return "the receivers' depths are measured from it";
    return NULL;
}

/* Half the longest wavelength, enough points, and more than the case's own layer. A PML lets
 * grazing waves through, so it is also thick enough that the waves between the sites meet its far
 * end at under 60 degrees. */
static double margin_at(const survey *s, int side) {
    const bw_model *model = s->model;
    const bw_case *input = model->input;
    const bw_mesh_summary *whole = &model->mesh.whole;
    const int axis = side / 2;
    const double frequency = input->record.spectrum_count
                                 ? fmin(input->record.spectrum_frequencies[0],
                                        input->record.samples ? model->frequency : INFINITY)
                                 : model->frequency;
    double offset = 0;
    for (int i = 0; i < whole->dimension; i++)
        if (i != axis)
            offset = hypot(offset, fmax(s->sources.max[i] - s->receivers.min[i],
                                        s->receivers.max[i] - s->sources.min[i]));
    const double gaps = side % 2
                            ? 2 * whole->max[axis] - s->sources.max[axis] - s->receivers.max[axis]
                            : s->sources.min[axis] + s->receivers.min[axis] - 2 * whole->min[axis];
    const double size = s->side[side].cell_size;
    const int points = whole->dimension == 3 ? POINTS_IN_3D : POINTS;
    const double width =
        fmax(fmax(s->horizon.speed / frequency / 2, size * points / (input->solver.degree + 1)),
             fmax(1.5 * layer_thickness(model, side), (offset / sqrt(3) - gaps) / 2));
    /* A box's margin is whole cells, and any other is rounded up to two digits. */
    const double unit = input->mesh.file ? pow(10, floor(log10(width)) - 1) : size;
    return unit * ceil(width / unit - 1e-6);
}

static double growth_with(const bw_mesh_summary *whole, const double margins[BW_MAX_FACES]) {
    double growth = 1;
    for (size_t i = 0; i < (size_t)whole->dimension; i++)
        growth *= 1 + (margins[2 * i] + margins[2 * i + 1]) / (whole->max[i] - whole->min[i]);
    return growth;
}

/* In 1D an absorbing end is matched to the medium, so it is what a PML is held against. */
static void plan_ends(const survey *s, bw_wider_run *wider) {
    for (int side = 0; side < 2; side++)
        if (s->side[side].echoes > 0 && s->model->layers[side].rule)
            bw_append(bw_new_line(&wider->settings), "boundaries.%s=absorbing",
                      bw_box_side_name(side));
}

static void plan_margins(const survey *s, bw_wider_run *wider) {
    const bw_mesh_summary *whole = &s->model->mesh.whole;
    double margins[BW_MAX_FACES] = {0};
    for (int side = 0; side < 2 * whole->dimension; side++) {
        if (s->side[side].echoes == 0)
            continue;
        if (obstacle_at(s, side))
            bw_append(bw_new_line(&wider->untested), "the echo of %s, since %s",
                      bw_box_side_name(side), obstacle_at(s, side));
        else
            margins[side] = margin_at(s, side);
    }
    if (s->side[OFF_THE_BOX].echoes > 0)
        bw_append(bw_new_line(&wider->untested),
                  "the echo of the absorbing faces that lie on no side of the bounding box");
    if (growth_with(whole, margins) > MOST_GROWTH) {
        bw_append(bw_new_line(&wider->untested),
                  "the echo of the sides, since a PML for the longest waves would make the model "
                  "%.3g times as large",
                  growth_with(whole, margins));
        return;
    }
    for (int side = 0; side < 2 * whole->dimension; side++) {
        if (margins[side] == 0)
            continue;
        bw_append(bw_new_line(&wider->settings), "mesh.margin.%s=%.9g", bw_box_side_name(side),
                  whole->margin[side].width + margins[side]);
        bw_append(bw_new_line(&wider->settings), "boundaries.%s={type: pml, thickness: %.9g}",
                  bw_box_side_name(side), margins[side]);
    }
}

void bw_plan_wider_run(const bw_study *study, bw_wider_run *wider) {
    const survey s = survey_boundary(&study->model);
    *wider = (bw_wider_run){.settings.count = 0};
    if (study->input.motion.dimension == 1)
        plan_ends(&s, wider);
    else
        plan_margins(&s, wider);
}
