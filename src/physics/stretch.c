#include "physics/stretch.h"

#include "base/vector3.h"
#include "physics/waves.h"

double complex bw_stretch_product(const bw_stretch *stretch, double complex s) {
    return bw_stretch_factor(stretch, 0, s) * bw_stretch_factor(stretch, 1, s) *
           bw_stretch_factor(stretch, 2, s);
}

bw_filter bw_stretch_filter(const bw_stretch *stretch, unsigned axes, bool inverse) {
    bw_filter filter = {.through = 1};
    for (int j = 0; j < 3; j++) {
        const double damping = stretch->damping[j];
        if (axes >> j & 1)
            bw_chain_filter(&filter, inverse ? -damping : damping,
                            stretch->shift + inverse * damping);
    }
    return filter;
}

bw_stretch bw_face_stretch(const bw_stretch *own, const bw_stretch *other, const double normal[3]) {
    bw_stretch face = {.shift = fmax(own->shift, other->shift)};
    int across = 0;
    for (int j = 0; j < 3; j++) {
        face.damping[j] = (own->damping[j] + other->damping[j]) / 2;
        across = fabs(normal[j]) > 1.001 * fabs(normal[across]) ? j : across;
    }
    face.damping[across] = 0;
    return face;
}

/* The damping rises as the square of the depth. */
double bw_mean_damping(double from, double to, double crossing, double reflection) {
    const double integral = pow(fmax(to, 0), 3) - pow(fmax(from, 0), 3);
    return -log(reflection) / (2 * crossing) * integral / (to - from);
}

/* To first order a wave decays at the sum of damping_j w_j, where w_j = d ln(omega) / d ln(k_j).
 * Those add up to 1. */
static void raise_for(const bw_medium *medium, double shares[3]) {
    const int dimension = medium->motion.dimension;
    const double nudge = 1e-5;
    for (int k = 0, count = 1; k < count; k++) {
        double direction[3], speeds[BW_FACE_MOTIONS], nudged[BW_FACE_MOTIONS];
        count = bw_direction(dimension, dimension == 3 ? 14 : 60, k, direction);
        const int waves = bw_front_speeds(medium, direction, speeds);
        for (int j = 0; j < dimension && j < 3; j++) {
            double longer[3] = {direction[0], direction[1], direction[2]}, unit[3] = {0};
            longer[j] *= 1 + nudge;
            bw_add_scaled(unit, 1 / bw_length(longer), longer);
            bw_front_speeds(medium, unit, nudged);
            for (int n = 0; n < waves; n++) {
                const double w = (nudged[n] * bw_length(longer) / speeds[n] - 1) / nudge;
                shares[j] = w < -1e-4 ? fmax(shares[j], -w / (1 - w)) : shares[j];
            }
        }
    }
}

/* Pores are tried without drag, and with a drag that all but locks the fluid. */
void bw_raise_sideways_shares(const bw_material *material, bw_motion motion, double shares[3]) {
    bw_factors factors = {1, 1, 1, {0, 0, 0}};
    if (material->isotropic)
        return;
    bw_medium medium = bw_medium_with(material, motion, 1, &factors);
    raise_for(&medium, shares);
    const double least =
        fmin(material->resistivity[0], fmin(material->resistivity[1], material->resistivity[2]));
    if (least == 0)
        return;
    for (int a = 0; a < 3; a++)
        factors.drag[a] = 1e3 * material->density / least;
    medium = bw_medium_with(material, motion, 1, &factors);
    raise_for(&medium, shares);
}
