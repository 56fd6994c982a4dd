/* The largest stable time step. */
#ifndef BW_TIME_LIMIT_H
#define BW_TIME_LIMIT_H

#include "time/media.h"
#include "time/scheme.h"

typedef struct {
    double stable;    /* s, with a margin */
    double for_waves; /* s; the same without any explicit relaxation */
    double growth;    /* per step, of the amplitude of the worst mode, at the stable step */
    double speed;     /* m/s, the highest */
    double density;   /* kg/m3, likewise */
    double *of_cell;  /* s; what each owned cell would allow */
} bw_step_limit;

/* Collective. */
bw_status bw_find_step_limit(const bw_media *media, const bw_time_scheme *scheme,
                             bw_step_limit *limit);

#endif
