#include "time/limit.h"

#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include <stdlib.h>

static const double courant[BW_SCHEMES][BW_PRISM][BW_MAX_DEGREE] = {{{0}}};

/* A length that a wave may cross in one step at Courant number 1. On a box it is the inverse of the
 * sum of the inverse widths, and on a simplex twice the volume over the surface, which is the same
 * formula. A distorted cell is judged where it is tightest, among the nodes nearest its corners. */
static double reach_of(const bw_mesh *mesh, bw_index cell, const bw_basis *basis) {
    const bw_shape shape = mesh->cell[cell].shape;
    double tightest = 0;
    if (!bw_is_tensor_shape(shape)) {
        for (int f = 0; f < bw_shapes[shape].faces; f++)
            tightest += 0.5 / bw_cell_thickness(mesh, cell, f);
        return 1 / tightest;
    }
    for (int k = 0; k < bw_shapes[shape].corners; k++) {
        double corner[3], node[3] = {0}, jacobian[3][3], gradient[3][3], sum = 0;
        bw_reference_corner(shape, k, corner);
        bw_add_scaled(node, basis->nodes[basis->degree], corner);
        bw_map_point(mesh, cell, node, NULL, jacobian);
        bw_invert(jacobian, gradient);
        for (int a = 0; a < mesh->whole.dimension; a++)
            sum += bw_length(gradient[a]) / 2;
        tightest = fmax(tightest, sum);
    }
    return 1 / tightest;
}

bw_status bw_find_step_limit(const bw_model *model, const bw_time_scheme *scheme, bw_step_limit *limit) {
    const bw_case *input = model->input;
    const bw_mesh *mesh = &model->mesh;
    const bw_basis basis = bw_basis_of(BW_SEGMENT, input->solver.degree);
    enum { BOTH, WAVES, SPEED };
    double *speed, *drag_rate, most[3] = {0};
    BW_NEW(model->team->context, speed, input->material_count);
    BW_NEW(model->team->context, drag_rate, input->material_count);
    for (int m = 0; m < input->material_count; m++) {
        const bw_system system = bw_system_of(&input->materials[m].material, input->motion);
        speed[m] = system.speed;
        drag_rate[m] = scheme->drag_limit ? system.relaxation / scheme->drag_limit : 0;
    }
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        double number = courant[input->solver.scheme][mesh->cell[c].shape][input->solver.degree - 1];
        if (!number) number = 0.6 / ((2 * input->solver.degree + 1) * (1 + 0.15 * input->solver.degree));
        if (getenv("CFL")) number = atof(getenv("CFL"));
        const double rate = speed[model->material[c]] / (number * reach_of(mesh, c, &basis));
        most[BOTH] = fmax(most[BOTH], rate + drag_rate[model->material[c]]);
        most[WAVES] = fmax(most[WAVES], rate);
        most[SPEED] = fmax(most[SPEED], speed[model->material[c]]);
    }
    bw_max(model->team, most, 3);
    *limit = (bw_step_limit){1 / most[BOTH], 1 / most[WAVES], most[SPEED]};
    bw_free(model->team->context, speed);
    bw_free(model->team->context, drag_rate);
    return BW_OK;
}
