/* The way from one half of the variables, through the derivatives, to the rates of the other.
 *
 * Outside a perfectly matched layer the sources are the variables, and the channels their rates.
 * Among boxes a layer gives each stretched axis a channel of its own, which is divided by that
 * stretch. A slanted face would then need more than the traction. So on other meshes the stress and
 * w are first multiplied by the stretch of the area that they act on, and the sum of their
 * derivatives is divided by that of the volume. */
#ifndef BW_TIME_PATHS_H
#define BW_TIME_PATHS_H

#include "physics/system.h"

/* A variable, or its rate, with the stretches of some axes applied. */
typedef struct {
    int variable; /* within its half */
    unsigned axes;
    int first_state; /* among the family's arrays */
} bw_lead;

/* Sources are multiplied, and channels divided. The first channels are one for each variable. */
typedef struct {
    int source_count, channel_count;
    bw_lead source[BW_MAX_TERMS], channel[BW_MAX_TERMS + BW_STRAINS];
    int source_of[BW_MAX_TERMS], channel_of[BW_MAX_TERMS]; /* by term */
} bw_paths;

/* Sets the paths to the velocities and to the stresses. Their states get arrays from `first` on.
 * Returns the end of those. */
int bw_lay_paths(const bw_system *system, unsigned stretched, bool on_areas, int first,
                 bw_paths paths[2]);

#endif
