/* What both the vector and the plain kernel need to find and feed their arrays; see kernel.h. */
#ifndef BW_TIME_KERNEL_ARRAYS_H
#define BW_TIME_KERNEL_ARRAYS_H

#include "base/simd.h"
#include "time/kernel.h"

BW_INLINE bw_vector *array_at(const bw_frame *frame, const bw_batch_work *work, int slot) {
    return slot < frame->stored
               ? (bw_vector *)work->state + slot * frame->stride
               : (bw_vector *)work->scratch + (slot - frame->stored) * frame->scratch_stride;
}

BW_INLINE const bw_real *coefficients_of(const bw_instruction *step, const bw_batch_work *work) {
    return work->matrices ? (const bw_real *)work->matrices + work->places[step->number].first
                          : step->coefficients;
}

BW_INLINE bool is_by_lane(const bw_instruction *step, const bw_batch_work *work) {
    return work->matrices && work->places[step->number].by_lane;
}

static void inject(const bw_frame *frame, const bw_instruction *step, const bw_batch_work *work) {
    bw_vector *out = array_at(frame, work, step->out[0]);
    for (int n = 0; n < work->injection_count; n++) {
        const bw_injection *source = &work->injections[n];
        double amount = 0;
        for (int t = 0; t < BW_MAX_TIME_TERMS; t++)
            amount += step->weights[t] * (step->slope ? source->slope : source->value)[t];
        amount *= source->strength[step->variable];
        for (int k = 0; k < frame->size && amount != 0; k++)
            out[k][source->lane] += (bw_real)(amount * source->delta[k]);
    }
}

static void scale(const bw_frame *frame, const bw_instruction *step, const bw_batch_work *work) {
    bw_vector *out = array_at(frame, work, step->out[0]);
    for (int k = 0; k < frame->size; k++)
        out[k] *= ((const bw_vector *)work->geometry)[step->geometry[0] + k];
}

/* Returns what the memory changes by. */
BW_INLINE bw_vector advance_memory(const bw_memory_update *update, bw_vector rate,
                                   bw_vector *increment) {
    bw_vector change = (bw_real)update->step * rate;
    if (update->staged)
        *increment = change += (bw_real)update->keep * *increment;
    return (bw_real)update->advance * change;
}

static int runaway_lane(bw_vector squares) {
    for (int lane = 0; lane < BW_LANES; lane++)
        if (!(squares[lane] < (bw_real)(BW_RUNAWAY * BW_RUNAWAY)))
            return lane;
    return BW_NONE;
}

#endif
