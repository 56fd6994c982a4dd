/* The largest stable time step. */
#ifndef BW_TIME_LIMIT_H
#define BW_TIME_LIMIT_H

#include "model/model.h"
#include "time/scheme.h"

typedef struct {
    double stable;    /* s, with a margin */
    double for_waves; /* s; the same without any explicit drag */
    double growth;    /* per step, of the amplitude of the worst mode, at the stable step */
    double speed;     /* m/s, the highest */
} bw_step_limit;

/* Collective. */
bw_status bw_find_step_limit(const bw_model *model, const bw_time_scheme *scheme,
                             bw_step_limit *limit);

#endif
