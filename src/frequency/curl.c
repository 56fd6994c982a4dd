#include "frequency/curl.h"

#include "base/dense.h"
#include "base/vector3.h"
#include "mesh/geometry.h"

#include <string.h>

void bw_fit_curl(const bw_mesh *mesh, bw_index cell, double (*centre)[3], double (*field)[3],
                 const bool periodic[3], double curl[3]) {
    double spread[3][3] = {{0}}, gradient[3][3] = {{0}}, step[3], change[3], shift[3] = {0};
    for (int f = 0; f < bw_face_stride(mesh); f++) {
        const bw_index next = bw_sides(mesh, cell)[f].neighbour;
        if (next == BW_NO_CELL)
            continue;
        if (periodic[0] || periodic[1] || periodic[2])
            bw_face_shift(mesh, cell, f, shift);
        bw_subtract(centre[next], centre[cell], step);
        bw_add_scaled(step, 1, shift);
        bw_subtract(field[next], field[cell], change);
        for (int i = 0; i < 3; i++) {
            bw_add_scaled(spread[i], step[i] / bw_dot(step, step), step);
            bw_add_scaled(gradient[i], change[i] / bw_dot(step, step), step);
        }
    }
    for (int i = 0; i < 3; i++) {
        double normal[3][3];
        memcpy(normal, spread, sizeof normal);
        for (int j = 0; j < 3; j++)
            normal[j][j] += 1e-10; /* an axis without neighbours gets no slope */
        bw_solve_nested(3, &normal[0][0], gradient[i], 1e-6);
    }
    bw_curl(gradient, curl);
}
