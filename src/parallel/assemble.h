/* Builds the parts of a mesh from the cells that each rank is to own. No rank holds any more than
 * those and their neighbours. All functions are collective. */
#ifndef BW_PARALLEL_ASSEMBLE_H
#define BW_PARALLEL_ASSEMBLE_H

#include "mesh/loose.h"
#include "parallel/team.h"

typedef struct {
    bw_index count;
    const bw_global *ids; /* rising */
    const void *user;
    void (*describe)(const void *user, bw_index cell, bw_loose_cell *loose);
} bw_cell_supply;

/* The mesh must have its summary, and nothing else but its groups. */
bw_status bw_assemble(const bw_team *team, const bw_cell_supply *supply, bw_mesh *mesh);

/* A new mesh, which shares the groups, in which each owned cell has gone to its `owner`. */
bw_status bw_migrate(const bw_team *team, const bw_mesh *mesh, const int *owner, bw_mesh *moved);

#endif
