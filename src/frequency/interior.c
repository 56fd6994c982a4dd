#include "frequency/interior.h"

#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"
#include "parallel/halo.h"

#include <math.h>

/* The symmetric zone's radius is the larger of these: in cells, and in the longest dominant
 * wavelength. */
#define ZONE_CELLS 3
#define ZONE_WAVELENGTHS 0.25

static int unknowns_in(const bw_model *model, bw_index cell) {
    const bw_material *made = &model->input->materials[model->material[cell]].material;
    const bw_shape shape = model->mesh.cell[cell].shape;
    const bw_motion motion = model->input->motion;
    const int degree = model->input->solver.degree;
    return (made->kind != BW_ACOUSTIC) * bw_components(motion) *
               bw_polynomial_count(shape, degree) +
           bw_is_porous(made, motion) * bw_polynomial_count(shape, degree + 1);
}

double bw_least_penalty(const bw_interior *interior, bw_index cell, bool pressure) {
    const bw_polynomials *polynomials = &interior->polynomials;
    const bool lower = !pressure && polynomials->degree > interior->model->input->solver.degree;
    return polynomials->cells[cell].trace_constant[lower] / 2;
}

/* On the least stable penalty. That bound is nearly sharp for a box, and close to it a source's
 * error takes many cells to fade. More stiffens the element, though not a segment, and slows a
 * Krylov method. */
static double margin_for(bw_shape shape) {
    return shape == BW_SEGMENT ? 20 : bw_is_tensor_shape(shape) ? 2 : 1.25;
}

double bw_penalty_of(const bw_interior *interior, bw_index cell, bool pressure) {
    const double given = interior->model->input->solver.penalty;
    const double usual = margin_for(interior->model->mesh.cell[cell].shape) *
                         bw_least_penalty(interior, cell, pressure);
    return given == 0 ? usual : interior->near_source[cell] ? fmax(given, usual) : given;
}

double bw_face_penalty(const bw_interior *interior, bw_index cell, double area, bool pressure) {
    return 2 * bw_penalty_of(interior, cell, pressure) * area /
           interior->polynomials.cells[cell].volume;
}

/* Prisms and pyramids count as boxes. */
bw_cell_row bw_row_behind(const bw_interior *interior, bw_index cell, double area) {
    const bw_shape shape = interior->model->mesh.cell[cell].shape;
    bw_cell_row row = {.thickness = interior->polynomials.cells[cell].volume / area,
                       .degree = interior->polynomials.degree,
                       .strain_degree = interior->model->input->solver.degree - 1};
    if (shape == BW_TRIANGLE || shape == BW_TETRAHEDRON)
        row.thickness =
            bw_simplex_thickness(row.thickness, interior->model->mesh.whole.dimension, row.degree);
    return row;
}

void bw_find_body(const bw_interior *interior, bw_index cell, bool with_form, bw_medium *room,
                  bw_body *body) {
    const bw_model *model = interior->model;
    const double complex s = interior->tone->media->s;
    body->medium = bw_variant_medium(model, interior->tone->media, model->variant[cell], room);
    body->distortion = (bw_distortion){1, {1, 1, 1}};
    if (bw_has_layers(model)) { /* as in kinds.c, sideways damping stretches derivatives alone */
        const bw_stretch whole = bw_stretch_of(model, cell),
                         across = bw_stretch_across(model, cell);
        body->distortion.volume = bw_stretch_product(&across, s);
        for (int j = 0; j < 3; j++)
            body->distortion.axis[j] = bw_stretch_factor(&whole, j, s);
    }
    if (with_form)
        body->form = bw_volume_form(body->medium, &body->distortion);
}

/* Cuts may run along diagonals, and so take fewer cells than a plane of a box. */
static bw_system_size guess_size(const bw_model *model) {
    const bw_mesh_summary *whole = &model->mesh.whole;
    const bw_solver_choice *choice = &model->input->solver;
    double square = 0, faces = 0;
    for (bw_index c = 0; c < model->mesh.cell_count; c++)
        square += pow(unknowns_in(model, c), 2) / (double)whole->cells;
    for (bw_shape shape = 0; shape < BW_SHAPES; shape++)
        faces +=
            bw_shapes[shape].faces * (double)whole->cells_of_shape[shape] / (double)whole->cells;
    const double unknowns = sqrt(bw_sum_of(model->team, square));
    return bw_guess_size(model->team, &model->mesh, 1, choice->element == BW_SIPG, unknowns,
                         (1 + faces) * unknowns,
                         pow(faces / (2 * whole->dimension), 1.5) * unknowns);
}

static bw_sketch sketch(const bw_model *model) {
    return bw_sketch_algebra(model, guess_size(model));
}

static bw_status number_cells(bw_interior *interior) {
    const bw_model *model = interior->model;
    const bw_mesh *mesh = &model->mesh;
    bw_pattern *pattern = &interior->algebra.pattern;
    bw_global count = 0;
    bw_halo halo;
    *pattern =
        (bw_pattern){.team = model->team, .symmetric = model->input->solver.element == BW_SIPG};
    BW_NEW(model->team->context, interior->strips, mesh->cell_count + mesh->ghost_count);
    for (bw_index c = 0; c < mesh->cell_count; count += interior->strips[c++].size)
        interior->strips[c] = (bw_strip){count, unknowns_in(model, c)};
    bw_number_unknowns(pattern, count);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        interior->strips[c].first += pattern->first;
    BW_TRY(bw_halo_of_cells(model->team, mesh, sizeof(bw_strip), &halo));
    bw_halo_exchange(&halo, interior->strips);
    bw_halo_free(&halo);
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        bw_strip row[1 + BW_MAX_FACES] = {interior->strips[c]};
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++)
            if (bw_sides(mesh, c)[f].neighbour != BW_NO_CELL)
                row[1 + f] = interior->strips[bw_sides(mesh, c)[f].neighbour];
        BW_TRY(bw_add_row(pattern, row, BW_COUNT(row)));
    }
    return BW_OK;
}

/* IIPG and NIPG are not adjoint consistent: the jumps around a singularity radiate as a false
 * source, which for a moment is as strong on any mesh. So the faces around each source are SIPG's.
 */
static bw_status mark_near_sources(bw_interior *interior) {
    const bw_model *model = interior->model;
    const bw_case *input = model->input;
    const bw_index cells = model->mesh.cell_count + model->mesh.ghost_count;
    double *radius, centre[3];
    BW_NEW(model->team->context, interior->near_source, cells);
    if (input->solver.element == BW_SIPG)
        return BW_OK;
    BW_NEW(model->team->context, radius, input->source_count);
    for (int k = 0; k < input->source_count; k++) {
        const bw_medium medium =
            bw_medium_at(&input->materials[model->location[k].material].material, input->motion,
                         2 * M_PI * model->frequency * I);
        radius[k] = fmax(ZONE_CELLS * model->location[k].cell_size,
                         ZONE_WAVELENGTHS * bw_highest_speed(&medium) /
                             bw_lowest_dominant_frequency(model));
    }
    for (bw_index c = 0; c < cells; c++) {
        bw_measure_cell(&model->mesh, c, centre);
        for (int k = 0; k < input->source_count && !interior->near_source[c]; k++)
            interior->near_source[c] =
                bw_distance_between(model, centre, model->location[k].position) < radius[k];
    }
    return BW_OK;
}

static bool meets_unresolved_layer(const bw_interior *interior, bw_index cell,
                                   const bw_medium *media) {
    const bw_model *model = interior->model;
    bw_medium room[2];
    const bw_medium *own = bw_variant_medium(model, media, model->variant[cell], &room[0]);
    for (int f = 0; f < bw_shape_of(&model->mesh, cell)->faces && bw_diffuses(own); f++) {
        const bw_index next = bw_sides(&model->mesh, cell)[f].neighbour;
        const bw_medium *other =
            next == BW_NO_CELL ? NULL
                               : bw_variant_medium(model, media, model->variant[next], &room[1]);
        const bw_face_geometry face = bw_measure_face(&model->mesh, cell, f);
        double normal[3] = {0};
        bw_add_scaled(normal, 1 / bw_length(face.area), face.area);
        if (!bw_has_diffusion_layer(own, other, normal, bw_joint_at(model, cell, f)))
            continue;
        const bw_slow_wave wave = bw_slow_wave_along(own, normal);
        const bw_cell_row row = bw_row_behind(interior, cell, bw_length(face.area));
        if (cabs(bw_missing_impedance(&wave, &row)) > BW_RESOLVED_LAYER * cabs(wave.impedance))
            return true;
    }
    return false;
}

/* A diffusion layer that the cells do not resolve swells the rock on a face, which is such a
 * singularity too. Its zone is its own cells and two rings of their neighbours. */
static bw_status mark_near_layers(bw_interior *interior) {
    const bw_model *model = interior->model;
    const bw_case *input = model->input;
    const bw_mesh *mesh = &model->mesh;
    if (input->solver.element == BW_SIPG || input->solver.revision == BW_FIRST_REVISION)
        return BW_OK;
    bw_medium *media;
    uint8_t *reach; /* how many rings of the zone are left, counting the cell's own */
    bw_halo halo;
    BW_NEW(model->team->context, media, input->material_count);
    BW_NEW(model->team->context, reach, mesh->cell_count + mesh->ghost_count);
    for (int m = 0; m < input->material_count; m++)
        media[m] = bw_medium_at(&input->materials[m].material, input->motion,
                                2 * M_PI * bw_resolved_frequency(model) * I);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        reach[c] = meets_unresolved_layer(interior, c, media) ? ZONE_CELLS : 0;
    BW_TRY(bw_halo_of_cells(model->team, mesh, sizeof *reach, &halo));
    bw_halo_exchange(&halo, reach);
    for (int ring = 1; ring < ZONE_CELLS; ring++) {
        for (bw_index c = 0; c < mesh->cell_count; c++)
            for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++) {
                const bw_index next = bw_sides(mesh, c)[f].neighbour;
                if (next != BW_NO_CELL && reach[next] > reach[c] + 1)
                    reach[c] = reach[next] - 1;
            }
        bw_halo_exchange(&halo, reach);
    }
    for (bw_index c = 0; c < mesh->cell_count + mesh->ghost_count; c++)
        interior->near_source[c] |= reach[c] > 0;
    bw_halo_free(&halo);
    bw_free(model->team->context, reach);
    bw_free(model->team->context, media);
    return BW_OK;
}

/* IIPG has half of SIPG's indefinite term, and NIPG none. */
static void survey_penalties(bw_interior *interior) {
    const bw_model *model = interior->model;
    const bw_solver_choice *choice = &model->input->solver;
    const double share = choice->element == BW_SIPG ? 1 : choice->element == BW_IIPG ? 0.25 : 0;
    double most[3] = {-INFINITY, 0, 0};
    for (bw_index k = 0; k < 2 * model->mesh.cell_count; k++) {
        const bw_index cell = k / 2;
        const bool pressure = k % 2;
        const bw_material *material = &model->input->materials[model->material[cell]].material;
        if (pressure ? !bw_is_porous(material, model->input->motion)
                     : material->kind == BW_ACOUSTIC)
            continue;
        most[0] = fmax(most[0], -bw_penalty_of(interior, cell, pressure));
        most[1] = fmax(most[1], bw_penalty_of(interior, cell, pressure));
        most[2] = fmax(most[2], share * bw_least_penalty(interior, cell, pressure));
    }
    bw_max(model->team, most, 3);
    interior->penalties[0] = -most[0];
    interior->penalties[1] = most[1];
    if (choice->penalty > 0 && choice->penalty < 0.999 * most[2])
        bw_warn(model->team->context,
                "%s: only a penalty of %.3g or more is sure to be stable; with less the results "
                "may be far off",
                bw_node_place(bw_optional(choice->node, "penalty")).text, most[2]);
}

static size_t widest_block(const bw_polynomials *polynomials) {
    return (size_t)BW_FACE_MOTIONS * (size_t)polynomials->size;
}

static bw_status make_room(bw_interior *interior) {
    const bw_polynomials *polynomials = &interior->polynomials;
    bw_context *context = interior->model->team->context;
    BW_NEW(context, interior->rule, 1);
    BW_NEW(context, interior->forms, (polynomials->highest + 1) * (polynomials->highest + 1));
    BW_NEW(context, interior->weighted, bw_table_size(polynomials) * BW_FACE_MOTIONS);
    for (int k = 0; k < BW_COUNT(interior->tables); k++)
        BW_NEW(context, interior->tables[k], bw_table_size(polynomials));
    for (int k = 0; k < BW_COUNT(interior->blocks); k++)
        BW_NEW(context, interior->blocks[k], widest_block(polynomials) * widest_block(polynomials));
    return BW_OK;
}

static bw_status plan(const bw_model *model, bw_index series, bw_session *session,
                      bw_plan *result) {
    (void)series;
    static const char *const names[] = {[BW_SIPG] = "SIPG", [BW_IIPG] = "IIPG", [BW_NIPG] = "NIPG"};
    const bw_solver_choice *choice = &model->input->solver;
    const int degree = choice->degree + bw_motions_of(model).pores;
    bw_interior *interior;
    BW_NEW(model->team->context, interior, 1);
    result->state = interior;
    interior->model = model;
    result->layer_points_wanted = BW_POLYNOMIAL_LAYER_POINTS;
    int most = 0;
    for (bw_shape shape = 0; shape < BW_SHAPES; shape++)
        for (int f = 0; f < BW_FACE_MOTIONS && model->mesh.whole.cells_of_shape[shape]; f++) {
            const int size = bw_polynomial_count(
                shape, f < bw_components(model->input->motion) ? choice->degree : degree);
            interior->sizes[shape][f] = size;
            most = size > most ? size : most;
        }
    BW_TRY(number_cells(interior));
    bw_append(&result->description, "%s of degree %d, ", names[choice->element], choice->degree);
    const double basis_bytes =
        pow(most, 2) * sizeof(double) * (model->mesh.cell_count + model->mesh.ghost_count);
    result->bytes += basis_bytes;
    BW_TRY(bw_plan_algebra(model, session, guess_size(model), false, &interior->algebra, result));
    bw_append(&result->leaner, "%s%s", choice->degree > 1 ? "a lower solver.degree, or " : "",
              model->input->record.spectrum_count ? "" : "domain: time, or ");
    if (!interior->algebra.linear)
        return BW_OK;
    result->bytes -= basis_bytes;
    BW_TRY(
        bw_polynomials_create(model->team->context, &model->mesh, degree, &interior->polynomials));
    BW_TRY(mark_near_sources(interior));
    BW_TRY(mark_near_layers(interior));
    survey_penalties(interior);
    BW_TRY(make_room(interior));
    return bw_find_probes(interior);
}

static bw_status prepare(void *state) {
    return bw_prepare_algebra(&((bw_interior *)state)->algebra);
}

static bw_status solve(void *state, bw_tone *tone) {
    static const bw_discretisation steps = {bw_assemble_interior, bw_load_interior, NULL,
                                            bw_read_interior};
    bw_interior *interior = state;
    interior->tone = tone;
    return bw_solve_tone(&interior->algebra, &steps, interior, tone);
}

static void report(const void *state, bw_json *json) {
    const bw_interior *interior = state;
    bw_json_number(json, "degree", interior->model->input->solver.degree);
    if (interior->algebra.linear)
        bw_json_numbers(json, "penalty", interior->penalties, 2);
    bw_report_algebra(&interior->algebra, json);
}

static void release(void *state) {
    bw_release_algebra(&((bw_interior *)state)->algebra);
}

const bw_method bw_interior_method = {NULL, sketch, plan, prepare, solve, report, release};
