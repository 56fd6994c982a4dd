#include "physics/waves.h"

#include "base/dense.h"
#include "base/vector3.h"

#include <string.h>

enum { W = BW_FLUID_STRAIN, SHEAR = 3, M = BW_FACE_MOTIONS };

bw_face_matrix bw_invert_motions(const bw_face_matrix *matrix, int first, int end) {
    double complex part[M][M];
    bw_face_matrix inverse = {{{0}}};
    const int n = end - first;
    for (int k = 0; k < n * n; k++)
        part[k / n][k % n] = matrix->m[first + k / n][first + k % n];
    bw_invert_small(n, part);
    for (int k = 0; k < n * n; k++)
        inverse.m[first + k / n][first + k % n] = part[k / n][k % n];
    return inverse;
}

/* The stiffness and mass of (u, w . wave). The products are not conjugated. */
static void constants_along(const bw_medium *medium, const double complex wave[3],
                            bw_face_matrix *stiffness, bw_face_matrix *mass) {
    const bw_motion motion = medium->motion;
    const int w = bw_components(motion);
    double complex lightness[3][3] = {{0}}, flow[3] = {0}, across = 0;
    *stiffness = *mass = (bw_face_matrix){{{0}}};
    for (int a = 0; a < w && a < 3; a++) {
        mass->m[a][a] = medium->density;
        for (int j = 0; j < motion.dimension && j < 3; j++) {
            const double complex *row =
                medium->stiffness[bw_voigt(bw_component_axis(motion, a), j)];
            stiffness->m[w][a] = stiffness->m[a][w] += wave[j] * row[W];
            for (int k = 0; k < w * motion.dimension && wave[j] != 0; k++)
                stiffness->m[a][k % w] +=
                    wave[j] * wave[k / w] * row[bw_voigt(bw_component_axis(motion, k % w), k / w)];
        }
    }
    if (!medium->porous)
        return;
    /* The flow that a pressure gradient along the wave drives. */
    for (int a = 0; a < 3; a++) {
        const double *axis = medium->axes[a];
        const double complex inverse = 1 / medium->fluid_inertia[a];
        const double complex share = axis[0] * wave[0] + axis[1] * wave[1] + axis[2] * wave[2];
        across += inverse * share * share;
        for (int i = 0; i < 3; i++) {
            flow[i] += inverse * share * axis[i];
            for (int j = 0; j < 3; j++)
                lightness[i][j] += inverse * (axis[i] * axis[j]);
        }
    }
    const double complex g = 1 / across, rho_f = medium->fluid_density;
    stiffness->m[w][w] = medium->stiffness[W][W];
    mass->m[w][w] = g;
    for (int a = 0; a < w && a < 3; a++) {
        for (int j = 0; j < w && j < 3; j++)
            mass->m[a][j] -= rho_f * rho_f * (lightness[a][j] - flow[a] * flow[j] * g);
        mass->m[w][a] = mass->m[a][w] = rho_f * flow[a] * g;
    }
}

void bw_face_constants(const bw_medium *medium, const double normal[3], bw_face_matrix *stiffness,
                       bw_face_matrix *mass) {
    constants_along(medium, (double complex[]){normal[0], normal[1], normal[2]}, stiffness, mass);
}

/* The eigenvalues of mass^-1 stiffness, and their vectors unless `shapes` is NULL. */
static int solve_christoffel(const bw_medium *medium, const double complex wave[3],
                             double complex *squares, double complex shapes[M][M]) {
    const int n = bw_end_of_motions(medium);
    bw_face_matrix stiffness, mass;
    double complex ratio[M][M] = {{0}};
    constants_along(medium, wave, &stiffness, &mass);
    bw_invert_small(n, mass.m);
    for (int k = 0; k < n * n * n; k++)
        ratio[k / n / n][k % n] += mass.m[k / n / n][k / n % n] * stiffness.m[k / n % n][k % n];
    bw_eigen_small(n, ratio, squares, shapes);
    return n;
}

int bw_squared_frequencies(const bw_medium *medium, const double complex wave[3],
                           double complex squares[BW_FACE_MOTIONS]) {
    return solve_christoffel(medium, wave, squares, NULL);
}

/* The slownesses r, with waves exp(s (t - r x)). The P waves solve det(A - r^2 E) = 0 for the mass
 * A and the stiffness E of (u.n, w.n). */
void bw_isotropic_slownesses(const bw_medium *medium, double complex r[BW_WAVE_KINDS]) {
    const double complex h = medium->stiffness[0][0], mu = medium->stiffness[SHEAR][SHEAR];
    const double complex rho = medium->density, g = medium->fluid_inertia[0];
    if (!medium->solid) {
        r[BW_FAST_P] = csqrt(g / medium->stiffness[W][W]);
        return;
    }
    if (!medium->porous) {
        r[BW_FAST_P] = csqrt(rho / h);
        r[BW_SHEAR] = csqrt(rho / mu);
        return;
    }
    const double complex c = medium->stiffness[0][W], m = medium->stiffness[W][W];
    const double complex rho_f = medium->fluid_density;
    const double complex stiffness = h * m - c * c, mass = rho * g - rho_f * rho_f;
    const double complex middle = (h * g + m * rho - 2 * c * rho_f) / 2;
    /* Each root comes without a subtraction: in tight rock they are twelve decades apart. */
    const double complex larger = middle * (1 + csqrt(1 - stiffness / middle * (mass / middle)));
    r[BW_FAST_P] = csqrt(mass / larger);
    r[BW_SLOW_P] = csqrt(larger / stiffness);
    r[BW_SHEAR] = csqrt(mass / g / mu);
}

/* The slow P wave is the one, after the fastest, that squeezes the pores most. */
static void general_slownesses(const bw_medium *medium, const double direction[3],
                               double complex r[BW_WAVE_KINDS]) {
    double complex squares[M], shapes[M][M];
    const int n = solve_christoffel(
        medium, (double complex[]){direction[0], direction[1], direction[2]}, squares, shapes);
    static const bw_wave_kind order[] = {BW_FAST_P, BW_SLOW_P, BW_SHEAR, BW_SLOW_SHEAR};
    for (int next = 0, taken = 0; next < M && taken != (1 << n) - 1; next++) {
        const bw_wave_kind kind = order[next];
        if (kind == BW_SLOW_P ? !medium->porous : kind == BW_FAST_P && medium->motion.anti_plane)
            continue;
        int best = 0;
        double most = -1;
        for (int k = 0; k < n; k++) {
            const double claim = cabs(kind == BW_SLOW_P ? shapes[k][n - 1] : squares[k]);
            if (!(taken >> k & 1) && claim > most) {
                most = claim;
                best = k;
            }
        }
        taken |= 1 << best;
        r[kind] = 1 / csqrt(squares[best]);
    }
}

bool bw_motion_carries(bw_motion motion, bw_wave_kind kind) {
    if (kind == BW_SHEAR)
        return motion.anti_plane || motion.dimension > 1;
    return !motion.anti_plane;
}

void bw_waves_along(const bw_medium *medium, const double direction[3],
                    bw_wave waves[BW_WAVE_KINDS]) {
    double complex r[BW_WAVE_KINDS] = {0};
    if (medium->isotropic)
        bw_isotropic_slownesses(medium, r);
    else
        general_slownesses(medium, direction, r);
    for (int kind = 0; kind < BW_WAVE_KINDS; kind++) {
        const double complex square = r[kind] * r[kind];
        const bool lossless = fabs(cimag(square)) < 1e-15 * creal(square);
        waves[kind] = (bw_wave){0};
        if (r[kind] != 0 && bw_motion_carries(medium->motion, (bw_wave_kind)kind))
            waves[kind] = (bw_wave){true, 1 / creal(r[kind]),
                                    lossless ? INFINITY : -creal(square) / cimag(square)};
    }
}

/* In 3D they are the lattice points on three faces of a cube, and in 2D on two sides of a square.
 */
int bw_direction(int dimension, int fineness, int number, double direction[3]) {
    const int row = fineness + 1, each = (int)lround(pow(row, dimension - 1));
    double point[3] = {0};
    for (int k = 0, rest = number % each; k<dimension; k++, rest /= k> 1 ? row : 1)
        point[(number / each + k) % dimension] =
            k ? tan(M_PI / 2 * ((double)(rest % row) / fineness - 0.5)) : 1;
    memset(direction, 0, 3 * sizeof *direction);
    bw_add_scaled(direction, 1 / bw_length(point), point);
    return dimension * each;
}

void bw_plane_waves(const bw_material *material, bw_motion motion, double frequency,
                    bw_wave waves[BW_WAVE_KINDS]) {
    const bw_medium medium = bw_medium_at(material, motion, 2 * M_PI * frequency * I);
    for (int k = 0, count = 1; k < (medium.isotropic ? 1 : count); k++) {
        double direction[3];
        bw_wave along[BW_WAVE_KINDS];
        count = bw_direction(motion.dimension, 8, k, direction);
        bw_waves_along(&medium, direction, along);
        for (int kind = 0; kind < BW_WAVE_KINDS; kind++)
            if (!k || along[kind].speed < waves[kind].speed)
                waves[kind] = along[kind];
    }
}

const char *bw_wave_name(const bw_material *material, bw_motion motion, bw_wave_kind kind) {
    if (kind == BW_FAST_P)
        return material->kind == BW_POROELASTIC ? "fast P" : "P";
    if (kind == BW_SHEAR)
        return material->isotropic || motion.dimension < 3 ? "S" : "fast S";
    return kind == BW_SLOW_P ? "slow P" : "slow S";
}

double bw_highest_speed(const bw_medium *medium) {
    double highest = 0, direction[3];
    if (medium->isotropic) {
        double complex r[BW_WAVE_KINDS];
        bw_isotropic_slownesses(medium, r);
        return 1 / creal(r[medium->motion.anti_plane ? BW_SHEAR : BW_FAST_P]);
    }
    for (int k = 0, count = 1; k < count; k++) {
        count = bw_direction(medium->motion.dimension, 2, k, direction);
        double complex squares[M];
        for (int n = bw_squared_frequencies(
                 medium, (double complex[]){direction[0], direction[1], direction[2]}, squares);
             n-- > 0;)
            highest = fmax(highest, sqrt(cabs(squares[n])));
    }
    return highest;
}

/* For two P waves, E (E^-1 A)^(1/2) = (A + r1 r2 E) / (r1 + r2). It holds for one with r2 = 0. */
static bw_face_matrix isotropic_impedance(const bw_medium *medium, const double normal[3]) {
    double complex r[BW_WAVE_KINDS] = {0};
    bw_face_matrix z = {{{0}}};
    bw_isotropic_slownesses(medium, r);
    const double complex product = r[BW_FAST_P] * r[BW_SLOW_P];
    const double complex over_sum = 1 / (r[BW_FAST_P] + r[BW_SLOW_P]);
    const double complex along = (medium->density + product * medium->stiffness[0][0]) * over_sum;
    const double complex across = medium->stiffness[SHEAR][SHEAR] * r[BW_SHEAR];
    const int count = bw_components(medium->motion);
    for (int a = 0; a < count; a++)
        for (int b = 0; b < count; b++) {
            const double projection = normal[bw_component_axis(medium->motion, a)] *
                                      normal[bw_component_axis(medium->motion, b)];
            z.m[a][b] = along * projection + across * ((a == b) - projection);
        }
    if (!medium->porous)
        return z;
    for (int a = 0; a < count; a++)
        z.m[a][count] = z.m[count][a] =
            normal[a] * (medium->fluid_density + product * medium->stiffness[0][W]) * over_sum;
    z.m[count][count] = (medium->fluid_inertia[0] + product * medium->stiffness[W][W]) * over_sum;
    return z;
}

/* Z is the geometric mean of the mass and the stiffness, and so the common limit of their repeated
 * arithmetic and harmonic means. Scaling both to one determinant hastens that. */
bw_face_matrix bw_impedance(const bw_medium *medium, const double normal[3]) {
    if (medium->isotropic)
        return isotropic_impedance(medium, normal);
    const int n = bw_end_of_motions(medium);
    bw_face_matrix mean, other;
    bw_face_constants(medium, normal, &other, &mean);
    bw_invert_small(n, other.m); /* it stands for its inverse from here on */
    double change = 1;
    for (int round = 0; round < 60 && change > 1e-16; round++) {
        bw_face_matrix mean_inverse = mean, other_inverse = other;
        const double scale =
            pow(bw_invert_small(n, mean_inverse.m) * bw_invert_small(n, other_inverse.m), -0.5 / n);
        double size[M];
        change = 0;
        for (int i = 0; i < n; i++)
            size[i] = scale / cabs(other_inverse.m[i][i]);
        for (int i = 0; i < n; i++) {
            for (int j = 0; j < n; j++) {
                const double complex gap = scale * mean.m[i][j] - other_inverse.m[i][j] / scale;
                change = fmax(change, creal(gap * conj(gap)) * size[i] * size[j]);
                mean.m[i][j] = (scale * mean.m[i][j] + other_inverse.m[i][j] / scale) / 2;
                other.m[i][j] = (scale * other.m[i][j] + mean_inverse.m[i][j] / scale) / 2;
            }
        }
    }
    return mean;
}
