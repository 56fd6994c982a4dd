/* A medium at one frequency, with the pore pressure as an unknown in place of w:
 *
 *     w = -G (grad p / s^2 + rho_f u),     div w = -p / M - alpha : strain(u),
 *
 * where G is the inverse of the fluid's inertia. The fields are then the components of u, and p; a
 * medium has those from bw_first_motion up to bw_end_of_motions. Their fluxes through a face are
 * the traction and w.n. Unlike w, which may circulate at no cost in strain, p has no spurious
 * modes. */
#ifndef BW_PHYSICS_FORM_H
#define BW_PHYSICS_FORM_H

#include "physics/source.h"
#include "physics/waves.h"

enum { BW_JET = 4 };

/* Each field's value, and then its derivative along each axis. */
typedef struct {
    double complex of[BW_JET][BW_FACE_MOTIONS];
} bw_jet;

/* A weak form: the entry [a][f].of[b][g] multiplies [a][f] of the test function's jet, and [b][g]
 * of the solution's. */
typedef struct {
    bw_jet row[BW_JET][BW_FACE_MOTIONS];
} bw_form;

/* What a perfectly matched layer multiplies a volume by, and divides each axis's derivative by. */
typedef struct {
    double complex volume, axis[3];
} bw_distortion;

/* Symmetric. Its rows of derivatives are the fluxes along the axes. */
bw_form bw_volume_form(const bw_medium *medium, const bw_distortion *distortion);

/* Adds the term of an absorbing edge, whose area is stretched by `area`. */
void bw_add_absorbing_form(const bw_medium *medium, const double normal[3], double complex area,
                           bw_form *form);

/* The solution at a point. */
typedef struct {
    double complex motion[3]; /* u, by component; a fluid's own displacement in a fluid */
    double complex pressure, dilatation, curl[3];
} bw_sample;

bw_sample bw_sample_of(const bw_medium *medium, const bw_distortion *distortion, const bw_jet *jet);

/* What a source of unit spectrum multiplies the test function's jet by. */
bw_jet bw_source_jet(const bw_medium *medium, const bw_source *source);

#endif
