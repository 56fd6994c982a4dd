#include "budget/landmarks.h"

#include "budget/census.h"
#include "budget/spread.h"
#include "mesh/geometry.h"

#include <math.h>

/* A body off the direct path sends a receiver at most about this share of the direct wave. */
#define SCATTERED 0.2
#define FAR_SLOWER 1.3

/* This rank's best so far. Rounding the score makes like cells tie, and the lowest id wins. */
typedef struct {
    double score, id;
    bw_landmark landmark;
} contender;

static void contend(const bw_model *model, bw_index cell, double score, double weight,
                    contender *best) {
    const double id = (double)model->mesh.cell[cell].id, rounded = (float)score;
    if (rounded <= best->score)
        return;
    *best = (contender){rounded,
                        id,
                        {.cell_size = bw_cell_size(&model->mesh, cell),
                         .material = model->material[cell],
                         .weight = weight}};
    bw_measure_cell(&model->mesh, cell, best->landmark.centre);
}

static bw_landmark winner(const bw_model *model, contender own) {
    const bw_team *team = model->team;
    const double claim = bw_max_of(team, own.score) == own.score ? -own.id : -INFINITY;
    const int rank = (int)bw_max_of(team, bw_max_of(team, claim) == claim ? team->rank : 0);
    MPI_Bcast(&own.landmark, sizeof own.landmark, MPI_BYTE, rank, team->communicator);
    return own.landmark;
}

int bw_material_near(const bw_model *model, const double point[3], int wanted) {
    contender best = {.score = -INFINITY};
    for (bw_index c = 0; c < model->mesh.cell_count; c++) {
        double centre[3];
        if (wanted != BW_ANY_MATERIAL && model->material[c] != wanted)
            continue;
        bw_measure_cell(&model->mesh, c, centre);
        contend(model, c, -bw_distance_between(model, centre, point), 1, &best);
    }
    return winner(model, best).material;
}

/* It falls with the detour, and is 0 if that takes too long. */
static double weight_by(const bw_model *model, const bw_spread *spread, bw_index cell) {
    const double speed = bw_top_speed(model), wavelength = speed / model->frequency;
    const double reach =
        spread->frequency
            ? INFINITY
            : speed * (model->input->record.duration - bw_wavelet_start(&spread->load.wavelet));
    const double *point = bw_first_corner(&model->mesh, cell), *source = spread->source.position;
    double most = 0;
    for (int r = 0; r < spread->receiver_count; r++) {
        const double *receiver = spread->receivers[r].position;
        const double detour =
            bw_distance_between(model, source, point) + bw_distance_between(model, point, receiver);
        if (detour < reach)
            most = fmax(most, (bw_distance_between(model, source, receiver) + wavelength) /
                                  (detour + wavelength));
    }
    return SCATTERED * most;
}

/* Near enough to rank by; pores and loss are left out. */
static double slowness_of(const bw_material *material, bw_motion motion) {
    const bool shears = material->kind != BW_ACOUSTIC && bw_motion_carries(motion, BW_SHEAR);
    const int strain = !shears ? 0 : bw_voigt(0, motion.anti_plane ? 2 : 1);
    return sqrt(material->density / material->stiffness.c[strain][strain]);
}

static double sounded_slowness(const bw_model *model, const bw_sounding *soundings, int count,
                               int material) {
    double most = 0;
    for (int n = 0; n < count; n++)
        for (int k = 0; k < soundings[n].count; k++)
            if (soundings[n].strata[k].material == material)
                most = fmax(most,
                            slowness_of(&soundings[n].strata[k].constants, model->input->motion));
    return most;
}

bw_landmark bw_find_slow_cell(const bw_model *model, const bw_spread *spread,
                              const bw_sounding *soundings, int count) {
    contender best = {0};
    int material = BW_ANY_MATERIAL;
    double sounded = 0, slowness = 0;
    for (bw_index c = 0; c < model->mesh.cell_count; c++) {
        const bool gridded = bw_gridded_values(model, c), another = model->material[c] != material;
        if (gridded && !bw_is_in_census(model, c))
            continue;
        if (another)
            sounded = sounded_slowness(model, soundings, count, material = model->material[c]);
        if (another || gridded) {
            const bw_material own = bw_variant_material(model, model->variant[c]);
            slowness = slowness_of(&own, model->input->motion);
        }
        if (gridded ? slowness < FAR_SLOWER * sounded : sounded > 0)
            continue;
        const double weight = weight_by(model, spread, c);
        contend(model, c, weight * pow(slowness * bw_cell_size(&model->mesh, c), 4) * 1e8, weight,
                &best);
    }
    return winner(model, best);
}

static double steepness_of(const bw_model *model, bw_index cell) {
    const double *own = bw_gridded_values(model, cell);
    double most = 0;
    for (int f = 0; own && f < bw_shape_of(&model->mesh, cell)->faces; f++) {
        const bw_index next = bw_sides(&model->mesh, cell)[f].neighbour;
        if (next == BW_NO_CELL || model->material[next] != model->material[cell])
            continue;
        const double *other = bw_gridded_values(model, next);
        for (int g = 0; g < model->input->materials[model->material[cell]].grid_count; g++)
            if (own[g] != other[g])
                most = fmax(most, fabs(own[g] - other[g]) / (fabs(own[g]) + fabs(other[g])));
    }
    return most;
}

bw_landmark bw_find_steep_cell(const bw_model *model, const bw_spread *spread) {
    contender best = {0};
    for (bw_index c = 0; c < model->mesh.cell_count; c++) {
        const double steepness = steepness_of(model, c);
        if (steepness * SCATTERED <= best.score)
            continue;
        const double weight = weight_by(model, spread, c);
        contend(model, c, steepness * weight, weight, &best);
    }
    return winner(model, best);
}
