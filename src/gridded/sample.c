#include "gridded/sample.h"

#include "base/vector3.h"
#include "mesh/geometry.h"

/* Along an edge of a cell. */
enum { MOST_POINTS = 32 };

/* In samples, and within the grid. A rounding error away from a sample counts as on it. */
static double place_of(const bw_grid_file *file, int axis, double x) {
    const double place = (x - file->origin[axis]) / file->spacing[axis];
    return fmin(fmax(fabs(place - round(place)) < 1e-7 ? round(place) : place, 0),
                (double)(file->shape[axis] - 1));
}

void bw_widen_window(const bw_grid_file *file, const bw_mesh *mesh, bw_index cell,
                     bw_window *window) {
    double min[3], max[3];
    bw_cell_bounds(mesh, cell, min, max);
    bw_hold_in_core(&mesh->whole, 0, min);
    bw_hold_in_core(&mesh->whole, 0, max);
    for (int i = 0; i < 3; i++) {
        const double a = place_of(file, i, min[i]), b = place_of(file, i, max[i]);
        bw_global first = (bw_global)fmin(a, b), end = (bw_global)ceil(fmax(a, b)) + 1;
        if (window->count[i]) {
            const bw_global old_end = window->first[i] + window->count[i];
            first = first < window->first[i] ? first : window->first[i];
            end = end > old_end ? end : old_end;
        }
        window->first[i] = first;
        window->count[i] = end - first;
    }
}

bool bw_is_outside_grid(const bw_grid_file *file, const double point[3]) {
    for (int i = 0; i < file->dimension; i++)
        if (fabs((point[i] - file->origin[i]) / file->spacing[i] - place_of(file, i, point[i])) >
            0.5 + 1e-6)
            return true;
    return false;
}

typedef struct {
    const bw_sampler *sampler;
    const bw_mesh *mesh;
    bw_index cell;
    bw_cell_value value;
    double weight;
} average;

static void add_interpolant(average *sum, const double position[3], double volume) {
    const bw_grid_file *file = sum->sampler->file;
    const bw_window *window = sum->sampler->window;
    double point[3] = {position[0], position[1], position[2]};
    bw_hold_in_core(&sum->mesh->whole, 0, point);
    for (int i = 0; i < 3; i++)
        point[i] = place_of(file, i, point[i]) - (double)window->first[i];
    for (int corner = 0; corner < 1 << file->dimension; corner++) {
        double weight = volume;
        bw_global at = 0;
        for (int k = 0; k < file->dimension; k++) {
            const int axis = file->order[k], upper = corner >> k & 1;
            const double below = floor(point[axis]);
            weight *= upper ? point[axis] - below : 1 - (point[axis] - below);
            at = at * window->count[axis] + (bw_global)below + upper;
        }
        if (weight == 0)
            continue;
        const double value = window->values[at];
        sum->value.mean += weight * value;
        sum->weight += weight;
        sum->value.least = isnan(value) || value < sum->value.least ? value : sum->value.least;
        sum->value.most = fmax(sum->value.most, value);
    }
}

static void add_point(average *sum, const double reference[3]) {
    double point[3], jacobian[3][3];
    bw_map_point(sum->mesh, sum->cell, reference, point, jacobian);
    add_interpolant(sum, point, bw_determinant(jacobian));
}

/* How many samples a step spans. */
static int span_of(const bw_grid_file *file, const double step[3], int most) {
    double span = 1;
    for (int i = 0; i < 3; i++)
        span = fmax(span, fmin(fabs(step[i] / file->spacing[i]), (double)(file->shape[i] - 1)));
    return (int)fmin(round(span - 1e-6), most);
}

static void average_tensor_cell(average *sum) {
    double jacobian[3][3];
    int count[3] = {1, 1, 1};
    bw_map_point(sum->mesh, sum->cell, (double[3]){0}, NULL, jacobian);
    for (int a = 0; a < sum->mesh->whole.dimension && a < 3; a++)
        count[a] = span_of(sum->sampler->file,
                           (double[]){2 * jacobian[0][a], 2 * jacobian[1][a], 2 * jacobian[2][a]},
                           MOST_POINTS);
    for (int k = 0; k < count[0] * count[1] * count[2]; k++) {
        double reference[3];
        for (int a = 0, rest = k; a < 3; rest /= count[a++])
            reference[a] = (2.0 * (rest % count[a]) + 1) / count[a] - 1;
        add_point(sum, reference);
    }
}

static void average_simplex(average *sum, bw_lattice *lattice) {
    const bw_shape shape = sum->mesh->cell[sum->cell].shape;
    double min[3], max[3], extent[3];
    bw_cell_bounds(sum->mesh, sum->cell, min, max);
    bw_subtract(max, min, extent);
    const int count = span_of(sum->sampler->file, extent, BW_MAX_DEGREE);
    if (lattice->subdivisions != count)
        bw_make_lattice(shape, count, lattice);
    for (int piece = 0; piece < lattice->pieces; piece++) {
        double centre[3] = {0}, corner[3];
        for (int k = 0; k < bw_shapes[shape].corners; k++) {
            bw_lattice_point(lattice, shape, lattice->corner[piece][k], corner);
            bw_add_scaled(centre, 1.0 / bw_shapes[shape].corners, corner);
        }
        add_point(sum, centre);
    }
}

bw_cell_value bw_sample_cell(bw_sampler *sampler, const bw_mesh *mesh, bw_index cell) {
    average sum = {sampler, mesh, cell, {0, INFINITY, -INFINITY}, 0};
    if (bw_is_tensor_shape(mesh->cell[cell].shape))
        average_tensor_cell(&sum);
    else
        average_simplex(&sum, &sampler->lattice);
    /* Within a block of one value, rounding must not make cells differ. */
    sum.value.mean = fmin(fmax(sum.value.mean / sum.weight, sum.value.least), sum.value.most);
    return sum.value;
}

double bw_sample_point(const bw_sampler *sampler, const bw_mesh *mesh, bw_index cell,
                       const double point[3]) {
    average sum = {sampler, mesh, cell, {0, INFINITY, -INFINITY}, 0};
    double min[3], max[3], inside[3];
    bw_cell_bounds(mesh, cell, min, max);
    for (int i = 0; i < 3; i++)
        inside[i] = fmin(fmax(point[i], min[i]), max[i]);
    add_interpolant(&sum, inside, 1);
    return sum.value.mean / sum.weight;
}
