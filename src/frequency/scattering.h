/* A cell as a scattering matrix.
 *
 * Two cells share one Robin matrix R = s area Z = L L^T on their face. With the face motion a and
 * the force t on it (the Lagrange multiplier), a cell receives y = L^-1 (t + R a), solves
 * (element + R) a = L y + load, and sends 2 L^T a - y. The neighbour takes that as its own y, with
 * the sign of the w.n entry changed because its normal is opposite.
 *
 * In general a and t are G a and the multiplier of contact.h. A fracture gives each of its cells
 * half its compliance, in series with the face. */
#ifndef BW_FREQUENCY_SCATTERING_H
#define BW_FREQUENCY_SCATTERING_H

#include "frequency/element.h"
#include "physics/contact.h"

/* All that a cell's matrices depend on, at one frequency. */
typedef struct {
    const bw_cell_geometry *geometry;
    const bw_cell_stretch *stretch; /* NULL outside the layers */
    const bw_medium *own;
    unsigned draining; /* a bit for each face with a diffusion layer */
    struct {
        const bw_medium *beyond; /* NULL at the model's edge */
        const bw_joint *joint;
        double thickness; /* volume over area, averaged over both cells of the face */
    } face[BW_MAX_FACES];
} bw_cell_setting;

typedef struct {
    double complex matrix[BW_MAX_UNKNOWNS][BW_MAX_UNKNOWNS]; /* symmetric; without that sign */
} bw_scattering;

/* The readings are `to_incoming` y + `to_load` load. By symmetry a load adds 2 `to_incoming`^T load
 * to what is sent. */
typedef struct {
    double complex to_incoming[BW_READINGS][BW_MAX_UNKNOWNS];
    double complex to_load[BW_READINGS][BW_READINGS];
} bw_response;

/* Either output may be NULL. False if the cell is singular. */
bool bw_build_scattering(bw_layout layout, const bw_cell_setting *cell, bw_scattering *scattering,
                         bw_response *response);

/* What a sent value is multiplied by on its way to the neighbour. */
static inline int bw_crossing_sign(bw_layout layout, int unknown) {
    return unknown % bw_face_width(layout) == layout.components ? -1 : 1;
}

#endif
