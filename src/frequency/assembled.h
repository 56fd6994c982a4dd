/* The nonconforming element as one matrix: of the whole mesh, or of each rank's part.
 *
 * It comes from the scattering matrices, so it is the very system that the sweeps solve. A cell
 * that receives y and sends S y + b has the mean a = (y + S y + b) / 2 on its inner faces. With P =
 * (I + S)^-1 it pushes on them with y - a = (2 P - I) a - P b, and on every face the two pushes
 * cancel. */
#ifndef BW_FREQUENCY_ASSEMBLED_H
#define BW_FREQUENCY_ASSEMBLED_H

#include "frequency/algebra.h"
#include "frequency/skeleton.h"
#include "frequency/taps.h"
#include "linear/fixed_point.h"

/* A cell's unknowns, in its kind's order, and P on them. */
typedef struct {
    int64_t key; /* the kind and the inner faces that P was made for; -1 for none */
    int count, strip_count;
    struct {
        int entry, sign, offset; /* among the cell's values; to the face's sense; in its port */
        const bw_port *port;
    } unknown[BW_MAX_UNKNOWNS];
    bw_strip strips[BW_MAX_FACES];
    double complex inverse[BW_MAX_UNKNOWNS * BW_MAX_UNKNOWNS];
} bw_opened_cell;

typedef struct {
    const bw_model *model;
    bw_team alone;
    bw_kinds kinds;
    bw_skeleton skeleton;
    bw_taps taps;
    bw_algebra algebra;
    bw_index *order; /* of the cells, with like ones together */
    bw_opened_cell opened;
    bw_tone *tone;
    /* What crosses the cut faces, as [cut][side][entry], and the halo that swaps it in place. */
    double complex *crossing;
    bw_halo halo;
    bw_fixed_point robin; /* between rank subdomains */
    int shots;            /* in its vectors */
} bw_assembly;

static inline size_t bw_crossing_size(const bw_assembly *a) {
    return (size_t)a->algebra.linear->most_sides * (size_t)bw_face_width(a->kinds.layout);
}

/* Adds the sources of `count` shots to the sides. */
void bw_load_assembly(void *assembly, int first_shot, int count);

/* Copies the cut faces' unknowns that this rank holds from the sides, or else adds them to those.
 */
void bw_move_cuts(const bw_assembly *a, int count, double complex *crossing, bool to_sides);

/* The Robin iteration between the ranks. Collective. */
bw_status bw_plan_subdomains(bw_assembly *a, bw_session *session, bw_plan *plan);
bw_status bw_solve_subdomains(void *assembly, int first_shot, int count);

#endif
