/* The sources, receivers and pictures of the interior-penalty elements. */
#include "base/memory.h"
#include "base/vector3.h"
#include "frequency/interior.h"
#include "mesh/geometry.h"
#include "mesh/search.h"

#include <string.h>

typedef struct {
    bw_interior *interior;
    double (*tally)[2]; /* by location: the cells that touch it, and the joints */
    bw_status status;
} search;

static bool is_own_cell(const bw_model *model, bw_index location, bw_index cell) {
    return model->location[location].rank == model->team->rank &&
           model->location[location].cell == cell;
}

static bw_status add_probe(bw_interior *interior, bw_index location, bw_index cell) {
    BW_GROW(interior->model->team->context, interior->probes, interior->probe_count);
    interior->probes[interior->probe_count++] = (bw_stencil_entry){location, cell, 1};
    return BW_OK;
}

static void try_cell(void *user, bw_index cell, const bw_search_point *point) {
    search *s = user;
    const bw_model *model = s->interior->model;
    const bw_mesh *mesh = &model->mesh;
    const double slack = BW_ON_A_FACE * bw_cell_size(mesh, cell);
    double normal[3];
    if (model->material[cell] != model->location[point->number].material ||
        bw_distance_outside(mesh, cell, point->position) > slack)
        return;
    for (int f = 0; f < bw_shape_of(mesh, cell)->faces; f++)
        s->tally[point->number][1] +=
            bw_sides(mesh, cell)[f].neighbour != BW_NO_CELL &&
            model->joint[bw_side_index(mesh, cell, f)] &&
            bw_distance_beyond(mesh, cell, f, point->position, normal) > -slack;
    const bw_stretch stretch = bw_stretch_of(model, cell);
    if (is_own_cell(model, point->number, cell) || bw_stretched_axes(&stretch) ||
        s->status != BW_OK)
        return;
    s->tally[point->number][0]++;
    s->status = add_probe(s->interior, point->number, cell);
}

/* A point on periodic sides lies on the opposite ones too. Returns how many images it has written.
 */
static int list_images(const bw_model *model, bw_index location, bw_search_point *images) {
    const bw_mesh_summary *whole = &model->mesh.whole;
    const double slack = BW_ON_A_FACE * model->location[location].cell_size;
    int count = 1;
    images->number = location;
    memcpy(images->position, model->location[location].position, sizeof images->position);
    for (int i = 0; i < 3; i++) {
        const bool low = images->position[i] < whole->min[i] + slack;
        if (!model->input->periodic[i] || !(low || images->position[i] > whole->max[i] - slack))
            continue;
        for (int k = 0; k < count; k++) {
            images[count + k] = images[k];
            images[count + k].position[i] = low ? whole->max[i] : whole->min[i];
        }
        count *= 2;
    }
    return count;
}

bw_status bw_find_probes(bw_interior *interior) {
    const bw_model *model = interior->model;
    bw_context *context = model->team->context;
    search s = {interior, NULL, BW_OK};
    bw_search_point *points;
    BW_NEW(context, s.tally, model->location_count);
    BW_NEW(context, points, (bw_is_periodic(model->input) ? 8 : 1) * (size_t)model->location_count);
    bw_index count = 0;
    for (bw_index k = 0; k < model->location_count; k++) {
        count += list_images(model, k, points + count);
        if (model->location[k].rank == model->team->rank)
            BW_TRY(add_probe(interior, k, model->location[k].cell));
    }
    bw_search_cells(&model->mesh, points, count, BW_ON_A_FACE, try_cell, &s);
    BW_TRY(s.status);
    bw_sum(model->team, *s.tally, 2 * (size_t)model->location_count);
    for (bw_index k = 0; k < interior->probe_count; k++) {
        bw_stencil_entry *probe = &interior->probes[k];
        const double *tally = s.tally[probe->location];
        probe->weight =
            tally[1] > 0 ? is_own_cell(model, probe->location, probe->cell) : 1 / (1 + tally[0]);
    }
    bw_free(context, points);
    bw_free(context, s.tally);
    return BW_OK;
}

static double complex *coefficients_of(const bw_interior *interior, bw_index cell, int slot) {
    return bw_side_of(&interior->algebra, slot) +
           (interior->strips[cell].first - interior->algebra.pattern.first);
}

/* The image of a probe's point that lies at its cell, from the cell's first corner. */
static void find_offset(const bw_model *model, const bw_stencil_entry *probe, double offset[3]) {
    const double *position = model->location[probe->location].position;
    double centre[3], apart[3];
    bw_subtract(position, bw_first_corner(&model->mesh, probe->cell), offset);
    if (is_own_cell(model, probe->location, probe->cell) || !bw_is_periodic(model->input))
        return;
    bw_measure_cell(&model->mesh, probe->cell, centre);
    bw_way_between(model, position, centre, apart);
    bw_subtract(centre, bw_first_corner(&model->mesh, probe->cell), offset);
    bw_add_scaled(offset, 1, apart);
}

static void tabulate_probe(const bw_interior *interior, const bw_stencil_entry *probe) {
    interior->rule->count = 1;
    find_offset(interior->model, probe, interior->rule->offset[0]);
    bw_tabulate(&interior->polynomials, probe->cell, interior->rule, NULL, interior->tables[0]);
}

/* Between two segments, a field's value and derivative are those in the face's flux, which have
 * twice the order. For a moment that puts the exact jump on the face. A source's jet, which
 * multiplies them, takes the transpose. */
static void use_face_values(const bw_interior *interior, const bw_stencil_entry *probe,
                            bool transposed, bw_jet *jet) {
    const bw_model *model = interior->model;
    const bw_mesh *mesh = &model->mesh;
    if (mesh->whole.dimension > 1 || probe->weight != 0.5)
        return;
    double position[3], normal[2][3];
    find_offset(model, probe, position);
    bw_add_scaled(position, 1, bw_first_corner(mesh, probe->cell));
    const int face = bw_distance_beyond(mesh, probe->cell, 1, position, normal[1]) >
                     bw_distance_beyond(mesh, probe->cell, 0, position, normal[0]);
    const bw_index next = bw_sides(mesh, probe->cell)[face].neighbour;
    for (int f = 0; f < BW_FACE_MOTIONS; f++) {
        const bool pressure = f == bw_components(model->input->motion);
        const double own = bw_face_penalty(interior, probe->cell, 1, pressure);
        const double both = 1 / (1 / own + 1 / bw_face_penalty(interior, next, 1, pressure));
        const double complex penalty = -normal[face][0] * both * jet->of[transposed][f];
        jet->of[0][f] *= 1 - both / own;
        jet->of[1][f] *= both / own;
        jet->of[!transposed][f] += penalty;
        for (int a = 0; a < 2; a++)
            jet->of[a][f] /= probe->weight;
    }
}

void bw_load_interior(void *state, int first_shot, int count) {
    const bw_interior *interior = state;
    const bw_polynomials *p = &interior->polynomials;
    const bw_case *input = interior->model->input;
    for (bw_index k = 0; k < interior->probe_count; k++) {
        const bw_stencil_entry *probe = &interior->probes[k];
        if (probe->location >= input->source_count)
            continue;
        const int slot = input->sources[probe->location].shot - first_shot;
        if (slot < 0 || slot >= count)
            continue;
        bw_medium room;
        bw_body body;
        bw_find_body(interior, probe->cell, false, &room, &body);
        tabulate_probe(interior, probe);
        bw_jet jet = bw_source_jet(body.medium, &input->sources[probe->location].source);
        use_face_values(interior, probe, true, &jet);
        const double complex share =
            probe->weight * bw_source_spectrum(input, probe->location, body.medium->s);
        const int *sizes = bw_sizes_in(interior, probe->cell);
        double complex *load = coefficients_of(interior, probe->cell, slot);
        for (int f = bw_first_motion(body.medium); f < bw_end_of_motions(body.medium);
             load += sizes[f++])
            for (int a = 0; a < p->jets; a++)
                for (int n = 0; n < sizes[f]; n++)
                    load[n] += share * jet.of[a][f] * interior->tables[0][a * p->size + n];
    }
}

/* At one of the points that are tabulated, which is that of `probe` unless that is NULL. */
static bw_sample sample_at(const bw_interior *interior, bw_index cell, const bw_body *body,
                           const bw_stencil_entry *probe, int point, int slot) {
    const bw_polynomials *p = &interior->polynomials;
    const double *table = interior->tables[0] + point * p->jets * p->size;
    const double complex *coefficients = coefficients_of(interior, cell, slot);
    const int *sizes = bw_sizes_in(interior, cell);
    bw_jet jet = {{{0}}};
    for (int f = bw_first_motion(body->medium); f < bw_end_of_motions(body->medium);
         coefficients += sizes[f++])
        for (int a = 0; a < p->jets; a++) {
            double complex sum = 0;
            for (int n = 0; n < sizes[f]; n++)
                sum += coefficients[n] * table[a * p->size + n];
            jet.of[a][f] = sum;
        }
    if (probe)
        use_face_values(interior, probe, false, &jet);
    return bw_sample_of(body->medium, &body->distortion, &jet);
}

static void paint(const bw_interior *interior, bw_index cell, int first_shot, int count) {
    const bw_pictures *pictures = interior->tone->pictures;
    bw_rule *points = interior->rule;
    bw_medium room;
    bw_body body;
    bw_find_body(interior, cell, false, &room, &body);
    points->count = pictures->lattice.points;
    for (int q = 0; q < points->count; q++)
        bw_lattice_offset(&interior->model->mesh, cell, &pictures->lattice, q, points->offset[q]);
    bw_tabulate(&interior->polynomials, cell, points, NULL, interior->tables[0]);
    for (int slot = 0; slot < count; slot++)
        for (int q = 0; q < points->count; q++) {
            const bw_sample sample = sample_at(interior, cell, &body, NULL, q, slot);
            bw_pictures_add(pictures, first_shot + slot, cell, q, &sample);
        }
}

void bw_read_interior(void *state, int first_shot, int count) {
    const bw_interior *interior = state;
    const bw_model *model = interior->model;
    for (bw_index k = 0; k < interior->probe_count; k++) {
        const bw_stencil_entry *probe = &interior->probes[k];
        if (probe->location < model->input->source_count)
            continue;
        bw_medium room;
        bw_body body;
        bw_find_body(interior, probe->cell, false, &room, &body);
        tabulate_probe(interior, probe);
        for (int slot = 0; slot < count; slot++) {
            const bw_sample sample = sample_at(interior, probe->cell, &body, probe, 0, slot);
            bw_add_to_receiver(model->input, interior->tone, first_shot + slot, probe, &sample);
        }
    }
    for (bw_index cell = 0; cell < model->mesh.cell_count && interior->tone->pictures; cell++)
        paint(interior, cell, first_shot, count);
}
