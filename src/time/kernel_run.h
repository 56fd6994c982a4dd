/* Runs a program on vectors across the cells of a batch; see kernel.h. */
#ifndef BW_TIME_KERNEL_RUN_H
#define BW_TIME_KERNEL_RUN_H

#include "time/kernel_blocks.h"
#include "time/kernel_faces.h"
#include "time/kernel_lines.h"
#include "time/kernel_mix.h"

static int run(const bw_frame *frame, const bw_program *program, const bw_batch_work *work) {
    int runaway = BW_NONE, extent = 0;
    const char *ahead = work->ahead[0].first;
    for (const bw_instruction *step = program->instructions;
         step < program->instructions + program->count; step++) {
        if (ahead >= work->ahead[extent].end && extent < BW_EXTENTS_AHEAD - 1)
            ahead = work->ahead[++extent].first;
        if (step->kind == BW_APPLY) {
            const bool fetching = ahead < work->ahead[extent].end;
            const int asked = (step->op->by_lines ? apply_by_lines : apply_by_blocks)(
                frame, step, work, fetching ? ahead : work->scratch);
            ahead += fetching ? asked : 0;
            step += step->paired;
        } else if (step->kind == BW_MIX)
            mix(frame, step, work);
        else if (step->kind == BW_SCALE)
            scale(frame, step, work);
        else if (step->kind == BW_INJECT)
            inject(frame, step, work);
        else if (step->kind == BW_SEND)
            send(frame, step, work);
        else
            runaway = flux(frame, step, work);
    }
    return runaway;
}

static void quadratic_form(const bw_frame *frame, const void *state, int variables,
                           const double *form, const double *mass, const void *divisor, int step,
                           double *sums) {
    const bw_vector *x = state;
    bw_vector weight[BW_MAX_BASIS];
    for (int k = 0; k < frame->size; k++)
        weight[k] = (bw_real)mass[k] / ((const bw_vector *)divisor)[k * step];
    for (int lane = 0; lane < BW_LANES; lane++)
        sums[lane] = 0;
    for (int i = 0; i < variables; i++)
        for (int j = 0; j <= i; j++) {
            if (form[i * variables + j] == 0)
                continue;
            bw_vector sum = {0};
            for (int k = 0; k < frame->size; k++)
                sum += weight[k] * x[i * frame->stride + k] * x[j * frame->stride + k];
            for (int lane = 0; lane < BW_LANES; lane++)
                sums[lane] += (i == j ? 1 : 2) * form[i * variables + j] * sum[lane];
        }
}

#endif
