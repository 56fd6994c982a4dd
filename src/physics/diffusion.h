/* The diffusion layer of an open contact.
 *
 * A passing wave loads the pores on the two sides of a contact unequally, and the slow wave evens
 * the pressure out. Along the normal it has the pressure p and the flow q = w_t, at constant
 * stress:
 *
 *     s m q = -dp/dx,     s p = -N dq/dx,     m = g + b / s.
 *
 * So a flow q into the rock raises its pressure on the face by Z q, with Z = sqrt(m N), and that
 * fades as exp(-s sqrt(m / N) x): within centimetres in the seismic band. Cells that are far larger
 * answer with another impedance than Z. This file finds what a face must add to theirs. */
#ifndef BW_PHYSICS_DIFFUSION_H
#define BW_PHYSICS_DIFFUSION_H

#include "physics/contact.h"

/* The slow wave along a normal, at the medium's s. */
typedef struct {
    double complex impedance;     /* Z, Pa s/m */
    double complex rigid_storage; /* N / M: the share of the storage that needs no strain */
    double complex decay;         /* 1/m */
    double complex
        loading[3]; /* the undrained pressure is -loading . tau n; u moves by -loading w */
    /* 1 - (g / m)^2, which is 1 where the wave diffuses and 0 without drag. It weights every
     * correction, since cells must resolve a wave that travels in any case. */
    double complex diffusive;
} bw_slow_wave;

/* Whether it has both a frame and a pore fluid with drag. */
bool bw_diffuses(const bw_medium *medium);

/* The medium must diffuse. */
bw_slow_wave bw_slow_wave_along(const bw_medium *medium, const double normal[3]);

/* Whether a face has a layer worth correcting: its pores are open to a free surface, a fluid, a
 * fracture or pores that a wave loads otherwise. `other` is NULL at the model's edge. The answer is
 * the same from both sides. */
bool bw_has_diffusion_layer(const bw_medium *own, const bw_medium *other, const double normal[3],
                            const bw_joint *joint);

/* The cells on one side of a face, as the pore pressure meets them along the normal. */
typedef struct {
    double thickness;  /* m */
    int degree;        /* of the pressure */
    int strain_degree; /* a higher part of the pressure cannot strain the frame */
    /* Pa s/m: what an upwind flux puts between a cell and its face. It is 0 where the pressure is
     * an unknown of the weak form. */
    double upwind_impedance;
} bw_cell_row;

/* Z less the impedance of the cells, in Pa s/m. The face takes it in series. It tends to Z in cells
 * far larger than the layer, and to 0 at the cells' own order in those that resolve it. */
double complex bw_missing_impedance(const bw_slow_wave *wave, const bw_cell_row *row);

/* Cells that miss less than this share of Z resolve the layer. */
#define BW_RESOLVED_LAYER 0.01

/* The thickness of a row of boxes that answers as a simplex does, from its volume over the face's
 * area. */
double bw_simplex_thickness(double volume_over_area, int dimension, int degree);

#endif
