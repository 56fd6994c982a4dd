/* A cell as a scattering matrix.
 *
 * Two cells share one Robin matrix R = s area Z = L L^T on their face. With the face motion a and
 * the force t on it (the Lagrange multiplier), a cell receives y = L^-1 (t + R a), solves
 * (element + R) a = L y + load, and sends 2 L^T a - y. The neighbour takes that as its own y, with
 * the sign of the w.n entry changed because its normal is opposite. */
#ifndef BW_FREQUENCY_SCATTERING_H
#define BW_FREQUENCY_SCATTERING_H

#include "frequency/element.h"
#include "physics/contact.h"

#include <stdint.h>

/* All that a cell's matrices depend on. It has no padding, so kinds can be compared as bytes. */
typedef struct {
    bw_cell_geometry geometry;
    double thickness[BW_MAX_FACES]; /* volume over area, averaged over both cells of the face */
    int64_t material;
    /* The neighbour's material, or minus a bw_boundary. An absorbing face names the cell's own
     * material: it is a face through which nothing comes in. */
    int32_t beyond[BW_MAX_FACES];
} bw_cell_kind;

typedef struct {
    double complex matrix[BW_MAX_UNKNOWNS][BW_MAX_UNKNOWNS]; /* symmetric; without that sign */
} bw_scattering;

/* The readings are `to_incoming` y + `to_load` load. By symmetry a load adds 2 `to_incoming`^T load
 * to what is sent. */
typedef struct {
    double complex to_incoming[BW_READINGS][BW_MAX_UNKNOWNS];
    double complex to_load[BW_READINGS][BW_READINGS];
} bw_response;

/* `media` has an entry per material. Either output may be NULL. False if the cell is singular. */
bool bw_build_scattering(bw_layout layout, const bw_cell_kind *kind, const bw_medium *media,
                         bw_scattering *scattering, bw_response *response);

/* What a sent value is multiplied by on its way to the neighbour. */
static inline int bw_crossing_sign(bw_layout layout, int unknown) {
    return unknown % bw_face_width(layout) == layout.components ? -1 : 1;
}

#endif
