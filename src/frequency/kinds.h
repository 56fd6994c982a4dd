/* Sorts cells into kinds that share one scattering matrix. A box of one material has one kind. */
#ifndef BW_FREQUENCY_KINDS_H
#define BW_FREQUENCY_KINDS_H

#include "base/catalogue.h"
#include "frequency/scattering.h"
#include "model/model.h"

/* All that a cell's matrices depend on. It has no padding, so kinds can be compared as bytes. */
typedef struct {
    bw_cell_geometry geometry;
    float thickness[BW_MAX_FACES];
    bw_index variant;
    bw_index stretches; /* its entry of those; 0 outside the layers */
    /* The neighbour's variant, or BW_NO_CELL. An absorbing face names the cell's own: it is a face
     * through which nothing comes in. */
    bw_index beyond[BW_MAX_FACES];
    uint16_t joint[BW_MAX_FACES + 2];
} bw_cell_kind;

typedef struct {
    bw_stretch cell, volume, face[BW_MAX_FACES];
} bw_kind_stretches;

/* A kind's faces are ordered by their normals (-x, +x, -y, ...), whatever the cell's numbering. */
typedef struct {
    bw_layout layout;
    bw_catalogue catalogue;           /* of bw_cell_kind */
    bw_catalogue stretches;           /* of bw_kind_stretches */
    bw_index *population;             /* of each kind */
    bw_index *of_cell;                /* for the owned cells */
    uint8_t (*face_at)[BW_MAX_FACES]; /* the cell's face in each place of its kind */
    double patch_defect;              /* see face_points.h */
} bw_kinds;

bw_layout bw_layout_of(const bw_model *model);

/* Collective. Geometry is rounded to what the precision can tell apart. */
bw_status bw_find_kinds(const bw_model *model, bw_precision precision, bw_kinds *kinds);

/* Collective. Much quicker on warped cells, and good for the populations alone. */
bw_status bw_count_kinds(const bw_model *model, bw_precision precision, bw_kinds *kinds);

static inline const bw_cell_kind *bw_kind(const bw_kinds *kinds, bw_index kind) {
    return bw_catalogue_key(&kinds->catalogue, kind);
}

/* `media` holds the medium of each material at one frequency. False if the matrix is singular. */
bool bw_scatter_kind(const bw_model *model, const bw_kinds *kinds, bw_index kind,
                     const bw_medium *media, bw_scattering *scattering, bw_response *response);

bw_status bw_fail_as_singular(const bw_model *model);

#endif
