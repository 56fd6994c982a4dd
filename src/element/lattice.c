#include "element/lattice.h"

#include <stdbool.h>

enum { N = BW_MAX_DEGREE + 1 };

/* A simplex is the part x >= y >= z of the cube, with reference coordinates x - y, y - z and z. Its
 * pieces are those of the cube's own split into simplices that lie in that part. */
static bool is_inside(const bw_lattice *lattice, const int at[3]) {
    const int dimension = bw_shapes[lattice->shape].dimension;
    bool inside = bw_is_tensor_shape(lattice->shape) || (at[0] >= at[1] && at[1] >= at[2]);
    for (int a = 0; a < 3; a++)
        inside &= at[a] <= (a < dimension ? lattice->subdivisions : 0);
    return inside;
}

void bw_make_lattice(bw_shape shape, int subdivisions, bw_lattice *lattice) {
    const bw_cube_split *split = &bw_cube_splits[shape];
    const bool tensor = bw_is_tensor_shape(shape);
    short number[N * N * N];
    *lattice = (bw_lattice){.shape = shape, .subdivisions = subdivisions};
    for (int k = 0; k < N * N * N; k++) {
        const int at[4] = {k % N, k / N % N, k / N / N, 0};
        if (!is_inside(lattice, at))
            continue;
        for (int a = 0; a < 3; a++)
            lattice->step[lattice->points][a] = (unsigned char)(at[a] - (tensor ? 0 : at[a + 1]));
        number[k] = (short)lattice->points++;
    }
    for (int k = 0; k < N * N * N * split->count; k++) {
        const int cube = k / split->count, *bits = split->corner[k % split->count];
        short corners[BW_MAX_CORNERS];
        bool inside = true;
        for (int c = 0; c < bw_shapes[shape].corners && inside; c++) {
            const int at[3] = {cube % N + (bits[c] & 1), cube / N % N + (bits[c] >> 1 & 1),
                               cube / N / N + (bits[c] >> 2)};
            if ((inside = is_inside(lattice, at)))
                corners[c] = number[at[0] + N * (at[1] + N * at[2])];
        }
        for (int c = 0; c < bw_shapes[shape].corners && inside; c++)
            lattice->corner[lattice->pieces][c] = corners[c];
        lattice->pieces += inside;
    }
}

void bw_lattice_point(const bw_lattice *lattice, bw_shape cell, int point, double reference[3]) {
    for (int a = 0; a < 3; a++) {
        reference[a] = (double)lattice->step[point][a] / lattice->subdivisions;
        if (bw_is_tensor_shape(cell) && a < bw_shapes[cell].dimension)
            reference[a] = 2 * reference[a] - 1;
    }
    if (cell != lattice->shape)
        reference[0] *= 1 - reference[1];
}
