/* The errors of the nonconforming element, which are of second order. */
#include "base/dense.h"
#include "frequency/errors.h"
#include "frequency/stencil.h"

#include <math.h>

/* Of one core, for each motion of a cell's face, and the sweeps for each cell along the mesh. */
#define SECONDS_PER_SWEEP 4e-9
#define SWEEPS_PER_CELL 2.5

/* Along an axis the solid's element is the linear one. The flow's mass cancels that term, but not
 * for an oblique wave. */
static double complex slowness_error(const bw_method_errors *method, const bw_wave_in_cell *wave,
                                     const double radians[2]) {
    (void)method;
    const double *length = wave->span.length;
    const double along = radians[BW_ALONG] ? pow(radians[BW_ALONG] / length[BW_ALONG], 2) : 0;
    const double share = along / (along + pow(radians[BW_ACROSS] / length[BW_ACROSS], 2));
    const double squares[2] = {radians[0] * radians[0], radians[1] * radians[1]};
    const double on_axes = share * squares[BW_ALONG] + (1 - share) * squares[BW_ACROSS];
    if (!wave->solid || wave->kind == BW_SLOW_P)
        return on_axes * on_axes / 480;
    return -on_axes / 24 * (1 - 0.5 * 4 * share * (1 - share));
}

/* The stencil's quadratic fit to the centres of a row of cells, which ends with the layer. Adds
 * the error's terms of first to fourth order. */
static void error_of_row(double place, double room_below, double room_above, double *terms) {
    enum { FIT = 3, REACH = (int)BW_STENCIL_RADIUS + 1 };
    double normal[FIT * FIT] = {0}, solution[FIT] = {1}, x[2 * REACH + 1], weight[2 * REACH + 1];
    for (int k = 0; k <= 2 * REACH; k++) {
        x[k] = k - REACH - place / 2;
        weight[k] = k == REACH || (x[k] > -room_below && x[k] < room_above)
                        ? bw_stencil_weight(pow(x[k] / BW_STENCIL_RADIUS, 2))
                        : 0;
        for (int i = 0; i < FIT; i++)
            for (int j = 0; j < FIT; j++)
                normal[i * FIT + j] += weight[k] * pow(x[k], i + j);
    }
    bw_solve_nested(FIT, normal, solution, 1e-3);
    for (int k = 0; k <= 2 * REACH; k++) {
        double term = weight[k] * (solution[0] + x[k] * (solution[1] + x[k] * solution[2]));
        for (int n = 0; n < BW_POINT_TERMS; n++) {
            term *= x[k] / (n + 1);
            terms[n] += term;
        }
    }
}

static bw_point_error point_error(const bw_method_errors *method, const bw_point_in_cell *point) {
    (void)method;
    const double across = point->span.length[BW_ACROSS];
    /* A centre's motion is the mean of two faces', and its strain their difference. */
    const double centre = point->on_motion ? 1.0 / 8 : point->porous ? 1.0 / 48 : 1.0 / 24;
    bw_point_error error = {.power = 1, .along[1] = centre, .across = {{0, centre}, {0, centre}}};
    error_of_row(point->place[BW_ALONG], INFINITY, INFINITY, error.along);
    for (int direction = 0; direction < 2; direction++)
        error_of_row(point->place[BW_ACROSS], point->room[0] / across, point->room[1] / across,
                     error.across[direction]);
    return error;
}

/* The stencils smooth the near field. While they overlap, a pressure also takes in the stress of a
 * moment itself, which outgrows the waves as the cells shrink. The numbers are the means over many
 * directions, against the Green's function. */
static double near_source_error(const bw_method_errors *method, const bw_nearness *near) {
    const double smoothing = (near->moment || near->pressure ? 1 : 0.4) /
                             (1 + pow(near->cells / 0.75, method->dimension == 1 ? 3 : 2.2));
    const double overlap =
        pow(near->radians, -fmin(2, method->dimension)) * exp(-pow(near->cells / 1.8, 2));
    return smoothing + (near->moment && near->pressure ? overlap : 0);
}

static double layer_echo(const bw_method_errors *method, double cells) {
    (void)method;
    return fmin(0.3, 1e-2 * pow(10 / cells, 2));
}

void bw_foresee_nonconforming(const bw_model *model, const bw_case *trial, const bw_census *census,
                              double frequencies, bw_method_errors *method) {
    const bw_solver_choice *choice = &trial->solver;
    const double cells = (double)model->mesh.whole.cells, d = method->dimension;
    const double width = 2 * d * census->motions;
    method->slowness_error = slowness_error;
    method->point_error = point_error;
    method->near_source_error = near_source_error;
    method->layer_echo = layer_echo;
    if (choice->linear_solver != BW_RED_BLACK || choice->rank_subdomains) {
        bw_foresee_factors(model, trial, width / 2, 2 * width, frequencies, method);
        return;
    }
    const double sweeps = (bw_has_layers(model) ? 3 : 1) * SWEEPS_PER_CELL * pow(cells, 1 / d);
    method->seconds = frequencies * cells * trial->shot_count * sweeps * SECONDS_PER_SWEEP *
                      census->motions * (1 + 10 * census->gridded);
    method->bytes = cells * (300 + 40 * width + 4.5 * census->gridded * width * width);
}
