/* Runs a program on vectors across the cells of a batch; see kernel.h. */
#ifndef BW_TIME_KERNEL_RUN_H
#define BW_TIME_KERNEL_RUN_H

#include "time/kernel_apply.h"
#include "time/kernel_faces.h"

BW_INLINE void mix_entries(int ins, bool by_lane, int entries, int at, const bw_vector *const *in,
                           int outs, bw_vector *const *out, const bw_real *coefficients) {
    bw_vector x[2][BW_MAX_OPERANDS];
    BW_UNROLLED
    for (int i = 0; i < ins * entries; i++)
        x[i % entries][i / entries] = in[i / entries][at + i % entries];
    for (int o = 0; o < outs; o++, coefficients += ins * (by_lane ? BW_LANES : 1)) {
        bw_vector sum[2] = {-(bw_vector){0}, -(bw_vector){0}}, *to = out[o] + at;
        BW_UNROLLED
        for (int i = 0; i < ins * entries; i++)
            sum[i % entries] += by_lane ? ((const bw_vector *)coefficients)[i / entries] *
                                              x[i % entries][i / entries]
                                        : coefficients[i / entries] * x[i % entries][i / entries];
        BW_UNROLLED
        for (int e = 0; e < entries; e++)
            to[e] = sum[e];
    }
}

BW_INLINE void mix_of_width(int ins, bool by_lane, const bw_real *coefficients,
                            const bw_frame *frame, const bw_instruction *step,
                            const bw_batch_work *work) {
    const bw_vector *in[BW_MAX_OPERANDS];
    bw_vector *out[BW_MAX_OPERANDS];
    const int size = frame->size, outs = step->outs;
    for (int o = 0; o < outs; o++)
        out[o] = array_at(frame, work, step->out[o]);
    for (int i = 0; i < ins; i++)
        in[i] = array_at(frame, work, step->in[i]);
    for (int at = 0; at + 1 < size; at += 2)
        mix_entries(ins, by_lane, 2, at, in, outs, out, coefficients);
    if (size % 2)
        mix_entries(ins, by_lane, 1, size - 1, in, outs, out, coefficients);
}

BW_INLINE void mix_by(bool by_lane, const bw_real *coefficients, const bw_frame *frame,
                      const bw_instruction *step, const bw_batch_work *work) {
#define MIX(ins) mix_of_width(ins, by_lane, coefficients, frame, step, work)
    switch (step->ins) {
        BW_CASE(0, MIX)
        BW_CASES_4(1, MIX)
        BW_CASES_4(5, MIX)
        BW_CASES_4(9, MIX)
        BW_CASES_4(13, MIX)
    }
}

static void mix(const bw_frame *frame, const bw_instruction *step, const bw_batch_work *work) {
    if (is_by_lane(step, work))
        mix_by(true, coefficients_of(step, work), frame, step, work);
    else
        mix_by(false, coefficients_of(step, work), frame, step, work);
}

static int run(const bw_frame *frame, const bw_program *program, const bw_batch_work *work) {
    int runaway = BW_NONE, extent = 0;
    const char *ahead = work->ahead[0].first;
    for (const bw_instruction *step = program->instructions;
         step < program->instructions + program->count; step++) {
        if (ahead >= work->ahead[extent].end && extent < BW_EXTENTS_AHEAD - 1)
            ahead = work->ahead[++extent].first;
        if (step->kind == BW_APPLY && ahead < work->ahead[extent].end)
            ahead += apply(frame, step, work, ahead);
        else if (step->kind == BW_APPLY)
            apply(frame, step, work, work->scratch);
        else if (step->kind == BW_MIX)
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
