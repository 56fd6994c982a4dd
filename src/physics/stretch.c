#include "physics/stretch.h"

#include "base/context.h"
#include "base/vector3.h"
#include "physics/waves.h"

/* The least shift, over the dominant angular frequency. Waves below it are damped less. */
#define LEAST_SHIFT 0.35
/* The most damping per shift. It keeps the phase of a stretch under 53 degrees; nearer a right
 * angle, waves that a surface or a soft layer guides into the layer grow there. */
#define STEEPEST 8.0
/* Between two mirrors there are also modes that decay along the guide against their phase. A
 * stretch must not turn their wave number through the real axis, and this keeps it to 42 degrees.
 * What is left of them, and the modes that travel backwards, are for the sideways damping. */
#define STEEPEST_IN_A_GUIDE 4.0
/* Across a cell of the highest degree, of any wave that it can hold. */
#define MOST_RADIANS 50

double complex bw_stretch_factor(const bw_stretch *stretch, int axis, double complex s) {
    const double shift =
        creal(s) > 0 ? stretch->shift[axis] : fmin(stretch->shift[axis], LEAST_SHIFT * cimag(s));
    return stretch->damping[axis] > 0 ? 1 + stretch->damping[axis] / (s + shift) : 1;
}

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
                            stretch->shift[j] + inverse * damping);
    }
    return filter;
}

bw_stretch bw_face_stretch(const bw_stretch *own, const bw_stretch *other, const double normal[3]) {
    bw_stretch face = {{0}, {0}};
    int across = 0;
    for (int j = 0; j < 3; j++) {
        face.damping[j] = (own->damping[j] + other->damping[j]) / 2;
        face.shift[j] = fmax(own->shift[j], other->shift[j]);
        across = fabs(normal[j]) > 1.001 * fabs(normal[across]) ? j : across;
    }
    face.damping[across] = face.shift[across] = 0;
    return face;
}

/* Of the derivative of depth^power. */
static double mean_slope(const double depths[2], double power) {
    return (pow(fmax(depths[1], 0), power) - pow(fmax(depths[0], 0), power)) /
           (depths[1] - depths[0]);
}

/* What acts sideways is what echoes, and a small
 * share need only balance the gain over the whole layer; so that is put deeper, behind more
 * damping. */
void bw_add_damping(bw_stretch *stretch, const bw_profile *profile, const double depths[2]) {
    const double total = -log(profile->reflection) / (2 * profile->crossing);
    const bool deepest = profile->guided && profile->sideways <= BW_GUIDED_SIDEWAYS;
    const double power =
        profile->power + 1 + (deepest ? 4 : 3 / (1 + pow(profile->sideways / 0.05, 2)));
    for (int j = 0; j < profile->dimension && j < 3; j++)
        stretch->damping[j] +=
            total * (j == profile->axis ? mean_slope(depths, profile->power + 1)
                                        : profile->sideways * mean_slope(depths, power));
}

void bw_choose_shifts(bw_stretch *stretch, double frequency, unsigned guided) {
    for (int j = 0; j < 3; j++) {
        const double steepest = guided >> j & 1 ? STEEPEST_IN_A_GUIDE : STEEPEST;
        const double least =
            fmax(LEAST_SHIFT * 2 * M_PI * frequency, stretch->damping[j] / steepest);
        stretch->shift[j] = stretch->damping[j] > 0 ? fmax(stretch->shift[j], least) : 0;
    }
}

/* Whether a plane wave of this stretched wave vector grows: it then has a squared speed just below
 * the real axis. A slow wave too short for the cells to hold does not count. */
static bool amplifies(const bw_medium *medium, const double complex wave[3], double cell_size) {
    double complex squares[BW_FACE_MOTIONS];
    const int count = bw_squared_frequencies(medium, wave, squares);
    int slowest = 0;
    bool grows = false;
    for (int n = 0; n < count; n++)
        slowest = cabs(squares[n]) < cabs(squares[slowest]) ? n : slowest;
    const bool held = !medium->porous ||
                      cabs(medium->s) * cell_size < MOST_RADIANS * sqrt(cabs(squares[slowest]));
    for (int n = 0; n < count; n++)
        grows |= (held || n != slowest) && cimag(squares[n]) < -1e-7 * creal(squares[n]) &&
                 cimag(squares[n]) > -creal(squares[n]);
    return grows;
}

/* The drag counts, since it outweighs the gain of a slow wave that only diffuses. Other loss does
 * not, since in time it ends above the fitted band. */
double bw_least_sideways(const bw_material *material, const bw_profile *profile, bw_motion motion,
                         double frequency, double cell_size) {
    static const double frequencies[] = {1.5, 2.5, 4, 8, 30, 300}; /* over the shift */
    const int dimension = motion.dimension;
    bw_stretch deepest = {{0}, {0}};
    double share = 0, direction[3];
    bw_add_damping(&deepest, profile, (double[]){0.99, 1});
    bw_choose_shifts(&deepest, frequency, 0);
    for (int n = 0; n < BW_COUNT(frequencies) && !material->isotropic; n++) {
        const double complex damping = STEEPEST / (1 + frequencies[n] * I);
        const bw_medium medium =
            bw_medium_with(material, motion, frequencies[n] * deepest.shift[profile->axis] * I,
                           &(bw_factors){1, 1, 1, {1, 1, 1}});
        for (int k = 0, count = 1; k < count && share < 1;) {
            double complex wave[3];
            count = bw_direction(dimension, dimension == 3 ? 12 : 45, k, direction);
            for (int j = 0; j < 3; j++)
                wave[j] = direction[j] / (1 + (j == profile->axis ? 1 : share) * damping);
            if (amplifies(&medium, wave, cell_size))
                share = 1.05 * share + 0.001;
            else
                k++;
        }
    }
    return share;
}
