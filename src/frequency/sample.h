/* The recorded fields, from the solution at a point. */
#ifndef BW_FREQUENCY_SAMPLE_H
#define BW_FREQUENCY_SAMPLE_H

#include "case/case.h"
#include "physics/form.h"

/* A vector's components are those of the motion; but the curl has one for each axis. */
static inline double complex bw_sample_field(const bw_sample *sample, bw_field field, int component,
                                             double complex s) {
    if (field == BW_PRESSURE)
        return sample->pressure;
    if (field == BW_DIVERGENCE)
        return s * sample->dilatation;
    if (field == BW_CURL)
        return s * sample->curl[component];
    return (field == BW_VELOCITY ? s : 1) * sample->motion[component];
}

#endif
