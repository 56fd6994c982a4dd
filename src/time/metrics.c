/* The geometry of a batch, as family.h lays it out. */
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "time/grid.h"

#include <float.h>

bw_cell_form bw_form_of(const bw_mesh *mesh, bw_index cell) {
    if (!bw_is_tensor_shape(mesh->cell[cell].shape))
        return BW_AFFINE;
    double middle[3][3], jacobian[3][3], corner[3], point[3], bent = 0, turned = 0;
    bw_map_point(mesh, cell, (double[3]){0}, point, middle);
    for (int k = 0; k < bw_shape_of(mesh, cell)->corners; k++) {
        bw_reference_corner(mesh->cell[cell].shape, k, corner);
        bw_map_point(mesh, cell, corner, NULL, jacobian);
        for (int e = 0; e < 9; e++)
            bent = fmax(bent, fabs(jacobian[e / 3][e % 3] - middle[e / 3][e % 3]));
    }
    for (int e = 0; e < 9; e++)
        turned = fmax(turned, e / 3 == e % 3 ? -middle[e / 3][e % 3] : fabs(middle[e / 3][e % 3]));
    const double rounding = 1e-9 * bw_cell_size(mesh, cell) + 4 * DBL_EPSILON * bw_length(point);
    return bent > rounding ? BW_CURVED : turned > rounding ? BW_AFFINE : BW_BOX;
}

typedef struct {
    const bw_grid *grid;
    const bw_family *family;
    bw_index cell;
    size_t first; /* real, of this lane */
    double length;
} filler;

static void set(const filler *f, int entry, double value) {
    const bw_time_kernel *kernel = f->grid->kernel;
    bw_set_real(kernel, f->grid->geometry, f->first + (size_t)entry * (size_t)kernel->lanes, value);
}

/* The gradients of the reference coordinates, and the Jacobian, in the solver's units. */
static double measure(const filler *f, const double reference[3], double gradient[3][3]) {
    const bw_mesh *mesh = &f->grid->model->mesh;
    double jacobian[3][3];
    bw_map_point(mesh, f->cell, reference, NULL, jacobian);
    for (int e = 0; e < mesh->whole.dimension * 3; e++)
        jacobian[e / 3][e % 3] /= f->length;
    bw_invert(jacobian, gradient);
    return bw_determinant(jacobian);
}

static void fill_cell(const filler *f) {
    const bw_mesh *mesh = &f->grid->model->mesh;
    const bw_family *family = f->family;
    const bw_reference *r = &family->operators->reference;
    const int dimension = mesh->whole.dimension;
    const bool curved = family->form == BW_CURVED;
    double gradient[3][3], jacobian = 1;
    for (int k = 0; k < (curved ? r->size : 1); k++) {
        jacobian = measure(f, r->point[k], gradient);
        set(f, bw_jacobian_entry(family) + k, 1 / jacobian);
        for (int e = 0; e < dimension * dimension; e++)
            set(f, bw_gradient_entry(family, e / dimension, e % dimension) + k,
                gradient[e / dimension][e % dimension]);
    }
    for (int k = 0; k < r->faces * r->face_size; k += curved ? 1 : r->face_size) {
        const int face = k / r->face_size, direction = r->tensor ? face / 2 : face;
        /* The normal times the face's measure; over the Jacobian too, unless that varies. */
        double across[3] = {0};
        if (r->tensor) {
            const double factor = curved ? measure(f, r->face_point[k], gradient) : 1;
            bw_add_scaled(across, factor, gradient[direction]);
        } else {
            bw_add_scaled(across, 1 / (jacobian * pow(f->length, dimension - 1)),
                          bw_measure_face(mesh, f->cell, face).area);
        }
        for (int j = -1; j < dimension; j++)
            set(f, bw_normal_entry(family, direction, j) + (curved ? k : 0),
                j < 0 ? bw_length(across) : across[j] / bw_length(across));
    }
}

/* An idle lane gets the first cell's geometry. */
void bw_fill_geometry(const bw_grid *grid, bw_index batch) {
    const int lanes = grid->kernel->lanes;
    const bw_index *cells = grid->cell_at + (size_t)batch * (size_t)lanes;
    for (int lane = 0; lane < lanes; lane++)
        fill_cell(&(filler){grid, &grid->families[grid->batches[batch].family],
                            cells[cells[lane] == BW_NO_CELL ? 0 : lane],
                            grid->batches[batch].geometry * (size_t)lanes + (size_t)lane,
                            grid->units.speed * grid->units.time});
}
