#include "time/pictures.h"

#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"

typedef struct {
    const bw_grid *grid;
    const bw_lattice *lattice;
    double *table[BW_SHAPES]; /* [value, then derivative by reference axis][function][point] */
} painter;

static bw_status tabulate(painter *p, bw_shape shape) {
    const bw_basis *basis = &p->grid->operators[shape]->reference.basis;
    const int points = p->lattice->points;
    double values[BW_MAX_BASIS], gradients[BW_MAX_BASIS][3], reference[3];
    BW_NEW(p->grid->model->team->context, p->table[shape], 4 * basis->size * points);
    for (int q = 0; q < points; q++) {
        bw_lattice_point(p->lattice, shape, q, reference);
        bw_basis_at(basis, reference, values, gradients);
        for (int k = 0; k < 4 * basis->size; k++)
            p->table[shape][k * points + q] =
                k < basis->size ? values[k] : gradients[k % basis->size][k / basis->size - 1];
    }
    return BW_OK;
}

/* Adds `factor` times an array, or with `axis` its derivative, at the lattice's points. */
static void evaluate(const painter *p, bw_index cell, int array, int axis, double factor,
                     double *restrict sum) {
    const int size = bw_family_of(p->grid, cell)->frame.size, points = p->lattice->points;
    const double *table =
        p->table[p->grid->model->mesh.cell[cell].shape] + (axis + 1) * size * points;
    double coefficients[BW_MAX_BASIS];
    bw_read_array(p->grid, cell, array, coefficients);
    for (int k = 0; k < size && factor != 0; k++)
        for (int q = 0; q < points; q++)
            sum[q] += factor * coefficients[k] * table[k * points + q];
}

static void paint_derivatives(const painter *p, bw_index cell, bw_field field, double *values) {
    const bw_mesh *mesh = &p->grid->model->mesh;
    const bw_motion motion = p->grid->model->input->motion;
    double slopes[3][3][BW_MAX_BASIS] = {{{0}}}, reference[3], jacobian[3][3], inverse[3][3];
    for (int c = 0; c < bw_components(motion); c++)
        for (int a = 0; a < motion.dimension; a++)
            evaluate(p, cell, c, a, p->grid->units.velocity,
                     slopes[bw_component_axis(motion, c)][a]);
    for (int q = 0; q < p->lattice->points; q++) {
        double gradient[3][3] = {{0}};
        bw_lattice_point(p->lattice, mesh->cell[cell].shape, q, reference);
        /* A corner may be flat, with no inverse; the gradient is taken a little way inside. */
        for (int a = 0; a < 3 && bw_is_tensor_shape(mesh->cell[cell].shape); a++)
            reference[a] *= 1 - 1e-6;
        bw_map_point(mesh, cell, reference, NULL, jacobian);
        bw_invert(jacobian, inverse);
        for (int k = 0; k < 9; k++)
            bw_add_scaled(gradient[k / 3], slopes[k / 3][k % 3][q], inverse[k % 3]);
        if (field == BW_CURL)
            bw_curl(gradient, values + 3 * q);
        else
            values[q] = gradient[0][0] + gradient[1][1] + gradient[2][2];
    }
}

static void paint(const painter *p, bw_index cell, bw_field field, double *values) {
    bw_system room;
    const bw_system *system = field == BW_PRESSURE ? bw_system_in(p->grid, cell, &room)
                                                   : &bw_family_of(p->grid, cell)->system;
    const bw_units units = p->grid->units;
    if (field == BW_DIVERGENCE || field == BW_CURL)
        paint_derivatives(p, cell, field, values);
    for (int k = system->velocities; k < bw_unknowns(system) && field == BW_PRESSURE; k++)
        evaluate(p, cell, k, BW_NONE, system->pressure[k] * bw_stress_unit(units), values);
    for (int c = 0; c < system->components && field <= BW_VELOCITY; c++) {
        double component[BW_MAX_BASIS] = {0};
        evaluate(p, cell, field == BW_VELOCITY ? c : bw_unknowns(system) + c, BW_NONE,
                 units.velocity * (field == BW_VELOCITY ? 1 : units.time), component);
        for (int q = 0; q < p->lattice->points; q++)
            values[3 * q + bw_component_axis(system->medium.motion, c)] = component[q];
    }
}

bw_status bw_write_picture(const bw_grid *grid, bw_snapshots *file, int snapshot) {
    const bw_model *model = grid->model;
    const uint64_t mark = bw_memory_mark(model->team->context);
    painter p = {.grid = grid, .lattice = &file->lattice};
    for (bw_shape shape = 0; shape < BW_SHAPES; shape++)
        if (grid->operators[shape])
            BW_TRY(tabulate(&p, shape));
    for (bw_field field = 0; field < BW_FIELDS; field++) {
        const size_t each = (size_t)p.lattice->points * (size_t)bw_snapshot_components(field);
        double *values;
        if (!model->input->record.pictured[field])
            continue;
        BW_NEW(model->team->context, values, each * (size_t)model->mesh.cell_count);
        for (bw_index cell = 0; cell < model->mesh.cell_count; cell++)
            paint(&p, cell, field, values + each * (size_t)cell);
        BW_TRY(bw_snapshots_write(file, grid->shot, snapshot, field, values));
        bw_free(model->team->context, values);
    }
    bw_release_since(model->team->context, mark);
    return BW_OK;
}
