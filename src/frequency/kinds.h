/* Sorts cells into kinds that share one scattering matrix. A box of one material has one kind. */
#ifndef BW_FREQUENCY_KINDS_H
#define BW_FREQUENCY_KINDS_H

#include "base/catalogue.h"
#include "frequency/scattering.h"
#include "model/model.h"

/* A kind's faces are ordered by their normals (-x, +x, -y, ...), whatever the cell's numbering. */
typedef struct {
    bw_layout layout;
    bw_catalogue catalogue;           /* of bw_cell_kind */
    bw_index *population;             /* of each kind */
    bw_index *of_cell;                /* for the owned cells */
    uint8_t (*face_at)[BW_MAX_FACES]; /* the cell's face in each place of its kind */
    double patch_defect;              /* see face_points.h */
} bw_kinds;

/* Collective. Geometry is rounded to what the precision can tell apart. */
bw_status bw_find_kinds(const bw_model *model, bw_precision precision, bw_kinds *kinds);

static inline const bw_cell_kind *bw_kind(const bw_kinds *kinds, bw_index kind) {
    return bw_catalogue_key(&kinds->catalogue, kind);
}

#endif
