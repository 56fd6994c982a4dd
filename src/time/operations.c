/* Counts the arithmetic in the programs. */
#include "time/stepper.h"

static double operations_in(const bw_grid *grid, const bw_frame *frame, const bw_program *program) {
    const int n = frame->record.components, normal = (n > 0) + frame->record.pores;
    double products = 0;
    for (const bw_instruction *step = program->instructions;
         step < program->instructions + program->count; step++) {
        if (step->kind == BW_APPLY) {
            const bw_operator *op = step->op;
            const int lines = op->by_lines ? op->inner_lines * op->outer_lines : 1,
                      pairs = op->rows / 2;
            const int weighted =
                step->weights_inputs ? step->ins * op->columns : step->outs * op->rows;
            if (op->by_lines && op->rows == op->columns && op->rows > 2 &&
                step->ins + step->outs == 2 && !step->varying)
                products += lines * (2 * pairs * (op->rows - pairs + 1) +
                                     0.5 * step->adds[0] * op->rows); /* by even and odd parts */
            else
                products += bw_operator_work(grid->kernel, op) +
                            (step->geometry[0] != BW_NONE) * weighted * lines;
        }
        for (int k = 0; k < step->ins * step->outs && step->kind == BW_MIX; k++)
            products +=
                frame->size * (bw_get_real(grid->kernel, step->coefficients, (size_t)k) != 0);
        if (step->kind == BW_FLUX)
            products += frame->faces * frame->face_size * (14 * n + 8 * normal * normal);
    }
    return 2 * products;
}

double bw_step_operations(const bw_grid *grid) {
    double total = 0;
    for (const bw_family *family = grid->families; family < grid->families + grid->family_count;
         family++) {
        double each = 0;
        for (int stage = 0; stage < grid->scheme->stages; stage++)
            each += operations_in(grid, &family->frame, &family->stages[stage].before) +
                    operations_in(grid, &family->frame, &family->stages[stage].after);
        for (bw_index cell = 0; cell < grid->model->mesh.cell_count; cell++)
            total += bw_family_of(grid, cell) == family ? each : 0;
    }
    return total;
}
