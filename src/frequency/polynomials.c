#include "frequency/polynomials.h"

#include "base/dense.h"
#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"

#include <string.h>

enum { N = BW_MOST_POLYNOMIALS, POWER_STEPS = 30 };

static int of_total_degree(int dimension, int degree) {
    int count = 1;
    for (int a = 1; a <= dimension; a++)
        count = count * (degree + a) / a;
    return count;
}

static bool has_products(bw_shape shape) {
    return bw_is_tensor_shape(shape) && shape != BW_SEGMENT;
}

int bw_polynomial_count(bw_shape shape, int degree) {
    const int dimension = bw_shapes[shape].dimension;
    return has_products(shape) ? of_total_degree(dimension, degree + 1) - dimension
                               : of_total_degree(dimension, degree);
}

/* In order of total degree, and within it with the pure powers last. */
static void list_powers(bw_polynomials *p, bool products) {
    const int dimension = p->jets - 1;
    for (int step = 0; step < 2 * (p->degree + 1) + products; step++)
        for (int total = step / 2, k = 0; k <= (dimension > 2 ? total : 0); k++)
            for (int j = 0; j <= (dimension > 1 ? total - k : 0); j++) {
                const uint8_t power[3] = {(uint8_t)(total - j - k), (uint8_t)j, (uint8_t)k};
                if ((power[0] == total || j == total || k == total) == step % 2)
                    memcpy(p->power[products][p->count[products]++], power, sizeof power);
            }
}

/* The Jacobian of a solid cell has degree 2 along each axis; any other has at most 1. */
static int points_along(const bw_polynomials *p, bool in_cell) {
    return p->highest + 1 + (in_cell && p->jets == 4);
}

static int point_count(const bw_polynomials *p, bool in_cell) {
    return (int)lround(pow(points_along(p, in_cell), p->jets - 2 + in_cell));
}

size_t bw_table_size(const bw_polynomials *p) {
    return (size_t)point_count(p, true) * (size_t)(p->jets * p->size);
}

static double gauss_point(const bw_polynomials *p, bool in_cell, int number, double point[3]) {
    const int along = points_along(p, in_cell);
    double weight = 1;
    for (int a = 0; a < 3; a++, number /= along) {
        const bool used = a < p->jets - 2 + in_cell;
        point[a] = used ? p->nodes[in_cell][number % along] : 0;
        weight *= used ? p->weights[in_cell][number % along] : 1;
    }
    return weight;
}

void bw_cell_rule(const bw_polynomials *p, bw_index cell, bw_rule *rule) {
    double point[3];
    rule->count = point_count(p, true);
    for (int q = 0; q < rule->count; q++) {
        const double weight = gauss_point(p, true, q, point);
        rule->weight[q] = weight * bw_map_cube(p->mesh, cell, point, rule->offset[q]);
    }
}

void bw_face_rule(const bw_polynomials *p, bw_index cell, int face, bw_rule *rule) {
    double point[3], area[3];
    rule->count = point_count(p, false);
    for (int q = 0; q < rule->count; q++) {
        const double weight = gauss_point(p, false, q, point);
        bw_map_face(p->mesh, cell, face, point, rule->offset[q], area);
        rule->weight[q] = weight * bw_length(area);
        for (int i = 0; i < 3; i++)
            rule->normal[q][i] = area[i] / bw_length(area);
    }
}

static double *mixing_of(const bw_polynomials *p, bw_index cell) {
    return p->mixing + (size_t)cell * (size_t)(p->size * p->size);
}

void bw_tabulate(const bw_polynomials *p, bw_index cell, const bw_rule *points, const double *shift,
                 double *table) {
    const bw_cell_basis *basis = &p->cells[cell];
    const bool products = has_products(p->mesh->cell[cell].shape);
    const int rows = points->count * p->jets;
    for (int q = 0; q < points->count; q++) {
        double offset[3], value[3][BW_MAX_GAUSS] = {{1}, {1}, {1}}, slope[3][BW_MAX_GAUSS] = {{0}};
        bw_subtract(points->offset[q], basis->centre, offset);
        if (shift)
            bw_add_scaled(offset, 1, shift);
        for (int a = 0; a < p->jets - 1 && a < 3; a++) {
            const double x = bw_dot(basis->frame[a], offset);
            bw_legendre(p->highest + 1, x, value[a]);
            for (int n = 1; n <= p->highest; n++)
                slope[a][n] = n * value[a][n - 1] + x * slope[a][n - 1];
        }
        for (int m = 0; m < p->count[products]; m++) {
            const uint8_t *n = p->power[products][m];
            const double x = value[0][n[0]], y = value[1][n[1]], z = value[2][n[2]];
            const double local[3] = {slope[0][n[0]] * y * z, x * slope[1][n[1]] * z,
                                     x * y * slope[2][n[2]]};
            double *jet = p->room + m * rows + q * p->jets;
            jet[0] = x * y * z;
            for (int j = 0; j < p->jets - 1 && j < 3; j++)
                jet[1 + j] = local[0] * basis->frame[0][j] + local[1] * basis->frame[1][j] +
                             local[2] * basis->frame[2][j];
        }
    }
    bw_multiply_transposed(rows, p->size, p->count[products], p->room, rows, mixing_of(p, cell),
                           table);
}

/* Replaces a positive definite A by the upper triangle U with U' A U = I. */
static void orthonormalise(int n, int stride, double *matrix) {
    double lower[N][N];
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++) {
            double sum = matrix[i * stride + j];
            for (int k = 0; k < j; k++)
                sum -= lower[i][k] * lower[j][k];
            lower[i][j] = j < i ? sum / lower[j][j] : sqrt(sum);
        }
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++) {
            double sum = i == j;
            for (int k = j; k < i; k++)
                sum -= lower[i][k] * matrix[j * stride + k];
            matrix[j * stride + i] = i < j ? 0 : sum / lower[i][i];
        }
}

static void align_with_axes(const bw_polynomials *p, bw_index cell, double frame[3][3]) {
    double axes[3][3] = {{0}}, end[3];
    for (int k = 0; k < 2 * (p->jets - 1); k++) {
        double cube[3] = {0};
        cube[k / 2 % 3] = k % 2 ? 1 : -1;
        bw_map_cube(p->mesh, cell, cube, end);
        for (int i = 0; i < 3; i++)
            axes[i][k / 2 % 3] += (k % 2 - 0.5) * end[i];
    }
    bw_pad_identity(p->jets - 1, axes);
    bw_invert(axes, frame);
}

static void find_frame(const bw_polynomials *p, bw_index cell, const bw_rule *rule) {
    bw_cell_basis *basis = &p->cells[cell];
    double spread[3][3] = {{0}}, offset[3];
    for (int q = 0; q < rule->count; q++)
        basis->volume += rule->weight[q];
    for (int q = 0; q < rule->count; q++)
        bw_add_scaled(basis->centre, rule->weight[q] / basis->volume, rule->offset[q]);
    if (has_products(p->mesh->cell[cell].shape)) {
        align_with_axes(p, cell, basis->frame);
        return;
    }
    for (int q = 0; q < rule->count; q++) {
        bw_subtract(rule->offset[q], basis->centre, offset);
        for (int i = 0; i < 3; i++)
            bw_add_scaled(spread[i], 3 * rule->weight[q] / basis->volume * offset[i], offset);
    }
    orthonormalise(p->jets - 1, 3, *spread);
    for (int k = 0; k < 9; k++)
        basis->frame[k / 3][k % 3] = spread[k % 3][k / 3];
}

/* Adds the mean products of the first `n` functions over a rule. */
static void add_products(const bw_polynomials *p, bw_index cell, const bw_rule *rule, int n,
                         double *table, double *products) {
    double measure = 0;
    bw_tabulate(p, cell, rule, NULL, table);
    for (int q = 0; q < rule->count; q++)
        measure += rule->weight[q];
    for (int q = 0; q < rule->count; q++) {
        const double *values = table + q * p->jets * p->size;
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++)
                products[i * n + j] += rule->weight[q] / measure * values[i] * values[j];
    }
}

/* Of the first n rows and columns. */
static double largest_eigenvalue(int n, int stride, const double *matrix) {
    double vector[N], image[N], norm = 1;
    for (int i = 0; i < n; i++)
        image[i] = 1 / sqrt(1 + i);
    for (int step = 0; step < POWER_STEPS; step++) {
        double square = 0;
        for (int i = 0; i < n; i++)
            vector[i] = image[i] / norm;
        for (int i = 0; i < n; i++) {
            image[i] = 0;
            for (int j = 0; j < n; j++)
                image[i] += matrix[i * stride + j] * vector[j];
            square += image[i] * image[i];
        }
        norm = sqrt(square);
    }
    return norm;
}

/* `products` has room for the square of the size. */
static void build_basis(const bw_polynomials *p, bw_index cell, bw_rule *rule, double *table,
                        double *products) {
    const bool mixed = has_products(p->mesh->cell[cell].shape);
    const int n = p->count[mixed], slopes = p->degree - 1 + mixed; /* the derivatives' degree */
    const int lower = of_total_degree(p->jets - 1, slopes);
    double *mixing = mixing_of(p, cell);
    bw_cell_rule(p, cell, rule);
    find_frame(p, cell, rule);
    for (int k = 0; k < n; k++)
        mixing[k * p->size + k] = 1;
    memset(products, 0, (size_t)(n * n) * sizeof *products);
    add_products(p, cell, rule, n, table, products);
    orthonormalise(n, n, products);
    for (int k = 0; k < n; k++)
        memcpy(mixing + k * p->size, products + k * n, (size_t)n * sizeof *products);
    memset(products, 0, (size_t)(n * n) * sizeof *products);
    for (int f = 0; f < bw_shape_of(p->mesh, cell)->faces; f++) {
        bw_face_rule(p, cell, f, rule);
        add_products(p, cell, rule, lower, table, products);
    }
    for (int less = 0; less < 2 && less <= slopes; less++)
        p->cells[cell].trace_constant[less] =
            largest_eigenvalue(of_total_degree(p->jets - 1, slopes - less), lower, products);
}

bw_status bw_polynomials_create(bw_context *context, const bw_mesh *mesh, int degree,
                                bw_polynomials *p) {
    const int dimension = mesh->whole.dimension;
    const bw_index cells = mesh->cell_count + mesh->ghost_count;
    bw_rule *rule;
    double *table, *products;
    *p = (bw_polynomials){.mesh = mesh, .degree = degree, .jets = dimension + 1};
    const bool mixed =
        mesh->whole.cells_of_shape[BW_QUADRILATERAL] || mesh->whole.cells_of_shape[BW_HEXAHEDRON];
    for (int products = 0; products <= mixed; products++)
        list_powers(p, products);
    p->size = p->count[mixed];
    p->highest = degree + mixed;
    for (int in_cell = 0; in_cell < 2; in_cell++)
        bw_gauss_rule(points_along(p, in_cell), p->nodes[in_cell], p->weights[in_cell]);
    BW_NEW(context, p->cells, cells);
    BW_NEW(context, p->mixing, (size_t)cells * (size_t)(p->size * p->size));
    BW_NEW(context, p->room, bw_table_size(p));
    BW_NEW(context, rule, 1);
    BW_NEW(context, products, p->size * p->size);
    BW_NEW(context, table, bw_table_size(p));
    for (bw_index c = 0; c < cells; c++)
        build_basis(p, c, rule, table, products);
    bw_free(context, products);
    bw_free(context, rule);
    bw_free(context, table);
    return BW_OK;
}
