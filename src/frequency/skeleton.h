/* The unknowns of the nonconforming element when it is assembled: on each inner face, the mean of
 * the values that its cells send each other. That is the face's motion, scaled by its impedance. */
#ifndef BW_FREQUENCY_SKELETON_H
#define BW_FREQUENCY_SKELETON_H

#include "frequency/kinds.h"
#include "linear/pattern.h"
#include "parallel/halo.h"

/* A side of a cell. */
typedef struct {
    bw_global global; /* its first unknown in the pattern */
    bw_index cut;     /* its place among the faces towards other ranks, or -1 */
    uint8_t first,
        count;   /* the entries of a face's record that are unknowns; none on the boundary */
    bool turned; /* the face has the other cell's normal */
    bool held;   /* this rank has its unknowns */
} bw_port;

typedef struct {
    bw_port *ports; /* by side, ghosts too */
    bw_index cut_count;
    bw_cut_face *cuts;
} bw_skeleton;

/* Collective. Fills in the pattern. If that has a team of its own, each rank holds its side of the
 * cut faces; otherwise the lower rank holds them. */
bw_status bw_build_skeleton(const bw_model *model, bw_pattern *pattern, bw_skeleton *skeleton);

#endif
