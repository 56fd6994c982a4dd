#include "frequency/assembled.h"

#include "base/dense.h"
#include "base/memory.h"
#include "frequency/nonconforming.h"

#include <stdlib.h>
#include <string.h>

enum { N = BW_MAX_UNKNOWNS };

/* An incomplete factorisation of an indefinite matrix is unstable, unless the waves are damped. The
 * diagonal is about the inverse of a wave's radians per cell, so this over it is a loss per radian.
 */
#define DAMPING 2.0

static const bw_port *port_at(const bw_assembly *a, bw_index cell, int place) {
    return &a->skeleton.ports[bw_side_index(&a->model->mesh, cell, a->kinds.face_at[cell][place])];
}

static int64_t key_of(const bw_assembly *a, bw_index cell) {
    int64_t key = a->kinds.of_cell[cell];
    for (int place = 0; place < bw_face_stride(&a->model->mesh); place++)
        key = 2 * key + (port_at(a, cell, place)->count > 0);
    return key;
}

static bw_status open_cell(bw_assembly *a, bw_index cell) {
    const bw_layout layout = a->kinds.layout;
    bw_opened_cell *o = &a->opened;
    o->count = o->strip_count = 0;
    for (int place = 0; place < bw_face_stride(&a->model->mesh); place++) {
        const bw_port *port = port_at(a, cell, place);
        if (port->count)
            o->strips[o->strip_count++] = (bw_strip){port->global, port->count};
        for (int k = 0; k < port->count; k++, o->count++) {
            const int entry = place * bw_face_width(layout) + port->first + k;
            o->unknown[o->count].entry = entry;
            o->unknown[o->count].sign = port->turned ? bw_crossing_sign(layout, entry) : 1;
            o->unknown[o->count].offset = k;
            o->unknown[o->count].port = port;
        }
    }
    if (o->key == key_of(a, cell))
        return BW_OK;
    bw_scattering scattering;
    const int n = o->count;
    o->key = key_of(a, cell);
    if (!bw_scatter_kind(a->model, &a->kinds, a->kinds.of_cell[cell], a->tone->media, &scattering,
                         NULL))
        return bw_fail_as_singular(a->model);
    for (int k = 0; k < n * n; k++)
        o->inverse[k] =
            (k / n == k % n) + scattering.matrix[o->unknown[k / n].entry][o->unknown[k % n].entry];
    if (bw_invert_dense(n, o->inverse))
        return BW_OK;
    return BW_FAIL(a->model->team->context, BW_SOLVER_FAILED,
                   "a cell resonates; make the cells smaller, or move the frequency a little");
}

/* A subdomain's cut faces get the Robin condition, which here is the identity. */
static bw_status assemble(void *assembly) {
    bw_assembly *a = assembly;
    const bw_opened_cell *o = &a->opened;
    double complex values[N * N];
    a->opened.key = -1;
    for (bw_index place = 0; place < a->model->mesh.cell_count; place++) {
        BW_TRY(open_cell(a, a->order[place]));
        for (int i = 0; i < o->count; i++) {
            for (int j = 0; j < o->count; j++)
                values[i * o->count + j] =
                    2 * o->unknown[i].sign * o->unknown[j].sign * o->inverse[i * o->count + j];
            if (o->unknown[i].port->cut < 0 || !a->model->input->solver.rank_subdomains)
                values[i * o->count + i] -= 1;
            const bw_port *port = o->unknown[i].port;
            if (a->algebra.linear->damping && port->held)
                a->algebra.linear
                    ->damping[port->global - a->algebra.pattern.first + o->unknown[i].offset] +=
                    DAMPING / (1 + cabs(values[i * o->count + i]));
        }
        BW_TRY(
            a->algebra.linear->add(a->algebra.linear, &(bw_patch){o->strip_count, o->strip_count,
                                                                  o->strips, o->strips, values}));
    }
    return BW_OK;
}

static double complex *crossing_at(const bw_assembly *a, double complex *crossing, bw_index cut,
                                   int slot) {
    return crossing + (size_t)cut * bw_crossing_size(a) +
           (size_t)(slot * bw_face_width(a->kinds.layout));
}

static double complex *values_at(const bw_assembly *a, const bw_port *port, int slot) {
    return port->held ? bw_side_of(&a->algebra, slot) + (port->global - a->algebra.pattern.first)
                      : crossing_at(a, a->crossing, port->cut, slot);
}

void bw_move_cuts(const bw_assembly *a, int count, double complex *crossing, bool to_sides) {
    for (bw_index k = 0; k < a->skeleton.cut_count; k++) {
        const bw_cut_face *cut = &a->skeleton.cuts[k];
        const bw_port *port =
            &a->skeleton.ports[bw_side_index(&a->model->mesh, cut->cell, cut->face)];
        for (int slot = 0; slot < count && port->held; slot++)
            for (int i = 0; i < port->count; i++)
                if (to_sides)
                    values_at(a, port, slot)[i] += crossing_at(a, crossing, k, slot)[i];
                else
                    crossing_at(a, crossing, k, slot)[i] = values_at(a, port, slot)[i];
    }
}

/* P times some of the opened cell's values. */
static double complex times_inverse(const bw_opened_cell *o, int row,
                                    const double complex *values) {
    double complex sum = 0;
    for (int j = 0; j < o->count; j++)
        sum += o->inverse[row * o->count + j] * values[o->unknown[j].entry];
    return sum;
}

/* Here and in reading, the assembly has opened the same cells, so that cannot fail. */
void bw_load_assembly(void *assembly, int first_shot, int count) {
    bw_assembly *a = assembly;
    const bw_opened_cell *o = &a->opened;
    double complex sent[N];
    for (const bw_tap *tap = a->taps.taps; tap < a->taps.taps + a->taps.count; tap++)
        for (int slot = 0; slot < count; slot++) {
            if (!bw_radiate(&a->taps, tap, first_shot + slot, sent) ||
                open_cell(a, tap->cell) != BW_OK)
                continue;
            for (int i = 0; i < o->count; i++)
                values_at(a, o->unknown[i].port, slot)[o->unknown[i].offset] +=
                    o->unknown[i].sign * times_inverse(o, i, sent);
        }
}

static void read_cells(void *assembly, int first_shot, int count) {
    bw_assembly *a = assembly;
    const bw_opened_cell *o = &a->opened;
    const bw_tap *next = a->taps.taps, *end = next + a->taps.count;
    for (bw_index place = 0; place < a->model->mesh.cell_count; place++) {
        const bw_tap *tap = next < end && next->place == place ? next++ : NULL;
        if (!(tap || a->tone->pictures) || open_cell(a, a->order[place]) != BW_OK)
            continue;
        for (int slot = 0; slot < count; slot++) {
            double complex sent[N] = {0}, incoming[N] = {0};
            if (tap)
                bw_radiate(&a->taps, tap, first_shot + slot, sent);
            for (int i = 0; i < o->count; i++)
                sent[o->unknown[i].entry] -=
                    2 * o->unknown[i].sign *
                    values_at(a, o->unknown[i].port, slot)[o->unknown[i].offset];
            for (int i = 0; i < o->count; i++)
                incoming[o->unknown[i].entry] = -times_inverse(o, i, sent);
            bw_read_cell(&a->taps, 0, a->order[place], tap, first_shot + slot, incoming);
        }
    }
}

/* The rank that holds a cut face takes the other's load, and gives it the solution. */
static void load_whole(void *assembly, int first_shot, int count) {
    bw_assembly *a = assembly;
    memset(a->crossing, 0,
           (size_t)a->skeleton.cut_count * bw_crossing_size(a) * sizeof *a->crossing);
    bw_load_assembly(a, first_shot, count);
    bw_halo_exchange(&a->halo, a->crossing);
    bw_move_cuts(a, count, a->crossing, true);
}

static void read_whole(void *assembly, int first_shot, int count) {
    bw_assembly *a = assembly;
    bw_move_cuts(a, count, a->crossing, false);
    bw_halo_exchange(&a->halo, a->crossing);
    read_cells(a, first_shot, count);
}

static bw_system_size guess_size(const bw_model *model) {
    const bw_layout layout = bw_layout_of(model);
    const double width = bw_face_width(layout);
    return bw_guess_size(model->team, &model->mesh,
                         model->input->solver.rank_subdomains ? model->team->size : 1, true,
                         layout.dimension * width, (4 * layout.dimension - 1) * width, width);
}

static bw_sketch sketch(const bw_model *model) {
    return bw_sketch_algebra(model, guess_size(model));
}

static int by_key(const void *x, const void *y, void *assembly) {
    const bw_index first = *(const bw_index *)x, second = *(const bw_index *)y;
    const int64_t a = key_of(assembly, first), b = key_of(assembly, second);
    return a != b ? (a > b) - (a < b) : first - second;
}

static bw_status order_cells(bw_assembly *a) {
    const bw_index count = a->model->mesh.cell_count;
    bw_index *place_of;
    BW_NEW(a->model->team->context, a->order, count);
    BW_NEW(a->model->team->context, place_of, count);
    for (bw_index c = 0; c < count; c++)
        a->order[c] = c;
    qsort_r(a->order, (size_t)count, sizeof *a->order, by_key, a);
    for (bw_index place = 0; place < count; place++)
        place_of[a->order[place]] = place;
    BW_TRY(bw_find_taps(a->model, &a->kinds, place_of, 1, &a->taps));
    bw_free(a->model->team->context, place_of);
    return BW_OK;
}

static bw_status plan(const bw_model *model, bw_index series, bw_session *session,
                      bw_plan *result) {
    (void)series;
    const bw_case *input = model->input;
    const bool subdomains = input->solver.rank_subdomains;
    bw_assembly *a;
    BW_NEW(model->team->context, a, 1);
    result->state = a;
    a->model = model;
    a->alone = bw_team_of(model->team->context, MPI_COMM_SELF);
    a->algebra.pattern =
        (bw_pattern){.team = subdomains ? &a->alone : model->team, .symmetric = true};
    BW_TRY(bw_find_kinds(model, BW_DOUBLE, &a->kinds));
    BW_TRY(bw_build_skeleton(model, &a->algebra.pattern, &a->skeleton));
    BW_TRY(order_cells(a));
    bw_describe_element(result);
    if (subdomains)
        bw_append(&result->description, "%s Robin iteration on %d subdomain%s, each by ",
                  input->solver.accelerated ? "accelerated" : "relaxed", model->team->size,
                  model->team->size > 1 ? "s" : "");
    const bool iterates_well =
        input->motion.dimension == 3 && !input->record.spectrum_count && !bw_has_layers(model);
    BW_TRY(bw_plan_algebra(model, session, guess_size(model), iterates_well, &a->algebra, result));
    if (!subdomains)
        bw_append(&result->leaner, "linear_solver: red-black, or ");
    return subdomains && a->algebra.linear ? bw_plan_subdomains(a, session, result) : BW_OK;
}

static bw_status prepare(void *state) {
    bw_assembly *a = state;
    bw_halo *halo = &a->halo;
    BW_TRY(bw_prepare_algebra(&a->algebra));
    BW_NEW(a->model->team->context, a->crossing,
           (size_t)a->skeleton.cut_count * bw_crossing_size(a));
    *halo =
        (bw_halo){.team = a->model->team, .record_size = bw_crossing_size(a) * sizeof *a->crossing};
    for (bw_index k = 0; k < a->skeleton.cut_count; k++) {
        const int rank = a->model->mesh.cell[a->skeleton.cuts[k].ghost].owner;
        BW_TRY(bw_halo_add(halo, &halo->out, rank, k));
        BW_TRY(bw_halo_add(halo, &halo->in, rank, k));
    }
    return bw_halo_ready(halo);
}

static bw_status solve(void *state, bw_tone *tone) {
    static const bw_discretisation whole = {assemble, load_whole, NULL, read_whole},
                                   in_parts = {assemble, bw_load_assembly, bw_solve_subdomains,
                                               read_cells};
    bw_assembly *a = state;
    a->tone = tone;
    BW_TRY(bw_tune_taps(&a->taps, tone));
    return bw_solve_tone(&a->algebra, a->model->input->solver.rank_subdomains ? &in_parts : &whole,
                         a, tone);
}

static void report(const void *state, bw_json *json) {
    const bw_assembly *a = state;
    bw_report_algebra(&a->algebra, json);
    bw_json_number(json, "unknowns_per_cell", bw_cell_width(a->kinds.layout));
    bw_json_number(json, "patch_defect", a->kinds.patch_defect);
}

static void release(void *state) {
    bw_assembly *a = state;
    bw_fixed_point_destroy(&a->robin);
    bw_release_algebra(&a->algebra);
}

const bw_method bw_assembled_method = {
    bw_object_to_element, sketch, plan, prepare, solve, report, release};
