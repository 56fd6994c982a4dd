/* The cells that a straight line along one axis passes through, gathered from all ranks. */
#ifndef BW_BUDGET_CROSSINGS_H
#define BW_BUDGET_CROSSINGS_H

#include "budget/errors.h"
#include "model/model.h"

/* The points along a cell at which its grids are sampled. */
enum { BW_CELL_SAMPLES = 16 };

typedef struct {
    double low, high; /* m, along the line */
    bw_global id;
    int material;
    bw_cell_span span;
    bw_joint joint[2]; /* of the faces at its lower and its upper end */
    /* The cell's value from each of its material's grids, and then perhaps each sample's. */
    double values[];
} bw_crossing;

/* In rising order, and without a gap. */
typedef struct {
    bw_index count;
    int grids; /* the most that any material has */
    size_t record_size;
    char *records;
} bw_crossings;

static inline bw_crossing *bw_crossing_at(const bw_crossings *line, bw_index number) {
    return (bw_crossing *)(line->records + (size_t)number * line->record_size);
}

static inline double *bw_crossing_sample(const bw_crossings *line, bw_index number, int sample) {
    return bw_crossing_at(line, number)->values + (1 + sample) * line->grids;
}

/* Collective. Where the line leaves the mesh and enters it again, the part nearest the point is
 * taken. There are no crossings if it misses the mesh. */
bw_status bw_cross_mesh(const bw_model *model, int axis, const double point[3], bool with_samples,
                        bw_crossings *line);

bw_cell_span bw_span_of_cell(const bw_mesh *mesh, bw_index cell, int axis);

#endif
