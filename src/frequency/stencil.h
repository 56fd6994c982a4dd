/* Spreads each source and receiver over the cell centres around it, by moving least squares.
 *
 * A cell's own shape functions would not do: the element has a checkerboard of counter-rotating
 * cells with no strain energy, which an off-centre point excites on any mesh, however fine. Centre
 * values and symmetric strains do not see it. */
#ifndef BW_FREQUENCY_STENCIL_H
#define BW_FREQUENCY_STENCIL_H

#include "frequency/method.h"

#include <math.h>

#define BW_STENCIL_RADIUS 3.0 /* in widths of the point's own cell */

/* A cell's weight in the fit, from its squared distance in radii. */
static inline double bw_stencil_weight(double square) {
    return pow(fmax(0, 1 - square), 4);
}

/* Collective. A stencil holds cells within three cell widths that the point's own cell reaches
 * through its own material, without crossing a fracture. It reproduces quadratics, or what it can
 * in a thin layer. */
bw_status bw_build_stencils(const bw_model *model, bw_stencil_entry **entries, bw_index *count);

#endif
