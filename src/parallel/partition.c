#include "parallel/partition.h"

#include "base/memory.h"

#include <metis.h>

/* With fewer cells per part than this METIS leaves parts empty, and says so on standard output. */
enum { LEAST_CELLS_PER_PART = 16 };

bw_status bw_partition(bw_context *context, bw_mesh *mesh, int parts) {
    if (parts == 1 || mesh->cell_count / LEAST_CELLS_PER_PART < parts) {
        for (bw_index c = 0; c < mesh->cell_count; c++)
            mesh->cell[c].owner = (int32_t)((bw_global)c * parts / mesh->cell_count);
        return BW_OK;
    }
    idx_t *start, *adjacent, *owner, edges = 0;
    BW_NEW(context, start, (size_t)mesh->cell_count + 1);
    BW_NEW(context, adjacent, bw_side_index(mesh, mesh->cell_count, 0));
    BW_NEW(context, owner, mesh->cell_count);
    for (bw_index c = 0; c < mesh->cell_count; c++) {
        for (int f = 0; f < bw_face_stride(mesh); f++) {
            const bw_index next = bw_sides(mesh, c)[f].neighbour;
            bool wanted = next != BW_NO_CELL && next != c;
            for (idx_t e = start[c]; e < edges; e++)
                wanted &= adjacent[e] != next;
            if (wanted)
                adjacent[edges++] = next;
        }
        start[c + 1] = edges;
    }
    idx_t cells = mesh->cell_count, constraints = 1, count = parts, cut, options[METIS_NOPTIONS];
    METIS_SetDefaultOptions(options);
    options[METIS_OPTION_UFACTOR] = 5; /* thousandths of imbalance; every rank waits for the last */
    const int outcome = METIS_PartGraphKway(&cells, &constraints, start, adjacent, NULL, NULL, NULL,
                                            &count, NULL, NULL, options, &cut, owner);
    if (outcome != METIS_OK)
        return BW_FAIL(context, outcome == METIS_ERROR_MEMORY ? BW_NO_RESOURCE : BW_SOLVER_FAILED,
                       "METIS could not split %d cells in %d parts (its error %d); rank 0 may need "
                       "more memory",
                       mesh->cell_count, parts, outcome);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        mesh->cell[c].owner = (int32_t)owner[c];
    bw_free(context, start);
    bw_free(context, adjacent);
    bw_free(context, owner);
    return BW_OK;
}
