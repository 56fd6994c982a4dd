/* Decides which rank owns each cell. */
#ifndef BW_PARALLEL_PARTITION_H
#define BW_PARALLEL_PARTITION_H

#include "mesh/mesh.h"

/* Sets the owner of every cell of a whole mesh. A part may be empty. Not collective. */
bw_status bw_partition(bw_context *context, bw_mesh *mesh, int parts);

#endif
