/* BW_MIX. All outputs of a few entries are summed in registers and then stored, so it works in
 * place. */
#ifndef BW_TIME_KERNEL_MIX_H
#define BW_TIME_KERNEL_MIX_H

#include "time/kernel_arrays.h"

typedef struct {
    const bw_vector *in[BW_MAX_OPERANDS];
    bw_vector *out[BW_MAX_OPERANDS];
    const bw_real *coefficients;
    int ins, size;
} mixture;

enum { MOST_ENTRIES = 5, SUMS = BW_VECTOR_BYTES == 64 ? 25 : 12 /* registers */ };

BW_INLINE void mix_entries(int outs, bool by_lane, int entries, int at, const mixture *m) {
    bw_vector sum[BW_MAX_OPERANDS][MOST_ENTRIES];
    const int ins = m->ins;
    BW_UNROLLED
    for (int k = 0; k < outs * entries; k++)
        sum[k / entries][k % entries] = (bw_vector){0};
    for (int i = 0; i < ins; i++) {
        const bw_vector *x = m->in[i] + at;
        BW_UNROLLED
        for (int k = 0; k < outs * entries; k++) {
            const int o = k / entries, e = k % entries, c = i * outs + o;
            sum[o][e] += by_lane ? ((const bw_vector *)m->coefficients)[c] * x[e]
                                 : m->coefficients[c] * x[e];
        }
    }
    BW_UNROLLED
    for (int k = 0; k < outs * entries; k++)
        m->out[k / entries][at + k % entries] = sum[k / entries][k % entries];
}

BW_INLINE void mix_to(int outs, bool by_lane, const mixture *m) {
    const int fitting = SUMS / outs, entries = fitting > MOST_ENTRIES ? MOST_ENTRIES
                                               : fitting              ? fitting
                                                                      : 1;
    int at = 0;
    for (; at + entries <= m->size; at += entries)
        mix_entries(outs, by_lane, entries, at, m);
    for (; at < m->size && entries > 1; at++)
        mix_entries(outs, by_lane, 1, at, m);
}

static void mix(const bw_frame *frame, const bw_instruction *step, const bw_batch_work *work) {
    mixture m;
    m.coefficients = coefficients_of(step, work);
    m.ins = step->ins;
    m.size = frame->size;
    for (int o = 0; o < step->outs; o++)
        m.out[o] = array_at(frame, work, step->out[o]);
    for (int i = 0; i < step->ins; i++)
        m.in[i] = array_at(frame, work, step->in[i]);
#define MIX(outs) is_by_lane(step, work) ? mix_to(outs, true, &m) : mix_to(outs, false, &m)
    switch (step->outs) {
        BW_CASES_4(1, MIX)
        BW_CASES_4(5, MIX)
        BW_CASES_4(9, MIX)
        BW_CASES_4(13, MIX)
    }
}

#endif
