/* The interior-penalty terms of a face.
 *
 * Each side has the compliance c_i = (sigma_i E_i)^-1, with its normal stiffness E_i and its
 * penalty sigma_i. With c = c_1 + c_2, a fracture's compliance C, the jump [U] and the fluxes t_i,
 * let ct = c_1 t_1 + c_2 t_2. The flux is then (c + C)^-1 (ct - [U]), and the term that makes the
 * form symmetric tests [U] + C c^-1 ct, which is zero for the exact solution.
 *
 * Without a fracture that is the usual form, with the harmonic mean of the penalties; so tight rock
 * is not tied to the pressure of its neighbour. With one it holds from welded to open.
 *
 * The impedance that the cells lack of a diffusion layer is such a C on the pressure. */
#ifndef BW_FREQUENCY_PENALTY_H
#define BW_FREQUENCY_PENALTY_H

#include "physics/diffusion.h"
#include "physics/form.h"

/* A cell at one frequency. */
typedef struct {
    const bw_medium *medium;
    bw_distortion distortion;
    bw_form form;
} bw_body;

typedef struct {
    const bw_body *body[2]; /* the own, and the other or NULL */
    double penalty[2][2];   /* 1/m; by side, of u and of p */
    bw_cell_row row[2];     /* by side; of degree 0 to leave a diffusion layer to the cells */
    const bw_joint *joint;
    double complex area; /* its stretch */
    int symmetry;        /* 1 for SIPG, 0 for IIPG and -1 for NIPG */
} bw_meeting;

/* The own test functions against the solution on each side, at a point with this outward normal. */
void bw_face_forms(const bw_meeting *meeting, const double normal[3], bw_form forms[2]);

#endif
