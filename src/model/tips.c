/* How far the ends of the fractures' boxes moved when whole faces were given out by their centres.
 *
 * A fracture of compliance eta in a solid of impedance Z reflects R = i x / (1 + i x) of a wave,
 * with x = omega eta Z / 2. A strip of width d that has the wrong R scatters about 2 d / wavelength
 * times the difference, near the end and against the incident wave. */
#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "model/review.h"

enum { NO_FRACTURE = -1 };

typedef struct {
    bw_model *model;
    bw_horizon horizon;
    int32_t *group; /* by fracture; -1 for a plane */
} survey;

/* The last fracture that holds a point of a face. */
static int fracture_at(const survey *s, bw_index cell, int face, const double point[3]) {
    const bw_mesh *mesh = &s->model->mesh;
    for (int k = s->model->input->fracture_count - 1; k >= 0; k--) {
        const bw_fracture *fracture = &s->model->input->fractures[k];
        if (bw_is_confined(&mesh->whole, &fracture->inside, point) &&
            bw_fracture_covers(mesh, fracture, s->group[k], cell, face))
            return k;
    }
    return NO_FRACTURE;
}

/* The misfit for each metre of a face that has one joint in place of another. */
static double misfit_between(const bw_model *model, bw_index cell, const bw_joint *joints[2]) {
    const bw_material material = bw_variant_material(model, model->variant[cell]);
    const bw_speed_range *speeds = &model->speeds[model->material[cell]];
    const double frequency = bw_resolved_frequency(model);
    double worst = 0;
    for (int kind = BW_FAST_P; kind <= BW_SHEAR; kind++) {
        const double speed = speeds->least[kind];
        double complex reflection[2];
        if (speed == 0)
            continue;
        for (int k = 0; k < 2; k++) {
            const double compliance =
                kind == BW_SHEAR ? joints[k]->tangential_compliance : joints[k]->normal_compliance;
            reflection[k] =
                1 - 1 / (1 + M_PI * frequency * compliance * material.density * speed * I);
        }
        worst = fmax(worst, 2 * cabs(reflection[0] - reflection[1]) * frequency / speed);
    }
    return worst;
}

/* A corner that lies beyond a side of the box from its face's centre has the wrong joint. */
static void survey_corner(const survey *s, int number, bw_index cell, int face,
                          const double centre[3], const double corner[3]) {
    static const bw_joint weld;
    bw_model *model = s->model;
    const bw_case *input = model->input;
    const bw_confines *box = &input->fractures[number].inside;
    double point[3], move = 0;
    /* Just within the face, so that a box which ends on the corner does not count. */
    for (int i = 0; i < 3; i++)
        point[i] = corner[i] + 1e-4 * (centre[i] - corner[i]);
    if (bw_is_confined(&model->mesh.whole, box, point) ==
        bw_is_confined(&model->mesh.whole, box, centre))
        return;
    const int meshed = fracture_at(s, cell, face, centre),
              typed = fracture_at(s, cell, face, point);
    if (meshed == typed || (meshed > typed ? meshed : typed) != number)
        return;
    for (int side = 0; side < bw_face_stride(&model->mesh); side++) {
        const int axis = side / 2;
        const double plane = (side % 2 ? box->max : box->min).x[axis];
        if ((corner[axis] - plane) * (centre[axis] - plane) <= 1e-6 * pow(corner[axis] - plane, 2))
            move = fmax(move, fabs(corner[axis] - plane));
    }
    const bw_joint *joints[2] = {meshed == NO_FRACTURE ? &weld : &input->fractures[meshed].joint,
                                 typed == NO_FRACTURE ? &weld : &input->fractures[typed].joint};
    bw_move *worst = &model->fracture_move[number];
    worst->distance = fmax(worst->distance, move);
    if ((input->source_count || input->initial_count) && bw_is_in_sight(model, &s->horizon, cell))
        worst->misfit = fmax(worst->misfit, fmin(1, move * misfit_between(model, cell, joints)));
}

/* Whether a cell lies partly in a box and partly outside it, or touches it. */
static bool meets_sides(const bw_bounds *bounds, const bw_confines *box) {
    bool within = true;
    for (int i = 0; i < box->min.count; i++) {
        if (box->min.x[i] > bounds->max[i] || box->max.x[i] < bounds->min[i])
            return false;
        within &= box->min.x[i] <= bounds->min[i] && box->max.x[i] >= bounds->max[i];
    }
    return !within;
}

static void survey_cell(const survey *s, int number, bw_index cell) {
    const bw_mesh *mesh = &s->model->mesh;
    for (int f = 0; f < bw_shape_of(mesh, cell)->faces; f++) {
        const bw_shape_face *face = &bw_shape_of(mesh, cell)->face[f];
        const bw_index next = bw_sides(mesh, cell)[f].neighbour;
        if (next == BW_NO_CELL || bw_kind_of(s->model, next) == BW_ACOUSTIC ||
            !bw_fracture_covers(mesh, &s->model->input->fractures[number], s->group[number], cell,
                                f))
            continue;
        const bw_face_geometry geometry = bw_measure_face(mesh, cell, f);
        for (int k = 0; k < face->count; k++)
            survey_corner(s, number, cell, f, geometry.centroid,
                          mesh->vertex[bw_corners(mesh, cell)[face->corner[k]]]);
    }
}

static void judge_fractures(bw_model *model) {
    int warnings = 0;
    for (int k = 0; k < model->input->fracture_count; k++) {
        const bw_move *move = &model->fracture_move[k];
        model->moved_edge_misfit = fmax(model->moved_edge_misfit, move->misfit);
        if (move->misfit > BW_MISFIT_THAT_MATTERS && ++warnings <= BW_MOST_WARNINGS)
            bw_warn(model->team->context,
                    "%s: the fracture ends within faces, which go by their centres, so an end "
                    "moves by up to %.3g m; that may change the seismograms by about %.0f %%. End "
                    "it on the cells' corners",
                    bw_node_place(bw_optional(model->input->fractures[k].node, "inside")).text,
                    move->distance, 100 * move->misfit);
    }
    if (warnings > BW_MOST_WARNINGS)
        bw_warn(model->team->context, "the ends of %d more fractures move enough to matter",
                warnings - BW_MOST_WARNINGS);
}

bw_status bw_measure_fracture_moves(bw_model *model) {
    const bw_case *input = model->input;
    const bw_mesh *mesh = &model->mesh;
    bw_context *context = model->team->context;
    survey s = {.model = model, .horizon = bw_horizon_of(model)};
    BW_NEW(context, model->fracture_move, input->fracture_count);
    if (!input->fracture_count)
        return BW_OK;
    BW_NEW(context, s.group, input->fracture_count);
    for (int k = 0; k < input->fracture_count; k++) {
        const bw_node *name = input->fractures[k].group;
        s.group[k] =
            name ? bw_groups_find(&mesh->groups, mesh->whole.dimension - 1, name->text) : -1;
    }
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        bw_bounds bounds;
        bw_cell_bounds(mesh, c, bounds.min, bounds.max);
        for (int k = 0; k < input->fracture_count && bw_kind_of(model, c) != BW_ACOUSTIC; k++)
            if (input->fractures[k].inside.min.node &&
                meets_sides(&bounds, &input->fractures[k].inside))
                survey_cell(&s, k, c);
    }
    bw_max(model->team, (double *)model->fracture_move, 2 * (size_t)input->fracture_count);
    judge_fractures(model);
    bw_free(context, s.group);
    return BW_OK;
}
