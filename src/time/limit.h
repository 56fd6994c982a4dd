/* The largest stable time step. */
#ifndef BW_TIME_LIMIT_H
#define BW_TIME_LIMIT_H

#include "time/media.h"
#include "time/scheme.h"

typedef struct {
    double stable;    /* s, with a margin */
    double for_waves; /* s; the same without any explicit relaxation */
    double speed;     /* m/s, the highest */
    double density;   /* kg/m3, likewise */
    double *of_cell;  /* s; what each owned cell would allow */
    /* See growth.h. */
    bool *holds_fluxes; /* by owned cell: its prediction does, against slow growth */
    double *cured;      /* likewise: the gain that this spares it */
    double held_cells;  /* how many those are, on all ranks */
    double gain; /* the logarithm of what the worst wave may still grow by, over the record */
} bw_step_limit;

/* The longest step times a cell's fastest speed, times its surface over twice its volume. */
double bw_courant_number(bw_scheme scheme, bw_shape shape, int degree);

/* Collective. */
bw_status bw_find_step_limit(const bw_media *media, const bw_time_scheme *scheme,
                             bw_step_limit *limit);

#endif
