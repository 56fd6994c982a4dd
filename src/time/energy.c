#include "time/energy.h"

#include "base/vector3.h"
#include "mesh/geometry.h"

static double energy_of_batch(const bw_grid *grid, bw_index number) {
    const bw_batch *batch = &grid->batches[number];
    const bw_family *family = &grid->families[batch->family];
    const bw_index *cells = grid->cell_at + (size_t)number * (size_t)grid->kernel->lanes;
    const bw_index *variant = grid->model->variant;
    double total = 0, form[BW_MAX_UNKNOWNS_IN_TIME * BW_MAX_UNKNOWNS_IN_TIME], sums[BW_MAX_LANES];
    for (int lane = 0; lane < grid->kernel->lanes && cells[lane] != BW_NO_CELL; lane++) {
        if (!lane || variant[cells[lane]] != variant[cells[lane - 1]]) {
            bw_system room;
            bw_energy_form(bw_system_in(grid, cells[lane], &room), form);
            grid->kernel->quadratic_form(
                &family->frame, grid->state + batch->state * bw_vector_size(grid),
                bw_unknowns(&family->system), form, family->operators->reference.mass,
                grid->geometry +
                    (batch->geometry + (size_t)bw_jacobian_entry(family)) * bw_vector_size(grid),
                family->form == BW_CURVED, sums);
        }
        total += sums[lane];
    }
    return total;
}

/* A fracture holds half its traction times its slip, and each of its cells counts half of that. */
static double energy_of_slip(const bw_grid *grid, bw_index cell, int face) {
    const bw_family *family = bw_family_of(grid, cell);
    const bw_face bare = bw_bare_face(&grid->media, cell, face, grid->units);
    if (!bw_slips(&bare.joint))
        return 0;
    const bw_face_geometry geometry = bw_measure_face(&grid->model->mesh, cell, face);
    const bw_medium *medium = &family->system.medium;
    const int size = grid->face_size, count = bw_components(medium->motion);
    double traction[3][BW_MAX_FACE_SIZE] = {{0}}, normal[3] = {0}, total = 0;
    bw_add_scaled(normal, 1 / bw_length(geometry.area), geometry.area);
    const bw_contact contact = bw_contact_of(medium, medium, normal, &bare.joint);
    for (int c = 0; c < count; c++)
        bw_read_face_memory(grid, cell, c, face, traction[c]);
    for (int k = 0; k < count * count; k++) {
        const double compliance =
            bw_across_face(&contact, bare.joint.normal_compliance, bare.joint.tangential_compliance,
                           k / count, k % count);
        for (int p = 0; p < size * size && compliance != 0; p++)
            total += compliance * family->operators->reference.face_mass[p] *
                     traction[k / count][p / size] * traction[k % count][p % size];
    }
    return total / 4 * bw_length(geometry.area) /
           pow(grid->units.speed * grid->units.time, medium->motion.dimension - 1);
}

/* What the network of a diffusion layer stores. Both cells of a face hold a copy of it. */
static double energy_of_layer(const bw_grid *grid, bw_index cell, int face) {
    const bw_mesh *mesh = &grid->model->mesh;
    if (!bw_contact_number(&grid->media.contacts, mesh, cell, face))
        return 0;
    bw_medium room[2];
    const bw_face whole = bw_face_at(&grid->media, cell, face, grid->units, room);
    const double *mass = bw_family_of(grid, cell)->operators->reference.face_mass;
    const int size = grid->face_size;
    double states[BW_MAX_NETWORK][BW_MAX_FACE_SIZE], total = 0;
    for (int k = 0; k < whole.layer.order; k++)
        bw_read_face_memory(grid, cell, bw_first_layer_memory(&whole) + k, face, states[k]);
    for (int p = 0; p < size; p++)
        for (int q = 0; q < size; q++)
            for (int k = 0; k < whole.layer.order && mass[p * size + q] != 0; k++)
                for (int l = 0; l < whole.layer.order; l++)
                    total += mass[p * size + q] * whole.layer.storage[k][l] * states[k][p] *
                             states[l][q];
    return total / (whole.other ? 4 : 2) * bw_length(bw_measure_face(mesh, cell, face).area) /
           pow(grid->units.speed * grid->units.time, mesh->whole.dimension - 1);
}

double bw_total_energy(const bw_grid *grid) {
    const bw_mesh *mesh = &grid->model->mesh;
    double total = 0;
    for (bw_index batch = 0; batch < grid->batch_count; batch++)
        total += energy_of_batch(grid, batch);
    for (bw_index c = 0; c < mesh->cell_count && grid->model->input->fracture_count; c++)
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++)
            total += energy_of_slip(grid, c, f);
    for (bw_index c = 0; c < mesh->cell_count && grid->media.contacts.of_side; c++)
        for (int f = 0; f < bw_shape_of(mesh, c)->faces; f++)
            total += energy_of_layer(grid, c, f);
    const bw_units units = grid->units;
    return bw_sum_of(grid->model->team, total) * units.density * units.velocity * units.velocity *
           pow(units.speed * units.time, mesh->whole.dimension);
}
