/* Generalised Maxwell bodies: the form in which loss and JKD drag enter the time domain. */
#ifndef BW_PHYSICS_MAXWELL_H
#define BW_PHYSICS_MAXWELL_H

#include "base/catalogue.h"
#include "physics/filter.h"
#include "physics/medium.h"

enum { BW_MAX_MECHANISMS = BW_MAX_STATES - 1 };

/* The factor relaxed + sum of weight s / (s + rate). No weight is negative. */
typedef struct {
    int count;
    double relaxed, weight[BW_MAX_MECHANISMS];
    double rate[BW_MAX_MECHANISMS]; /* 1/s, rising */
} bw_maxwell;

/* One for each of the bw_factors. */
typedef struct {
    bw_maxwell p, shear, biot, drag[3];
} bw_fit;

/* Start from {band, tolerance}. It remembers its fits, since a gridded model asks for millions. */
typedef struct {
    double band[2];   /* Hz */
    double tolerance; /* of a modulus's error over its imaginary part, which bounds that of Q */
    double worst;     /* of those errors, in the fits that it has handed out */
    bw_catalogue keys;
    struct bw_known_fit *known;
} bw_fitter;

/* With the fewest mechanisms that meet the tolerance, or else with the most. */
bw_status bw_fit_material(bw_context *context, bw_fitter *fitter, const bw_material *material,
                          bw_fit *fit);

/* The same in another unit of time. */
bw_fit bw_rescaled_fit(const bw_fit *fit, double time);

bw_factors bw_fitted_factors(const bw_fit *fit, double complex s);

/* What a wave front meets: the unrelaxed moduli, and no drag. */
bw_medium bw_front_medium(const bw_material *material, const bw_fit *fit, bw_motion motion);

/* The largest relative errors in Q and in the phase speed, over the band, of the waves that travel
 * along the mesh's axes. */
typedef struct {
    double q, speed;
} bw_fit_error;

bw_fit_error bw_measure_fit(const bw_fitter *fitter, const bw_material *material, const bw_fit *fit,
                            bw_motion motion);

#endif
