/* Plans verify's finer run: the case's method, on cells at least twice as small, with every
 * tolerance tightened. */
#include "app/trials.h"
#include "base/memory.h"
#include "frequency/band.h"
#include "model/detail.h"
#include "time/media.h"

#include <math.h>

/* Cells are halved until they lose no more than this share of the variation that the case's lose.
 * One halving leaves a quarter of a gradient's. */
#define VARIATION_LEFT 0.3
/* A grid whose relative variance is under this in every cell is smooth enough for one halving. */
#define SLIGHT_VARIANCE 1e-4
/* In runs of the case; cells times steps. */
#define MOST_WORK 1024
/* Of a cell; a plane that is nearer to a face lies on it. */
#define ON_A_FACE 1e-3

static bool has_oblique_fracture(const bw_case *input) {
    for (int k = 0; k < input->fracture_count; k++) {
        const double *normal = input->fractures[k].normal.x;
        if ((normal[0] != 0) + (normal[1] != 0) + (normal[2] != 0) > 1)
            return true;
    }
    return false;
}

/* Otherwise all axes must be refined alike. */
static bool has_free_axes(const bw_case *input) {
    return !input->mesh.file && !has_oblique_fracture(input);
}

static bool is_affordable(const bw_study *study, const int halvings[3], double bytes) {
    const bw_division *division = &study->division;
    int sum = 0, most = 0;
    for (int i = 0; i < study->model.mesh.whole.dimension && i < 3; i++) {
        sum += halvings[i];
        most = halvings[i] > most ? halvings[i] : most;
    }
    return most <= BW_MOST_HALVINGS && ldexp(1, sum + most) <= MOST_WORK &&
           ldexp(bytes, sum) < 0.7 * division->share * division->everyone.size;
}

static double share_left(const bw_lost_variation *variation, const int halvings[3]) {
    double left = 0, whole = 0;
    for (int i = 0; i < 3; i++) {
        left += variation->lost[i][halvings[i]];
        whole += variation->lost[i][0];
    }
    return left / whole;
}

/* Halves the cells further, along the axis that loses the most, for as long as that is affordable.
 */
static void resolve_grid(const bw_study *study, const bw_lost_variation *variation, double bytes,
                         int halvings[3]) {
    while (share_left(variation, halvings) > VARIATION_LEFT) {
        int axis = 0, more[3];
        for (int i = 1; i < 3; i++)
            if (variation->lost[i][halvings[i]] > variation->lost[axis][halvings[axis]])
                axis = i;
        for (int i = 0; i < 3; i++)
            more[i] = halvings[i] + (i == axis || !has_free_axes(&study->input));
        if (!is_affordable(study, more, bytes))
            return;
        for (int i = 0; i < 3; i++)
            halvings[i] = more[i];
    }
}

static bw_status resolve_grids(const bw_study *study, int halvings[3], double *left) {
    const bw_model *model = &study->model;
    const double bytes = bw_sum_of(model->team, study->plan.bytes);
    bw_lost_variation *variations = NULL;
    int count = 0;
    for (int m = 0; m < study->input.material_count; m++)
        for (int k = 0; k < study->input.materials[m].grid_count; k++) {
            BW_GROW(model->team->context, variations, count);
            BW_TRY(bw_measure_lost_variation(model, m, k, &variations[count]));
            count += variations[count].worst > SLIGHT_VARIANCE;
        }
    for (int k = 0; k < count; k++)
        resolve_grid(study, &variations[k], bytes, halvings);
    for (int k = 0; k < count; k++)
        *left = fmax(*left, share_left(&variations[k], halvings));
    return BW_OK;
}

/* One axis of a box, without its margins. */
typedef struct {
    int axis;
    double min, max, cells;
} span;

static span span_of(const bw_study *study, int axis) {
    const bw_box *box = &study->input.mesh.box;
    const bw_margin *margins = &study->model.mesh.whole.margin[2 * (size_t)axis];
    const double min = box->min[axis] + margins[0].width, max = box->max[axis] - margins[1].width;
    return (span){axis, min, max,
                  round(box->cells[axis] * (max - min) / (box->max[axis] - box->min[axis]))};
}

/* m; from a plane to the nearest face, if the span has so many cells. */
static double distance_to_face(span s, double cells, double plane) {
    const double size = (s.max - s.min) / cells, place = (plane - s.min) / size;
    const double off = fabs(place - round(place));
    return plane <= s.min || plane >= s.max || off < ON_A_FACE ? 0 : off * size;
}

/* The same, but infinite for a plane that lies on a face of the case's cells and would not. */
static double displacement(span s, double cells, double plane) {
    const double distance = distance_to_face(s, cells, plane);
    return distance > 0 && distance_to_face(s, s.cells, plane) == 0 ? INFINITY : distance;
}

/* Over the edges of the regions and of the fractures, and the fractures' planes. */
static double total_displacement(const bw_case *input, span s, double cells) {
    double sum = 0;
    for (int r = 0; r < input->region_count + input->fracture_count; r++) {
        const bw_confines *box = r < input->region_count
                                     ? &input->regions[r].inside
                                     : &input->fractures[r - input->region_count].inside;
        if (box->min.node)
            sum += displacement(s, cells, box->min.x[s.axis]) +
                   displacement(s, cells, box->max.x[s.axis]);
    }
    for (int k = 0; k < input->fracture_count; k++)
        if (input->fractures[k].normal.x[s.axis] != 0)
            sum += displacement(s, cells, input->fractures[k].point.x[s.axis]);
    return sum;
}

static bool has_grids(const bw_case *input) {
    for (int m = 0; m < input->material_count; m++)
        if (input->materials[m].grid_count)
            return true;
    return false;
}

/* A region's edge that is near a face stays on that face if the cells are just halved. So up to
 * half as many cells again are tried, for a count that brings the faces four times as near to the
 * edges. A grid may have its own edges on faces, which only a whole multiple keeps. */
static double fitting_count(const bw_case *input, span s, double least) {
    const double wanted = total_displacement(input, s, s.cells) / 4;
    const bw_global step = has_grids(input) ? (bw_global)s.cells : 1;
    double best = least, smallest = total_displacement(input, s, least);
    for (bw_global n = (bw_global)least + step; (double)n <= 1.5 * least && smallest > wanted;
         n += step) {
        const double total = total_displacement(input, s, (double)n);
        if (total < 0.9 * smallest) {
            smallest = total;
            best = (double)n;
        }
    }
    return best;
}

static void refine_mesh(const bw_study *study, const int halvings[3], bw_finer_run *finer) {
    const bw_case *input = &study->input;
    const int dimension = input->motion.dimension;
    bw_phrase *setting = bw_new_line(&finer->settings);
    for (int i = 0; i < dimension; i++)
        finer->factor[i] = 1 << halvings[i];
    if (!has_free_axes(input)) {
        bw_append(setting, "mesh.refine=%d", input->mesh.refinements + halvings[0]);
        return;
    }
    bw_append(setting, "mesh.box.cells=");
    for (int i = 0; i < dimension; i++) {
        const span s = span_of(study, i);
        const double cells = fitting_count(input, s, s.cells * finer->factor[i]);
        finer->factor[i] = cells / s.cells;
        bw_append(setting, "%s%.0f", i ? ", " : "[", cells);
    }
    bw_append(setting, "]");
    if (input->mesh.refinements)
        bw_append(bw_new_line(&finer->settings), "mesh.refine=null");
}

/* Cells that a grid has made far thinner would cost hours at a high degree. On cells of half the
 * size these degrees still resolve the waves better than the case's does on its own. */
static void lower_degree(const bw_case *input, const int halvings[3], bw_finer_run *finer) {
    static const int lower[] = {[4] = 3, [5] = 4, [6] = 4, [7] = 5};
    const int degree = input->solver.degree;
    int extra = 0;
    for (int i = 0; i < input->motion.dimension && i < 3; i++)
        extra += halvings[i] - 1;
    if (extra >= 2 && degree < BW_COUNT(lower) && lower[degree])
        bw_append(bw_new_line(&finer->settings), "solver.degree=%d", lower[degree]);
}

/* Beyond both the case's own terms and the usual ones. */
static void tighten_fits(const bw_study *study, bw_finer_run *finer) {
    bw_case left_open = study->input;
    bw_model model = study->model;
    double own[2], usual[2], own_tolerance, usual_tolerance;
    left_open.solver.fit_band[0] = left_open.solver.fit_tolerance = 0;
    model.input = &left_open;
    bw_fit_terms(&model, usual, &usual_tolerance);
    if (bw_fit_terms(&study->model, own, &own_tolerance))
        bw_append(bw_new_line(&finer->settings), "solver.fit={band: [%.4g, %.4g], tolerance: %.3g}",
                  fmin(own[0], usual[0]) / 2, 1.5 * fmax(own[1], usual[1]),
                  fmin(own_tolerance, usual_tolerance) / 4);
}

/* A step that is left open follows the cells by itself. The children of a tetrahedron or of a
 * distorted cell may be more than twice as thin. */
static void tighten_in_time(const bw_study *study, bw_finer_run *finer) {
    const bw_solver_choice *solver = &study->input.solver;
    const double factor = fmax(finer->factor[0], fmax(finer->factor[1], finer->factor[2]));
    if (solver->time_step)
        bw_append(bw_new_line(&finer->settings), "solver.time_step=%.4g",
                  solver->time_step / factor / (study->input.mesh.file ? 1.5 : 1));
    tighten_fits(study, finer);
}

/* The band is a quarter wider than the case's own and than the usual one. With the usual damping
 * and half as long a period again, a twentieth as much wraps round. */
static bw_status widen_band(const bw_study *study, bw_finer_run *finer) {
    bw_context quiet = *study->model.team->context;
    bw_case left_open = study->input;
    bw_band own, usual;
    quiet.log = NULL;
    left_open.solver.frequency_count = 0;
    left_open.solver.max_frequency = left_open.solver.damping = 0;
    if (bw_choose_band(&quiet, &study->input, &own) != BW_OK ||
        bw_choose_band(&quiet, &left_open, &usual) != BW_OK)
        return BW_FAIL(study->model.team->context, quiet.status, "%s", quiet.message);
    const double highest = 1.25 * fmax(own.count / own.period, usual.count / usual.period);
    const double period = 1.5 * fmax(usual.period, own.period);
    bw_append(bw_new_line(&finer->settings),
              "solver.frequencies={count: %.0f, max: %.4g, damping: %.4g}", ceil(highest * period),
              highest, usual.damping);
    return BW_OK;
}

/* Below 1e-9 the residual is no part of the misfit, and a finer mesh may not reach less. */
static bw_status tighten_in_frequency(const bw_study *study, bw_finer_run *finer) {
    const bw_solver_choice *solver = &study->input.solver;
    const double tolerance = fmax(fmin(solver->tolerance / 10, 1e-4), 1e-9);
    bw_append(bw_new_line(&finer->settings), "solver.tolerance=%.3g", tolerance);
    if (solver->precision == BW_SINGLE && tolerance < 0.999e-5)
        bw_append(bw_new_line(&finer->settings), "solver.precision=double");
    if (solver->max_sweeps)
        bw_append(bw_new_line(&finer->settings), "solver.max_sweeps=auto");
    return study->input.record.samples ? widen_band(study, finer) : BW_OK;
}

bw_status bw_plan_finer_run(const bw_study *study, bw_finer_run *finer) {
    int halvings[3] = {1, 1, 1};
    *finer = (bw_finer_run){.variation = 0};
    BW_TRY(
        bw_agree_among_groups(&study->division, resolve_grids(study, halvings, &finer->variation)));
    /* Groups of ranks may round their sums differently. */
    bw_broadcast(&study->division.everyone, halvings, sizeof halvings);
    refine_mesh(study, halvings, finer);
    lower_degree(&study->input, halvings, finer);
    if (!study->input.solver.in_time)
        return tighten_in_frequency(study, finer);
    tighten_in_time(study, finer);
    return BW_OK;
}
