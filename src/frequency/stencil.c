#include "frequency/stencil.h"

#include "base/catalogue.h"
#include "base/dense.h"
#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"

#include <stdlib.h>

/* A monomial that the cells tell from the earlier ones by less than this would get wild weights. */
#define DISTINCT 1e-3
enum { MOST_TERMS = 10 };

typedef struct {
    bw_index location, cell;
} visit;

typedef struct {
    bw_global location, id;
} crossing;

typedef struct {
    const bw_model *model;
    double (*frame)[3][3]; /* per location: takes an offset to units of the radius */
    bw_catalogue visits;   /* in order of discovery, which makes it the queue too */
} survey;

/* The inverse Cholesky factor of 2 sum offset (x) offset over the faces, which for a box cell is
 * the diagonal of its widths squared. */
static void measure_frame(const bw_mesh *mesh, bw_index cell, double frame[3][3]) {
    double complex spread[3][3] = {{0}};
    double centre[3], offset[3], root[3][3] = {{0}};
    const int dimension = mesh->whole.dimension;
    bw_measure_cell(mesh, cell, centre);
    for (int f = 0; f < bw_shape_of(mesh, cell)->faces; f++) {
        bw_subtract(bw_measure_face(mesh, cell, f).centroid, centre, offset);
        for (int k = 0; k < 9; k++)
            spread[k / 3][k % 3] +=
                2 * BW_STENCIL_RADIUS * BW_STENCIL_RADIUS * offset[k / 3] * offset[k % 3];
    }
    bw_factor_symmetric(dimension, 3, &spread[0][0]);
    for (int k = 0; k < 9; k++)
        root[k / 3][k % 3] = creal(spread[k / 3][k % 3]);
    bw_pad_identity(dimension, root);
    bw_invert(root, frame);
}

/* The cell's weight in the fit, which is 0 beyond the radius, and its monomials in rising degree.
 */
static double weigh(const survey *s, visit at, double terms[MOST_TERMS]) {
    const int dimension = s->model->mesh.whole.dimension;
    double offset[3], x[3] = {0};
    const double volume = bw_measure_cell(&s->model->mesh, at.cell, offset);
    bw_subtract(offset, s->model->location[at.location].position, offset);
    for (int i = 0; i < 3; i++)
        x[i] = bw_dot(s->frame[at.location][i], offset);
    *terms++ = 1;
    for (int i = 0; i < dimension && i < 3; i++)
        *terms++ = x[i];
    for (int i = 0; i < dimension && i < 3; i++)
        for (int j = 0; j <= i; j++)
            *terms++ = x[i] * x[j];
    return volume * bw_stencil_weight(bw_dot(x, x));
}

static visit visit_at(const survey *s, bw_index number) {
    return *(const visit *)bw_catalogue_key(&s->visits, number);
}

/* Whether the field goes on across a face as it was. Fractures and a layer's edge break it. */
static bool is_smooth_across(const bw_model *model, bw_index cell, int face) {
    const bw_index next = bw_sides(&model->mesh, cell)[face].neighbour;
    if (next == BW_NO_CELL || model->material[next] != model->material[cell] ||
        model->joint[bw_side_index(&model->mesh, cell, face)])
        return false;
    const bw_stretch own = bw_stretch_of(model, cell), other = bw_stretch_of(model, next);
    return bw_stretched_axes(&own) || !bw_stretched_axes(&other);
}

/* Works off the queue from `*head`, and lists the ghosts that it reaches. */
static bw_status flood(survey *s, bw_index *head, bw_parcel *crossings, int **owners) {
    const bw_model *model = s->model;
    bw_context *context = model->team->context;
    crossing *list = NULL;
    for (; *head < s->visits.count; ++*head) {
        const visit from = visit_at(s, *head);
        if (from.cell >= model->mesh.cell_count) {
            BW_GROW(context, list, crossings->count);
            BW_GROW(context, *owners, crossings->count);
            list[crossings->count] = (crossing){from.location, model->mesh.cell[from.cell].id};
            (*owners)[crossings->count++] = model->mesh.cell[from.cell].owner;
            continue;
        }
        for (int f = 0; f < bw_face_stride(&model->mesh); f++) {
            const visit next = {from.location, bw_sides(&model->mesh, from.cell)[f].neighbour};
            double terms[MOST_TERMS];
            bw_index number;
            if (is_smooth_across(model, from.cell, f) && bw_catalogue_find(&s->visits, &next) < 0 &&
                weigh(s, next, terms) > 0)
                BW_TRY(bw_catalogue_add(context, &s->visits, &next, &number));
        }
    }
    crossings->records = list;
    return BW_OK;
}

static int by_id(const void *id, const void *cell) {
    const bw_global a = *(const bw_global *)id, b = ((const bw_cell *)cell)->id;
    return (a > b) - (a < b);
}

static bw_status gather_cells(survey *s) {
    const bw_team *team = s->model->team;
    const bw_mesh *mesh = &s->model->mesh;
    for (bw_index head = 0, number;;) {
        bw_parcel sent = {.record_size = sizeof(crossing)}, arrived;
        int *owners = NULL;
        BW_TRY(flood(s, &head, &sent, &owners));
        if (bw_sum_of(team, sent.count) == 0)
            return BW_OK;
        BW_TRY(bw_deliver(team, sent, owners, &arrived));
        for (bw_index k = 0; k < arrived.count; k++) {
            const crossing *entry = (const crossing *)arrived.records + k;
            const bw_cell *cell =
                bsearch(&entry->id, mesh->cell, (size_t)mesh->cell_count, sizeof *cell, by_id);
            const visit next = {(bw_index)entry->location, (bw_index)(cell - mesh->cell)};
            BW_TRY(bw_catalogue_add(team->context, &s->visits, &next, &number));
        }
        bw_free(team->context, sent.records);
        bw_free(team->context, owners);
        bw_free(team->context, arrived.records);
    }
}

/* The fit's value at the point is sum weight (terms . c) datum, where (normal matrix) c = e_1. */
static bw_status fit(const survey *s, bw_stencil_entry **entries, bw_index *count) {
    const bw_model *model = s->model;
    bw_context *context = model->team->context;
    const int dimension = model->mesh.whole.dimension, n = (dimension + 1) * (dimension + 2) / 2;
    double(*normal)[MOST_TERMS * MOST_TERMS], (*solution)[MOST_TERMS], terms[MOST_TERMS];
    BW_NEW(context, normal, model->location_count);
    BW_NEW(context, solution, model->location_count);
    BW_NEW(context, *entries, s->visits.count);
    *count = 0;
    for (bw_index k = 0; k < s->visits.count; k++) {
        const visit at = visit_at(s, k);
        if (at.cell >= model->mesh.cell_count)
            continue;
        const double weight = weigh(s, at, terms);
        for (int i = 0; i < n * n; i++)
            normal[at.location][i] += weight * terms[i / n] * terms[i % n];
        (*entries)[(*count)++] = (bw_stencil_entry){at.location, at.cell, 0};
    }
    bw_sum(model->team, *normal, (size_t)model->location_count * MOST_TERMS * MOST_TERMS);
    for (bw_index l = 0; l < model->location_count; l++) {
        solution[l][0] = 1;
        bw_solve_nested(n, normal[l], solution[l], DISTINCT);
    }
    for (bw_stencil_entry *entry = *entries; entry < *entries + *count; entry++) {
        const double weight = weigh(s, (visit){entry->location, entry->cell}, terms);
        for (int i = 0; i < n; i++)
            entry->weight += weight * terms[i] * solution[entry->location][i];
    }
    bw_free(context, normal);
    bw_free(context, solution);
    return BW_OK;
}

bw_status bw_build_stencils(const bw_model *model, bw_stencil_entry **entries, bw_index *count) {
    bw_context *context = model->team->context;
    survey s = {.model = model, .visits.key_size = sizeof(visit)};
    BW_NEW(context, s.frame, model->location_count);
    for (bw_index l = 0, number; l < model->location_count; l++)
        if (model->location[l].rank == model->team->rank) {
            const visit start = {l, model->location[l].cell};
            measure_frame(&model->mesh, start.cell, s.frame[l]);
            BW_TRY(bw_catalogue_add(context, &s.visits, &start, &number));
        }
    bw_sum(model->team, **s.frame, 9 * (size_t)model->location_count);
    BW_TRY(gather_cells(&s));
    BW_TRY(fit(&s, entries, count));
    bw_free(context, s.frame);
    bw_catalogue_free(context, &s.visits);
    return BW_OK;
}
