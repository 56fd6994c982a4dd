/* What both ways of doing a BW_APPLY start from. */
#ifndef BW_TIME_KERNEL_APPLICATION_H
#define BW_TIME_KERNEL_APPLICATION_H

#include "time/kernel_arrays.h"

/* An instruction with its arrays found. */
typedef struct {
    bw_vector constant[3];
    const bw_operator *op;
    const bw_vector *in[3], *weight[3];
    bw_vector *out[3];
    const char *ahead; /* a cache line from here on is asked for with each line or block of rows */
    bw_real factor[3];
    int ins, outs;
    bool weights_inputs, varying, adds[3];
} application;

enum { CACHE_LINE = 64 };

BW_INLINE void fetch_ahead(const char **ahead) {
    __builtin_prefetch(*ahead, 0, 2);
    *ahead += CACHE_LINE;
}

BW_INLINE void prepare_application(const bw_frame *frame, const bw_instruction *step,
                                   const bw_batch_work *work, const char *ahead, application *a) {
    a->ahead = ahead;
    a->op = step->op;
    a->ins = step->ins;
    a->outs = step->outs;
    a->varying = step->varying;
    a->weights_inputs = step->weights_inputs;
    for (int t = 0; t == 0 || t < step->ins || t < step->outs; t++) {
        a->in[t] = array_at(frame, work, step->in[t]);
        a->out[t] = array_at(frame, work, step->out[t]);
        a->adds[t] = step->adds[t];
        a->factor[t] = (bw_real)step->factor[t];
        a->weight[t] = step->geometry[t] == BW_NONE
                           ? NULL
                           : (const bw_vector *)work->geometry + step->geometry[t];
        a->constant[t] = a->factor[t] * (a->weight[t] ? *a->weight[t] : (bw_vector){0} + 1);
    }
}

#endif
