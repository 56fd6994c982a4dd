/* The rows of an interior-penalty cell. Each rank makes those of its own cells whole, so the
 * assembly sends nothing. */
#include "base/dense.h"
#include "base/vector3.h"
#include "frequency/interior.h"
#include "mesh/geometry.h"

#include <string.h>

/* A face is flat if its normals differ by less than this. */
#define FLAT 1e-9

/* The test functions, or the solution, of one cell at the rule's points. */
typedef struct {
    const bw_medium *medium;
    const int *sizes;
    const double *table;
} space;

/* A row of a form, applied to each function of the solution. Returns the end of what it wrote. */
static double complex *apply_row(const bw_interior *interior, const bw_jet *row, double weight,
                                 const space *trial, int point, double complex *restrict out) {
    const bw_polynomials *p = &interior->polynomials;
    for (int g = bw_first_motion(trial->medium); g < bw_end_of_motions(trial->medium); g++) {
        const int size = trial->sizes[g];
        memset(out, 0, (size_t)size * sizeof *out);
        for (int b = 0; b < p->jets; b++) {
            const double complex factor = weight * row->of[b][g];
            const double *values = trial->table + (point * p->jets + b) * p->size;
            if (factor == 0)
                continue;
            for (int n = 0; n < size; n++)
                out[n] += factor * values[n];
        }
        out += size;
    }
    return out;
}

/* Integrates a form by the present rule. That of the next point lies `stride` further on. */
static void integrate(const bw_interior *interior, const space *test, const space *trial,
                      const bw_form *form, int stride, double complex *block) {
    const bw_polynomials *p = &interior->polynomials;
    const bw_rule *rule = interior->rule;
    const int depth = rule->count * p->jets;
    for (int f = bw_first_motion(test->medium); f < bw_end_of_motions(test->medium); f++) {
        double complex *end = interior->weighted;
        for (int q = 0; q < rule->count; q++)
            for (int a = 0; a < p->jets; a++)
                end = apply_row(interior, &form[q * stride].row[a][f], rule->weight[q], trial, q,
                                end);
        const int columns = (int)((end - interior->weighted) / depth);
        bw_multiply_transposed(test->sizes[f], 2 * columns, depth, test->table, p->size,
                               (double *)interior->weighted, (double *)block);
        block += test->sizes[f] * columns;
    }
}

static bw_status add_block(const bw_interior *interior, bw_index cell, bw_index other,
                           const double complex *block) {
    bw_linear *linear = interior->algebra.linear;
    return linear->add(linear,
                       &(bw_patch){1, 1, &interior->strips[cell], &interior->strips[other], block});
}

static bw_meeting meeting_at(const bw_interior *interior, bw_index cell, int face) {
    const bw_model *model = interior->model;
    const bw_element_kind element = model->input->solver.element;
    const bw_index cells[2] = {cell, bw_sides(&model->mesh, cell)[face].neighbour};
    const double area = bw_length(bw_measure_face(&model->mesh, cell, face).area);
    bw_meeting meeting = {.joint = bw_joint_at(model, cell, face),
                          .area = 1,
                          .symmetry = (element == BW_SIPG) - (element == BW_NIPG)};
    for (int side = 0; side < 2 && cells[side] != BW_NO_CELL; side++) {
        for (int pressure = 0; pressure < 2; pressure++)
            meeting.penalty[side][pressure] =
                bw_face_penalty(interior, cells[side], area, pressure);
        if (model->input->solver.revision != BW_FIRST_REVISION)
            meeting.row[side] = bw_row_behind(interior, cells[side], area);
    }
    if (interior->near_source[cell] && (cells[1] == BW_NO_CELL || interior->near_source[cells[1]]))
        meeting.symmetry = 1;
    if (bw_has_layers(model)) {
        const bw_stretch stretch = bw_stretch_of_face(model, cell, face, false);
        meeting.area = bw_stretch_product(&stretch, interior->tone->media->s);
    }
    return meeting;
}

/* Returns the stride of the forms. */
static int fill_forms(const bw_interior *interior, const bw_meeting *meeting) {
    const bw_rule *rule = interior->rule;
    bool flat = true;
    for (int q = 1; q < rule->count; q++) {
        double change[3];
        bw_subtract(rule->normal[q], rule->normal[0], change);
        flat &= bw_length(change) < FLAT;
    }
    for (int q = 0; q < (flat ? 1 : rule->count); q++)
        bw_face_forms(meeting, rule->normal[q], interior->forms[q]);
    return flat ? 0 : 2;
}

static bw_status add_face(const bw_interior *interior, bw_index cell, int face,
                          const bw_body *own) {
    const bw_model *model = interior->model;
    const bw_mesh *mesh = &model->mesh;
    const bw_index next = bw_sides(mesh, cell)[face].neighbour;
    const bw_global size = interior->strips[cell].size;
    bw_meeting meeting = meeting_at(interior, cell, face);
    bw_medium room;
    bw_body other;
    meeting.body[0] = own;
    if (next != BW_NO_CELL && model->variant[next] == model->variant[cell] &&
        !bw_has_layers(model)) {
        meeting.body[1] = own;
    } else if (next != BW_NO_CELL) {
        bw_find_body(interior, next, true, &room, &other);
        meeting.body[1] = &other;
    }
    bw_face_rule(&interior->polynomials, cell, face, interior->rule);
    bw_tabulate(&interior->polynomials, cell, interior->rule, NULL, interior->tables[0]);
    const space test = {own->medium, bw_sizes_in(interior, cell), interior->tables[0]};
    const int stride = fill_forms(interior, &meeting);
    integrate(interior, &test, &test, &interior->forms[0][0], stride, interior->blocks[1]);
    for (bw_global k = 0; k < size * size; k++)
        interior->blocks[0][k] += interior->blocks[1][k];
    if (next == BW_NO_CELL)
        return BW_OK;
    double shift[3], period[3];
    bw_subtract(bw_first_corner(mesh, cell), bw_first_corner(mesh, next), shift);
    bw_face_shift(mesh, cell, face, period);
    bw_add_scaled(shift, -1, period);
    bw_tabulate(&interior->polynomials, next, interior->rule, shift, interior->tables[1]);
    integrate(interior, &test,
              &(space){meeting.body[1]->medium, bw_sizes_in(interior, next), interior->tables[1]},
              &interior->forms[0][1], stride, interior->blocks[1]);
    return add_block(interior, cell, next, interior->blocks[1]);
}

/* An incomplete factorisation of an indefinite matrix is unstable, unless the waves are damped.
 * This is a loss as large as the mass, which is diagonal. The pressure's equation has the phase of
 * -1 / s where that of u has s. */
static void damp(const bw_interior *interior, bw_index cell, const bw_body *body) {
    const double complex phase = body->medium->s / cabs(body->medium->s);
    double complex *damping = interior->algebra.linear->damping +
                              (interior->strips[cell].first - interior->algebra.pattern.first);
    for (int f = bw_first_motion(body->medium); f < bw_end_of_motions(body->medium); f++) {
        const double mass =
            interior->polynomials.cells[cell].volume * cabs(body->form.row[0][f].of[0][f]);
        for (int n = 0; n < bw_sizes_in(interior, cell)[f]; n++)
            *damping++ = mass * (f < bw_components(body->medium->motion) ? phase : -conj(phase));
    }
}

bw_status bw_assemble_interior(void *state) {
    const bw_interior *interior = state;
    const bw_mesh *mesh = &interior->model->mesh;
    for (bw_index cell = 0; cell < mesh->cell_count; cell++) {
        bw_medium room;
        bw_body body;
        bw_find_body(interior, cell, true, &room, &body);
        bw_cell_rule(&interior->polynomials, cell, interior->rule);
        bw_tabulate(&interior->polynomials, cell, interior->rule, NULL, interior->tables[0]);
        const space own = {body.medium, bw_sizes_in(interior, cell), interior->tables[0]};
        integrate(interior, &own, &own, &body.form, 0, interior->blocks[0]);
        for (int face = 0; face < bw_shape_of(mesh, cell)->faces; face++)
            BW_TRY(add_face(interior, cell, face, &body));
        BW_TRY(add_block(interior, cell, cell, interior->blocks[0]));
        if (interior->algebra.linear->damping)
            damp(interior, cell, &body);
    }
    return BW_OK;
}
