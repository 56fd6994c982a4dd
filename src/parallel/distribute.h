/* Hands each rank its part of a mesh. */
#ifndef BW_PARALLEL_DISTRIBUTE_H
#define BW_PARALLEL_DISTRIBUTE_H

#include "mesh/mesh.h"
#include "parallel/team.h"

/* Collective. On entry rank 0 holds the whole mesh, with owners set; on return every rank holds
 * its own cells and their face neighbours, and nothing else. */
bw_status bw_distribute(const bw_team *team, bw_mesh *mesh);

#endif
