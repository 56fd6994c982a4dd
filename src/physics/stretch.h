/* The perfectly matched layer. In each of its cells, axis j is stretched by the constant
 *
 *     S_j = 1 + damping_j / (s + shift_j). */
#ifndef BW_PHYSICS_STRETCH_H
#define BW_PHYSICS_STRETCH_H

#include "physics/filter.h"
#include "physics/medium.h"

typedef struct {
    double damping[3], shift[3]; /* 1/s */
} bw_stretch;

/* A bit for each axis that is stretched. */
static inline unsigned bw_stretched_axes(const bw_stretch *stretch) {
    return (stretch->damping[0] > 0) | (stretch->damping[1] > 0) << 1 |
           (stretch->damping[2] > 0) << 2;
}

/* An undamped s is a steady wave, which stands alone; it gets a shift that suits its own frequency.
 */
double complex bw_stretch_factor(const bw_stretch *stretch, int axis, double complex s);

/* The product of all three, which stretches a volume. */
double complex bw_stretch_product(const bw_stretch *stretch, double complex s);

/* The product of the factors of some axes, or its inverse, as a response in time. */
bw_filter bw_stretch_filter(const bw_stretch *stretch, unsigned axes, bool inverse);

/* The stretch whose product is that of the area of a face between two cells. It has two axes at
 * most, and is the same from both sides. */
bw_stretch bw_face_stretch(const bw_stretch *own, const bw_stretch *other, const double normal[3]);

typedef struct {
    int axis, dimension;
    double crossing;   /* s, for the fastest wave */
    double reflection; /* of that wave, if it came straight back */
    double sideways;   /* the share of the damping that the other axes get */
    int power;         /* of the depth, as which the damping rises */
    bool guided;       /* it lies across an elastic wave guide, and so has a greater shift */
} bw_profile;

/* The sideways share that a guided layer gets, and the least that it can do with. */
#define BW_GUIDED_SIDEWAYS 0.03
#define BW_LEAST_GUIDED_SIDEWAYS 0.02

/* Adds a layer's mean between two depths, which are in thicknesses and may lie outside it. */
void bw_add_damping(bw_stretch *stretch, const bw_profile *profile, const double depths[2]);

/* Raises the shifts to what the damping needs, for waves of a dominant frequency in Hz. `guided`
 * has a bit for each axis whose layer is. */
void bw_choose_shifts(bw_stretch *stretch, double frequency, unsigned guided);

/* A layer amplifies waves whose energy and phase cross it in opposite senses. This is the least
 * share of one axis's damping that the others must get for all plane waves of the material to
 * decay, at any frequency; the one given is the dominant one. */
double bw_least_sideways(const bw_material *material, const bw_profile *profile, bw_motion motion,
                         double frequency, double cell_size);

#endif
