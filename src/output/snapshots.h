/* fields.h5, written by all ranks together, and the XDMF files that describe it. */
#ifndef BW_OUTPUT_SNAPSHOTS_H
#define BW_OUTPUT_SNAPSHOTS_H

#include "element/lattice.h"
#include "model/model.h"
#include "output/directory.h"
#include "output/properties.h"
#include "parallel/slab.h"

/* Enough to find a dataset's values in a file whose writer was killed. */
typedef struct {
    uint64_t precision; /* bytes per number; 0 if it is unwritten */
    uint64_t address, checksum;
} bw_stored_picture;

/* Start from {0}. */
typedef struct {
    const bw_model *model;
    const bw_directory *directory;
    bw_hdf hdf;
    bw_slab cells;
    /* With subdivisions, values are at the lattice's points in each cell. Without, a cell is its
     * own single piece, with one value. */
    bw_lattice lattice;
    int property_count;
    bw_property *properties;
    bw_stored_picture (*stored)[BW_FIELDS]; /* by shot and picture */
} bw_snapshots;

/* Vectors have all three axes, whatever the mesh, as ParaView expects. */
static inline int bw_snapshot_components(bw_field field) {
    return field == BW_PRESSURE || field == BW_DIVERGENCE ? 1 : 3;
}

/* All collective. Opening writes the mesh. `values` is [owned cell][point][component]. */
bw_status bw_snapshots_open(const bw_directory *directory, const bw_model *model, int subdivisions,
                            bw_snapshots *snapshots);
bw_status bw_snapshots_write(bw_snapshots *snapshots, int shot, int picture, bw_field field,
                             const double *values);
bw_status bw_snapshots_close(bw_snapshots *snapshots);

/* Copies a picture from the file of an earlier run. `whole` tells whether it was all there. */
bw_status bw_snapshots_salvage(bw_snapshots *snapshots, int shot, int picture, bw_field field,
                               const char *path, bw_stored_picture earlier, bool *whole);

/* What writing takes on this rank, beside the solver's own memory. */
double bw_snapshot_work_bytes(const bw_model *model, int subdivisions);

/* The lattice that snapshots will have. */
void bw_choose_lattice(const bw_mesh_summary *whole, int subdivisions, bw_lattice *lattice);

/* For the XDMF files. The last is for the first shot, which has the most. */
bw_phrase bw_picture_dataset(const bw_case *input, int shot, int picture, bw_field field);
int bw_picture_precision(const bw_snapshots *snapshots, int shot, int picture, bw_field field);
int bw_snapshots_written(const bw_snapshots *snapshots);

bw_text_writer bw_write_snapshot_xdmf, bw_write_spectrum_xdmf;

#endif
