/* Partitions a box, and makes each rank's part where it is needed. Both functions are collective.
 */
#ifndef BW_PARALLEL_GENERATE_H
#define BW_PARALLEL_GENERATE_H

#include "mesh/box.h"
#include "parallel/load.h"

/* Replaces a parcel of loads, on any ranks, with those of the cells that this rank is to own, in
 * order of id. The box is halved again and again, across its most cells, with a step in the cut
 * where that is needed to share every tier out evenly. */
bw_status bw_bisect_box(const bw_team *team, const bw_box *box, bw_parcel *loads);

/* Without `loads` from that, all cells are taken to weigh the same. */
bw_status bw_generate_box(const bw_team *team, const bw_box *box, const bool periodic[3],
                          const bw_parcel *loads, bw_mesh *mesh);

#endif
