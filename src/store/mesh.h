/* The partitioned mesh: an archive with the cells in the order of their parts, of which any number
 * of ranks each read one slice. */
#ifndef BW_STORE_MESH_H
#define BW_STORE_MESH_H

#include "parallel/partition.h"
#include "store/archive.h"

#define BW_MESH_KIND "partitioned mesh"

/* What was done to the mesh before it was stored. */
typedef struct {
    bool periodic[3];
    double scale;
} bw_mesh_history;

typedef struct {
    const bw_global *row_of; /* each owned cell */
    const bw_load *loads;
    int parts, quality_count;
    /* On rank 0: */
    bw_global *first_row; /* of each part, and their end */
    bw_quality *quality;
} bw_mesh_order;

/* All collective. */
bool bw_is_hdf5_file(const bw_team *team, const char *path);
bw_status bw_write_mesh(bw_archive *archive, const bw_mesh *mesh, bw_mesh_history history,
                        const bw_mesh_order *order);
bw_status bw_read_mesh(const bw_team *team, const char *path, bw_mesh *mesh,
                       bw_mesh_history *history);

#endif
