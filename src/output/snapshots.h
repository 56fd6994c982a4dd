/* fields.h5, written by all ranks together, and the fields.xdmf that describes it. */
#ifndef BW_OUTPUT_SNAPSHOTS_H
#define BW_OUTPUT_SNAPSHOTS_H

#include "element/lattice.h"
#include "model/model.h"
#include "output/hdf.h"
#include "output/properties.h"
#include "parallel/slab.h"

/* Start from {0}. */
typedef struct {
    const bw_model *model;
    bw_hdf hdf;
    bw_slab cells;
    /* With subdivisions, values are at the lattice's points in each cell. Without, a cell is its
     * own single piece, with one value. */
    bw_lattice lattice;
    int property_count;
    bw_property *properties;
    int written;                 /* snapshots */
    int (*precision)[BW_FIELDS]; /* bytes per stored number, by snapshot */
} bw_snapshots;

/* Vectors have all three axes, whatever the mesh, as ParaView expects. */
static inline int bw_snapshot_components(bw_field field) {
    return field == BW_PRESSURE || field == BW_DIVERGENCE ? 1 : 3;
}

/* All collective. Opening writes the mesh. `values` is [owned cell][point][component]. */
bw_status bw_snapshots_open(const bw_directory *directory, const bw_model *model, int subdivisions,
                            bw_snapshots *snapshots);
bw_status bw_snapshots_write(bw_snapshots *snapshots, int snapshot, bw_field field,
                             const double *values);
bw_status bw_snapshots_close(bw_snapshots *snapshots);

/* What writing takes on this rank, beside the solver's own memory. */
double bw_snapshot_work_bytes(const bw_model *model, int subdivisions);

bw_phrase bw_snapshot_dataset(int snapshot, bw_field field);
bool bw_write_xdmf(const void *snapshots, FILE *stream);

#endif
