#ifndef BIOTWAVE_SEISMOGRAMS_H
#define BIOTWAVE_SEISMOGRAMS_H

/* One field at all receivers, in SI units. Sample n is at the time n * interval. */
typedef struct {
    const char *field, *units; /* such as "velocity" and "m/s" */
    const char *axes;          /* a letter for each component, such as "xy"; "" for pressure */
    int shots, receivers, components, samples, sources, dimension;
    int first_shot;                 /* what number shot 0 has in the whole survey */
    double interval;                /* s */
    const double *values;           /* [shot][receiver][component][sample] */
    const char *const *names;       /* [receiver] */
    const double *positions;        /* [receiver][dimension], m */
    const double *source_positions; /* [source][dimension], m */
    const int *source_shots;        /* [source] */
} bw_seismograms;

/* The samples of one trace. All three are counted from 0. */
static inline const double *bw_trace(const bw_seismograms *all, int shot, int receiver,
                                     int component) {
    return all->values +
           (((long long)shot * all->receivers + receiver) * all->components + component) *
               all->samples;
}

#endif
