/* The ways of stepping in time. */
#ifndef BW_TIME_SCHEME_H
#define BW_TIME_SCHEME_H

#include "time/family.h"

typedef struct {
    const char *title;
    int stages;
    bool keeps_increments, has_prelude;
    /* The most that relaxation times the step may be; 0 if the drag is implicit. */
    double drag_limit;
    /* Writes the family's programs for a step of the given length, in the solver's units. */
    bw_status (*build)(bw_context *context, const bw_time_kernel *kernel, double step,
                       bw_family *family);
    /* The terms in time of a wavelet and of its slope, in SI units, for a stage of the step from t.
     */
    void (*expand)(const bw_wavelet *wavelet, int degree, int stage, double t, double step,
                   bw_injection *terms);
} bw_time_scheme;

extern const bw_time_scheme bw_ader_scheme, bw_heun_scheme, bw_rk4_scheme;

#endif
