#include "time/excitation.h"

#include "base/memory.h"
#include "base/vector3.h"
#include "mesh/geometry.h"

#include <string.h>

/* A size of one of the system's variables, as a velocity. */
static double as_velocity(const bw_system *system, int variable, double size) {
    return fabs(size) /
           (variable < system->velocities ? 1 : sqrt(system->mass[0][0] * system->stiffness[0][0]));
}

static double unit_of(const bw_grid *grid, const bw_system *system, int variable) {
    return variable < system->velocities ? grid->units.velocity : bw_stress_unit(grid->units);
}

/* The polynomial that has the same moments in the cell as a point, in 1/m^dimension. */
static bw_status spread_point(const bw_grid *grid, const bw_location *location, double **delta) {
    const bw_mesh *mesh = &grid->model->mesh;
    const bw_reference *r = &bw_family_of(grid, location->cell)->operators->reference;
    double reference[3], jacobian[3][3];
    BW_NEW(grid->model->team->context, *delta, r->size);
    bw_unmap_point(mesh, location->cell, location->position, reference);
    bw_basis_at(&r->basis, reference, *delta, NULL);
    for (int k = 0; k < r->size; k++) {
        bw_map_point(mesh, location->cell, r->point[k], NULL, jacobian);
        (*delta)[k] /= r->mass[k] * bw_determinant(jacobian);
    }
    return BW_OK;
}

/* How fast a source could move its cell: a force drives it for as long as a wave takes to cross. */
static bw_status source_velocity(const bw_grid *grid, int number, double *velocity) {
    const bw_model *model = grid->model;
    const bw_location *at = &model->location[number];
    const bw_source *source = &model->input->sources[number].source;
    const bw_system system = bw_variant_system(&grid->media, model->variant[at->cell], BW_SI);
    const bw_reference *r = &bw_family_of(grid, at->cell)->operators->reference;
    const double crossing = at->cell_size / sqrt(system.mass[0][0] * system.stiffness[0][0]);
    double *delta, peak = 0, strengths[BW_MAX_VARIABLES];
    BW_TRY(spread_point(grid, at, &delta));
    for (int k = 0; k < r->size; k++) /* its value at the point itself */
        peak += r->mass[k] * delta[k] * delta[k];
    bw_free(model->team->context, delta);
    double jacobian[3][3];
    bw_map_point(&model->mesh, at->cell, r->point[r->point_count / 2], NULL, jacobian);
    peak *= bw_determinant(jacobian) * bw_wavelet_peak(&source->wavelet);
    bw_source_strengths(&system, source, strengths);
    for (int v = 0; v < bw_variables(&system); v++)
        *velocity +=
            as_velocity(&system, v, strengths[v]) * (v < system.velocities ? crossing : 1) * peak;
    return BW_OK;
}

static double initial_velocity(const bw_grid *grid, const bw_case_initial *entry) {
    const bw_model *model = grid->model;
    double largest = 0;
    double complex amplitudes[BW_MAX_VARIABLES];
    for (int m = 0; m < model->input->material_count; m++) {
        if (!bw_initial_applies(model, entry, m))
            continue;
        const bw_system system = bw_variant_system(&grid->media, m, BW_SI);
        bw_initial_amplitudes(&system, &entry->initial, amplitudes);
        for (int v = 0; v < bw_variables(&system); v++)
            largest = fmax(largest, as_velocity(&system, v, cabs(amplitudes[v])));
    }
    return largest;
}

/* Whether a source is of this shot, and on this rank. */
static bool fires_here(const bw_grid *grid, int source) {
    return grid->model->input->sources[source].shot == grid->shot &&
           grid->model->location[source].rank == grid->model->team->rank;
}

/* The unit is what all sources and initial states could do if they acted in one place. */
static bw_status choose_velocity_unit(bw_grid *grid) {
    const bw_model *model = grid->model;
    double total = 0;
    for (int k = 0; k < model->input->source_count; k++)
        if (fires_here(grid, k))
            BW_TRY(source_velocity(grid, k, &total));
    total = bw_sum_of(model->team, total);
    for (int k = 0; k < model->input->initial_count; k++)
        total += initial_velocity(grid, &model->input->initial[k]);
    grid->units.velocity = total > 0 ? total : 1;
    return BW_OK;
}

static bw_status place_source(bw_grid *grid, int number, bw_injection *injection) {
    const bw_location *at = &grid->model->location[number];
    const bw_source *source = &grid->model->input->sources[number].source;
    const bw_system *system = &bw_family_of(grid, at->cell)->system;
    injection->lane = grid->place_of[at->cell] % grid->kernel->lanes;
    BW_TRY(spread_point(grid, at, &injection->delta));
    bw_source_strengths(system, source, injection->strength);
    for (int v = 0; v < bw_variables(system); v++) {
        injection->strength[v] /=
            unit_of(grid, system, v) *
            (v < system->velocities ? grid->units.density / grid->units.time : 1);
        if (v >= system->velocities)
            bw_add_to_array(grid, at->cell, v,
                            injection->strength[v] * bw_wavelet_value(&source->wavelet, 0, NULL),
                            injection->delta);
    }
    return BW_OK;
}

/* The batch that holds a source, or NULL if it does not fire here. */
static bw_batch *batch_with(const bw_grid *grid, int source) {
    const bw_location *at = &grid->model->location[source];
    return fires_here(grid, source) ? &grid->batches[grid->place_of[at->cell] / grid->kernel->lanes]
                                    : NULL;
}

static bw_status place_sources(bw_grid *grid, bw_excitation *excitation) {
    const bw_case *input = grid->model->input;
    for (int k = 0; k < input->source_count; k++)
        if (batch_with(grid, k))
            batch_with(grid, k)->injection_count++;
    for (bw_batch *batch = grid->batches; batch < grid->batches + grid->batch_count; batch++)
        batch->first_injection = excitation->count += batch->injection_count;
    BW_NEW(grid->model->team->context, excitation->injections, excitation->count);
    BW_NEW(grid->model->team->context, excitation->halves, excitation->count);
    BW_NEW(grid->model->team->context, excitation->wavelets, excitation->count);
    BW_NEW(grid->model->team->context, excitation->levels, excitation->count);
    for (int k = 0; k < input->source_count; k++)
        if (batch_with(grid, k)) {
            const bw_index place = --batch_with(grid, k)->first_injection;
            excitation->wavelets[place] = &input->sources[k].source.wavelet;
            excitation->levels[place] = grid->level[grid->model->location[k].cell];
            BW_TRY(place_source(grid, k, &excitation->injections[place]));
            excitation->halves[place] = excitation->injections[place];
        }
    return BW_OK;
}

static void project_profile(const bw_mesh *mesh, bw_index cell, const bw_reference *r,
                            const double *projection, const bw_initial *initial,
                            double parts[2][BW_MAX_BASIS]) {
    for (int part = 0; part < 2; part++)
        memset(parts[part], 0, (size_t)r->size * sizeof **parts);
    for (int q = 0; q < r->point_count; q++) {
        double point[3];
        bw_map_point(mesh, cell, r->point[q], point, NULL);
        const double complex profile = bw_initial_profile(initial, point);
        for (int k = r->tensor ? q : 0; k < (r->tensor ? q + 1 : r->size); k++) {
            parts[0][k] += projection[k * r->point_count + q] * creal(profile);
            parts[1][k] += projection[k * r->point_count + q] * cimag(profile);
        }
    }
}

static bw_status add_initial(bw_grid *grid, const bw_family *family, const bw_case_initial *entry,
                             double *largest) {
    const bw_model *model = grid->model;
    const bw_reference *r = &family->operators->reference;
    bw_system system = {0};
    bw_index variant = BW_NONE;
    double complex amplitudes[BW_MAX_VARIABLES];
    double *projection, parts[2][BW_MAX_BASIS];
    BW_NEW(model->team->context, projection, r->size * r->point_count);
    bw_projection_matrix(r, projection);
    for (bw_index cell = 0; cell < model->mesh.cell_count; cell++) {
        if (bw_family_of(grid, cell) != family)
            continue;
        if (model->variant[cell] != variant) {
            system = bw_variant_system(&grid->media, variant = model->variant[cell], BW_SI);
            bw_initial_amplitudes(&system, &entry->initial, amplitudes);
        }
        project_profile(&model->mesh, cell, r, projection, &entry->initial, parts);
        for (int k = 0; k < r->size; k++)
            *largest = fmax(*largest, fabs(parts[0][k]) + fabs(parts[1][k]));
        for (int v = 0; v < bw_variables(&system); v++) {
            bw_add_to_array(grid, cell, v, creal(amplitudes[v]) / unit_of(grid, &system, v),
                            parts[0]);
            bw_add_to_array(grid, cell, v, -cimag(amplitudes[v]) / unit_of(grid, &system, v),
                            parts[1]);
        }
    }
    bw_free(model->team->context, projection);
    return BW_OK;
}

bw_status bw_excite(bw_grid *grid, bw_excitation *excitation) {
    const bw_case *input = grid->model->input;
    *excitation = (bw_excitation){0};
    BW_TRY(choose_velocity_unit(grid));
    for (const bw_case_initial *entry = input->initial;
         entry < input->initial + input->initial_count; entry++) {
        double largest = 0;
        for (bw_index f = 0; f < grid->family_count; f++)
            if (bw_initial_applies(grid->model, entry, grid->families[f].material))
                BW_TRY(add_initial(grid, &grid->families[f], entry, &largest));
        if (bw_max_of(grid->model->team, largest) < 1e-4)
            return BW_REFUSE(grid->model->team->context, entry->node,
                             "this reaches no cell; check its position and material, and that it "
                             "is not far narrower than the cells");
    }
    return place_sources(grid, excitation);
}

void bw_excitation_at(const bw_grid *grid, bw_excitation *excitation, int level, int stage,
                      double t, double step) {
    for (bw_index k = 0; k < excitation->count; k++)
        for (int half = 0; half <= (level > 0) && excitation->levels[k] == level; half++) {
            bw_injection *terms = &(half ? excitation->halves : excitation->injections)[k];
            grid->scheme->expand(excitation->wavelets[k], grid->model->input->solver.degree, stage,
                                 t, half ? step / 2 : step, terms);
            for (int n = 0; n < BW_MAX_TIME_TERMS; n++)
                terms->slope[n] *= grid->units.time;
        }
}
