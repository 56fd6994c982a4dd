#include "element/reference.h"

#include "base/dense.h"
#include "base/memory.h"
#include "base/vector3.h"

#include <string.h>

/* A simplex takes the product rule through the map that collapses a cube onto it. */
static bw_status set_quadrature(bw_context *context, bw_reference *r) {
    const int dimension = r->basis.dimension, n = r->basis.degree + (r->tensor ? 1 : 2);
    double x[BW_MAX_GAUSS], w[BW_MAX_GAUSS];
    bw_gauss_rule(n, x, w);
    r->point_count = (int)lround(pow(n, dimension));
    BW_NEW(context, r->point, r->point_count);
    BW_NEW(context, r->weight, r->point_count);
    for (int q = 0; q < r->point_count; q++) {
        const int index[3] = {q % n, q / n % n, q / n / n};
        double room = 1;
        r->weight[q] = 1;
        for (int a = 0; a < dimension && a < 3; a++) {
            r->point[q][a] = r->tensor ? x[index[a]] : room * (1 + x[index[a]]) / 2;
            r->weight[q] *= r->tensor ? w[index[a]] : room * w[index[a]] / 2;
            room -= r->point[q][a];
        }
    }
    BW_NEW(context, r->mass, r->size);
    for (int k = 0; k < r->size; k++)
        r->mass[k] = r->tensor ? r->weight[k] : 1;
    return BW_OK;
}

static bw_shape face_shape(const bw_reference *r) {
    return r->basis.dimension == 3 ? BW_TRIANGLE : BW_SEGMENT;
}

/* A point of a simplex's face, on that face's own reference cell. */
static void point_on_face(const bw_reference *r, int p, double point[3]) {
    const int degree = r->basis.degree;
    int row = 0;
    for (; r->basis.dimension == 3 && p > degree - row; row++)
        p -= degree - row + 1;
    point[0] = r->basis.dimension == 3 ? (p + 0.25) / (degree + 0.75) : r->basis.nodes[p];
    point[1] = r->basis.dimension == 3 ? (row + 0.25) / (degree + 0.75) : 0;
    point[2] = 0;
}

static void place_face_point(const bw_reference *r, int face, int p, double point[3]) {
    if (r->tensor) {
        for (int a = 0; a < r->basis.dimension; a++) {
            point[a] =
                a == face / 2 ? 2 * (face % 2) - 1 : r->basis.nodes[p % (r->basis.degree + 1)];
            p /= a == face / 2 ? 1 : r->basis.degree + 1;
        }
        return;
    }
    const bw_shape_face *facts = &bw_shapes[r->basis.shape].face[face];
    double local[3], corner[3], weights[BW_MAX_CORNERS], slopes[BW_MAX_CORNERS][3];
    point_on_face(r, p, local);
    bw_corner_weights(face_shape(r), local, weights, slopes);
    for (int k = 0; k < facts->count; k++) {
        bw_reference_corner(r->basis.shape, facts->corner[k], corner);
        bw_add_scaled(point, weights[k], corner);
    }
}

/* With V the orthonormal polynomials of a triangle at its points, its mass matrix is (V V^T)^-1. */
static void set_face_mass(bw_reference *r) {
    const int n = r->face_size, along = r->basis.degree + 1,
              face_dimension = r->basis.dimension - 1;
    const bool triangle = r->basis.shape == BW_TETRAHEDRON;
    double x[BW_MAX_GAUSS], w[BW_MAX_GAUSS];
    bw_gauss_rule(along, x, w);
    for (int p = 0; p < n; p++)
        r->face_mass[p * n + p] = triangle ? 1
                                           : (face_dimension > 0 ? w[p % along] / 2 : 1) *
                                                 (face_dimension > 1 ? w[p / along] / 2 : 1);
    if (!triangle)
        return;
    const bw_basis basis = bw_basis_of(BW_TRIANGLE, r->basis.degree);
    double v[BW_MAX_FACE_SIZE][BW_MAX_FACE_SIZE], gram[BW_MAX_FACE_SIZE * BW_MAX_FACE_SIZE] = {0},
                                                                          point[3];
    for (int p = 0; p < n; p++) {
        point_on_face(r, p, point);
        bw_basis_at(&basis, point, v[p], NULL);
    }
    for (int k = 0; k < n * n; k++)
        for (int m = 0; m < n; m++)
            gram[k] += v[k / n][m] * v[k % n][m] / 2; /* the reference triangle's measure is 1/2 */
    bw_solve_real(n, n, gram, n, r->face_mass);
}

bw_status bw_reference_create(bw_context *context, bw_shape shape, int degree, bw_reference *r) {
    *r = (bw_reference){.basis = bw_basis_of(shape, degree),
                        .tensor = bw_is_tensor_shape(shape),
                        .faces = bw_shapes[shape].faces};
    r->size = r->basis.size;
    r->face_size = r->tensor ? r->size / (degree + 1) : bw_basis_of(face_shape(r), degree).size;
    BW_NEW(context, r->face_point, r->faces * r->face_size);
    for (int k = 0; k < r->faces * r->face_size; k++)
        place_face_point(r, k / r->face_size, k % r->face_size, r->face_point[k]);
    BW_NEW(context, r->face_mass, r->face_size * r->face_size);
    set_face_mass(r);
    return set_quadrature(context, r);
}

void bw_projection_matrix(const bw_reference *r, double *matrix) {
    double values[BW_MAX_BASIS];
    for (int q = 0; q < r->point_count; q++) {
        bw_basis_at(&r->basis, r->point[q], values, NULL);
        for (int k = 0; k < r->size; k++)
            matrix[k * r->point_count + q] = r->weight[q] * values[k] / r->mass[k];
    }
}

void bw_derivative_matrix(const bw_reference *r, int axis, double *matrix) {
    double values[BW_MAX_BASIS], gradients[BW_MAX_BASIS][3];
    for (int k = 0; k < r->size * r->size; k++)
        matrix[k] = 0;
    for (int q = 0; q < r->point_count; q++) {
        bw_basis_at(&r->basis, r->point[q], values, gradients);
        for (int i = 0; i < r->size; i++)
            for (int k = 0; k < r->size && values[i] != 0; k++)
                matrix[i * r->size + k] +=
                    r->weight[q] * values[i] / r->mass[i] * gradients[k][axis];
    }
}

void bw_trace_matrix(const bw_reference *r, int face, double *matrix) {
    for (int p = 0; p < r->face_size; p++)
        bw_basis_at(&r->basis, r->face_point[face * r->face_size + p], matrix + p * r->size, NULL);
}

void bw_lift_matrix(const bw_reference *r, int face, double *matrix) {
    const double measure = r->tensor ? 1 << (r->basis.dimension - 1) : 1;
    double values[BW_MAX_BASIS];
    memset(matrix, 0, (size_t)r->size * (size_t)r->face_size * sizeof *matrix);
    for (int p = 0; p < r->face_size; p++) {
        bw_basis_at(&r->basis, r->face_point[face * r->face_size + p], values, NULL);
        for (int q = 0; q < r->face_size; q++)
            for (int k = 0; k < r->size && r->face_mass[p * r->face_size + q] != 0; k++)
                matrix[k * r->face_size + q] +=
                    measure * r->face_mass[p * r->face_size + q] * values[k] / r->mass[k];
    }
}

void bw_match_face_points(const bw_reference *own, int face, const bw_reference *other,
                          int other_face, const int *match, uint8_t *points) {
    const bw_shape_face *mine = &bw_shapes[own->basis.shape].face[face];
    const bw_shape_face *theirs = &bw_shapes[other->basis.shape].face[other_face];
    for (int p = 0; p < own->face_size; p++) {
        double weights[BW_MAX_CORNERS], slopes[BW_MAX_CORNERS][3], corner[3], there[3] = {0},
                                                                              apart[3];
        bw_corner_weights(own->basis.shape, own->face_point[face * own->face_size + p], weights,
                          slopes);
        for (int k = 0; k < mine->count; k++) {
            bw_reference_corner(other->basis.shape, theirs->corner[match[k]], corner);
            bw_add_scaled(there, weights[mine->corner[k]], corner);
        }
        for (int q = 0; q < other->face_size; q++) {
            bw_subtract(other->face_point[other_face * other->face_size + q], there, apart);
            if (bw_length(apart) < 1e-9)
                points[p] = (uint8_t)q;
        }
    }
}
