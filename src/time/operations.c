/* Counts the arithmetic in the programs, and estimates their time. */
#include "time/stepper.h"

#include <math.h>

#define EFFORT_OF_AN_OPERAND 4.0 /* operations */

static double operations_in(const bw_grid *grid, const bw_frame *frame, const bw_program *program) {
    const int n = frame->record.components, normal = (n > 0) + frame->record.pores;
    double products = 0;
    for (const bw_instruction *step = program->instructions;
         step < program->instructions + program->count; step++) {
        if (step->kind == BW_APPLY) {
            const bw_operator *op = step->op;
            const int lines = op->by_lines ? op->inner_lines * op->outer_lines : 1,
                      pairs = op->rows / 2;
            const int weighted = step->weights_inputs ? step->ins * op->columns
                                                      : step->outs * (op->rows - op->zero_rows);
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

typedef double counter(const bw_grid *grid, const bw_frame *frame, const bw_program *program);

static double in_a_step(const bw_grid *grid, const bw_family *family, counter *count) {
    double sum = 0;
    for (int stage = 0; stage < grid->scheme->stages; stage++)
        sum += count(grid, &family->frame, &family->stages[stage].before) +
               count(grid, &family->frame, &family->stages[stage].after);
    return sum;
}

double bw_step_operations(const bw_grid *grid) {
    double total = 0;
    for (const bw_family *family = grid->families; family < grid->families + grid->family_count;
         family++) {
        const double each = ldexp(in_a_step(grid, family, operations_in), -family->level);
        for (bw_index cell = 0; cell < grid->model->mesh.cell_count; cell++)
            total += bw_family_of(grid, cell) == family ? each : 0;
    }
    return total;
}

/* Mixing is bound by its loads and stores, which miss the first cache, and not by its products. */
static double effort_in(const bw_grid *grid, const bw_frame *frame, const bw_program *program) {
    double effort = operations_in(grid, frame, program);
    for (const bw_instruction *step = program->instructions;
         step < program->instructions + program->count; step++)
        if (step->kind == BW_MIX)
            effort += EFFORT_OF_AN_OPERAND * frame->size * (step->ins + step->outs);
    return effort;
}

double bw_cost_of(const bw_grid *grid, const bw_family *family) {
    return in_a_step(grid, family, effort_in) +
           effort_in(grid, &family->frame, &family->stages[BW_HALF_STEP].before);
}
