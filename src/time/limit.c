#include "time/limit.h"

#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "time/faces.h"
#include "time/growth.h"

/* The Courant numbers at which a fluid, the worst medium, turns unstable, by degree; found by
 * bisection on periodic, walled and stretched meshes. Heun's are ADER's at degree 1. Above that it
 * has no sharp limit, but a slow growth that falls with the step. */
enum { TENSOR, TRIANGLE, TETRAHEDRON, KINDS };
static const double courant[BW_SCHEMES][KINDS][BW_MAX_DEGREE] = {
    [BW_ADER] = {{0.32, 0.167, 0.102, 0.067, 0.0486, 0.0357, 0.0279},
                 {0.449, 0.258, 0.173, 0.117, 0.0877, 0.0664, 0.0536},
                 {0.541, 0.32, 0.229, 0.155, 0.123, 0.0935, 0.078}},
    [BW_RK2] = {{0.32, 0.134, 0.07, 0.042, 0.027, 0.018, 0.0125},
                {0.449, 0.24, 0.14, 0.09, 0.06, 0.04, 0.03},
                {0.541, 0.3, 0.19, 0.12, 0.085, 0.06, 0.045}},
    [BW_RK4] = {{0.67, 0.35, 0.215, 0.15, 0.112, 0.085, 0.0667},
                {0.947, 0.543, 0.376, 0.272, 0.209, 0.163, 0.132},
                {1.14, 0.741, 0.513, 0.382, 0.294, 0.245, 0.192}}};
#define MARGIN 0.9
/* Per step, over all axes, where a layer stretches areas: that scales the fluxes, which are
 * explicit. */
#define MOST_DAMPING 0.7

/* The stiffest mode of a cell is a jump on all its faces at once, so their rates add up. In a solid
 * the faces across the first one count for less, by `sideways`, as far as they are at right angles
 * to it. */
static double rate_at(int dimension, double gradient[3][3], double sideways) {
    double worst = 0;
    for (int a = 0; a < dimension && a < 3; a++) {
        double sum = 0;
        for (int b = 0; b < dimension && b < 3; b++)
            sum += sideways * bw_length(gradient[b]) +
                   (1 - sideways) * fabs(bw_dot(gradient[a], gradient[b])) / bw_length(gradient[a]);
        worst = fmax(worst, sum / 2);
    }
    return worst;
}

/* 1/m. For a fluid in a box it is the sum of the inverse widths, and on a simplex the surface over
 * twice the volume, which is the same formula. A distorted cell is judged where it is tightest,
 * among the nodes nearest its corners. */
static double tightness_of(const bw_mesh *mesh, bw_index cell, const bw_basis *basis,
                           double sideways) {
    const bw_shape shape = mesh->cell[cell].shape;
    double tightness = 0;
    for (int f = 0; f < bw_shapes[shape].faces && !bw_is_tensor_shape(shape); f++)
        tightness += 0.5 / bw_cell_thickness(mesh, cell, f);
    for (int k = 0; k < bw_shapes[shape].corners && bw_is_tensor_shape(shape); k++) {
        double corner[3], node[3] = {0}, jacobian[3][3], gradient[3][3];
        bw_reference_corner(shape, k, corner);
        bw_add_scaled(node, basis->nodes[basis->degree], corner);
        bw_map_point(mesh, cell, node, NULL, jacobian);
        bw_invert(jacobian, gradient);
        tightness = fmax(tightness, rate_at(mesh->whole.dimension, gradient, sideways));
    }
    return tightness;
}

typedef struct {
    double density, speed, relaxation; /* the speed is 0 until these are known */
    /* Over that speed, the greatest of the other speeds and of the share of a normal stress that
     * acts across it. It is 1 for a fluid, and at least 1/2. */
    double sideways;
} variant_facts;

static variant_facts facts_of(const bw_media *media, bw_index variant) {
    bw_system system = bw_variant_system(media, variant, BW_SI);
    variant_facts facts = {system.mass[0][0], bw_highest_speed(&system.medium), system.relaxation,
                           1};
    if (!system.medium.isotropic || system.medium.motion.anti_plane)
        return facts;
    bw_wave waves[BW_WAVE_KINDS];
    system.medium.motion.dimension = 3;
    bw_waves_along(&system.medium, (double[]){1, 0, 0}, waves);
    const double shear = waves[BW_SHEAR].speed / facts.speed;
    facts.sideways = fmax(fmax(shear, 1 - 2 * shear * shear), waves[BW_SLOW_P].speed / facts.speed);
    return facts;
}

/* The shots share one step, which must suit the fits of each. */
static variant_facts facts_in_any_shot(const bw_media *first, bw_index variant) {
    variant_facts most = facts_of(first, variant);
    for (const bw_media *media = first->next; media; media = media->next) {
        const variant_facts own = facts_of(media, variant);
        most.density = fmax(most.density, own.density);
        most.speed = fmax(most.speed, own.speed);
        most.relaxation = fmax(most.relaxation, own.relaxation);
        most.sideways = fmax(most.sideways, own.sideways);
    }
    return most;
}

/* 1/s; a bound on how fast the memory of a cell's faces relaxes. */
static double relaxation_of_faces(const bw_media *media, bw_index cell) {
    double most = 0;
    for (int f = 0; f < bw_shape_of(&media->model->mesh, cell)->faces; f++) {
        if (!bw_slips(bw_joint_at(media->model, cell, f)) &&
            !bw_contact_number(&media->contacts, &media->model->mesh, cell, f))
            continue;
        bw_medium room[2];
        const bw_face face = bw_face_at(media, cell, f, BW_SI, room);
        const bw_riemann law = bw_solve_riemann(&face);
        const int count = bw_slips(&face.joint) ? bw_components(room->motion) : 0;
        for (int i = 0; i < count; i++) {
            double sum = 0;
            for (int j = 0; j < count; j++)
                sum += fabs(law.m[BW_MEMORY_ROW + i][BW_MEMORY_COLUMN + j]);
            most = fmax(most, sum);
        }
        if (!face.layer.order)
            continue;
        /* The rates of a network add up to its trace. The drag, which the step allows for, acts on
         * other variables and is faster in all but the most permeable rock. */
        double excess = -bw_variant_system(media, media->model->variant[cell], BW_SI).relaxation;
        for (int k = bw_first_layer_memory(&face); k < law.memory; k++)
            excess -= law.m[BW_MEMORY_ROW + k][BW_MEMORY_COLUMN + k];
        most = fmax(most, excess);
    }
    return most;
}

bw_status bw_find_step_limit(const bw_media *media, const bw_time_scheme *scheme,
                             bw_step_limit *limit) {
    const bw_model *model = media->model;
    const bw_case *input = model->input;
    const bw_mesh *mesh = &model->mesh;
    const bw_basis basis = bw_basis_of(BW_SEGMENT, input->solver.degree);
    enum { BOTH, WAVES, SPEED, DENSITY };
    double most[4] = {0};
    variant_facts *known;
    double *of_cell, *for_waves, *along_one;
    BW_NEW(model->team->context, of_cell, mesh->cell_count);
    BW_NEW(model->team->context, for_waves, mesh->cell_count);
    BW_NEW(model->team->context, along_one, mesh->cell_count);
    BW_NEW(model->team->context, known, bw_variant_count(model));
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        variant_facts *facts = &known[model->variant[c]];
        if (facts->speed == 0)
            *facts = facts_in_any_shot(media, model->variant[c]);
        const bw_stretch stretch = bw_stretch_of(model, c);
        const double damping = stretch.damping[0] + stretch.damping[1] + stretch.damping[2];
        const bw_shape shape = mesh->cell[c].shape;
        const int kind = shape == BW_TRIANGLE      ? TRIANGLE
                         : shape == BW_TETRAHEDRON ? TETRAHEDRON
                                                   : TENSOR;
        const double sideways = input->solver.lax_friedrichs ? 1 : facts->sideways;
        const double tightness = tightness_of(mesh, c, &basis, sideways);
        const double of_waves =
            facts->speed * tightness /
            (MARGIN * courant[input->solver.scheme][kind][input->solver.degree - 1]);
        const double rate = fmax(of_waves, media->on_areas ? damping / MOST_DAMPING : 0);
        double of_faces = 0;
        for (const bw_media *shot = media; shot && scheme->drag_limit; shot = shot->next)
            of_faces = fmax(of_faces, relaxation_of_faces(shot, c));
        const double drag_rate = scheme->drag_limit ? (facts->relaxation + damping + of_faces) /
                                                          (MARGIN * scheme->drag_limit)
                                                    : 0;
        of_cell[c] = 1 / (rate + drag_rate);
        for_waves[c] = 1 / of_waves;
        along_one[c] = kind == TENSOR ? tightness_of(mesh, c, &basis, 0) / tightness
                                      : 1.0 / mesh->whole.dimension;
        most[BOTH] = fmax(most[BOTH], rate + drag_rate);
        most[WAVES] = fmax(most[WAVES], rate);
        most[SPEED] = fmax(most[SPEED], facts->speed);
        most[DENSITY] = fmax(most[DENSITY], facts->density);
    }
    bw_max(model->team, most, BW_COUNT(most));
    *limit = (bw_step_limit){.stable = 1 / most[BOTH],
                             .for_waves = 1 / most[WAVES],
                             .speed = most[SPEED],
                             .density = most[DENSITY],
                             .of_cell = of_cell};
    BW_TRY(bw_curb_growth(media, for_waves, along_one, limit));
    bw_free(model->team->context, known);
    bw_free(model->team->context, for_waves);
    bw_free(model->team->context, along_one);
    return BW_OK;
}

double bw_courant_number(bw_scheme scheme, bw_shape shape, int degree) {
    const int kind = shape == BW_TRIANGLE      ? TRIANGLE
                     : shape == BW_TETRAHEDRON ? TETRAHEDRON
                                               : TENSOR;
    return MARGIN * courant[scheme][kind][degree - 1];
}
