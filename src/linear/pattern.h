/* Where a sparse matrix of dense blocks has entries, and what solving with it will take. */
#ifndef BW_LINEAR_PATTERN_H
#define BW_LINEAR_PATTERN_H

#include "mesh/mesh.h"
#include "parallel/team.h"

/* A block's unknowns, in the numbering of the whole team. */
typedef struct {
    bw_global first, size;
} bw_strip;

/* Start from {team, symmetric}. Each rank has the rows of some blocks, whose unknowns follow each
 * other. */
typedef struct {
    const bw_team *team;
    bool symmetric;               /* not Hermitian */
    bw_global first, size, total; /* unknowns before this rank's, its own, and all */
    bw_index count;
    bw_index *start;   /* of each block's entries of the next; and their end */
    bw_strip *coupled; /* first the block itself */
} bw_pattern;

/* Collective. Sets the counts of unknowns. */
void bw_number_unknowns(bw_pattern *pattern, bw_global size);

/* Adds the next block's row. Of the strips, the first is its own; repeats and empty ones may be
 * among the rest. */
bw_status bw_add_row(bw_pattern *pattern, const bw_strip *strips, int count);

/* Of a whole system, roughly. */
typedef struct {
    double unknowns, entries;
    double factor_entries, factor_operations; /* complex numbers; real operations */
} bw_system_size;

/* Collective. By nested dissection of a box with the mesh's proportions, split in `parts`. A cell
 * has `unknowns`, each coupled to `row` others, and a cut through the mesh takes `cut` of them. */
bw_system_size bw_guess_size(const bw_team *team, const bw_mesh *mesh, int parts, bool symmetric,
                             double unknowns, double row, double cut);

#endif
