#include "time/energy.h"

#include <math.h>

double bw_total_energy(const bw_grid *grid) {
    double total = 0, form[BW_MAX_VARIABLES * BW_MAX_VARIABLES], sums[BW_MAX_LANES];
    for (const bw_batch *batch = grid->batches; batch < grid->batches + grid->batch_count;
         batch++) {
        const bw_family *family = &grid->families[batch->family];
        bw_energy_form(&family->system, form);
        grid->kernel->quadratic_form(
            &family->frame, grid->state + batch->state * bw_vector_size(grid),
            bw_variables(&family->system), form, family->operators->reference.mass,
            grid->geometry +
                (batch->geometry + (size_t)bw_jacobian_entry(family)) * bw_vector_size(grid),
            family->form == BW_CURVED, sums);
        for (int lane = 0; lane < grid->kernel->lanes; lane++)
            total += sums[lane];
    }
    const bw_units units = grid->units;
    return bw_sum_of(grid->model->team, total) * units.density * units.velocity * units.velocity *
           pow(units.speed * units.time, grid->model->mesh.whole.dimension);
}
