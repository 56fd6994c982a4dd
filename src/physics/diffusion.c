#include "physics/diffusion.h"

#include "base/dense.h"

#include <math.h>

enum { W = BW_FLUID_STRAIN, MOST_TERMS = 9, CELLS_IN_A_ROW = 3 };

/* Between two rocks, the least contrast that is corrected; see loading_contrast. Below it a face
 * changes the compliance of its cells by a few parts in 1e5, so smooth models have no such faces.
 */
#define LEAST_CONTRAST 2e-3

bool bw_diffuses(const bw_medium *medium) {
    return medium->solid && medium->porous &&
           (medium->drag[0] != 0 || medium->drag[1] != 0 || medium->drag[2] != 0);
}

/* Sets the loading, and returns N. */
static double complex modulus_at_constant_stress(const bw_face_matrix *stiffness, int w,
                                                 double complex loading[3]) {
    const bw_face_matrix compliance = bw_invert_motions(stiffness, 0, w);
    double complex modulus = stiffness->m[w][w];
    for (int a = 0; a < w && a < 3; a++) {
        loading[a] = 0;
        for (int b = 0; b < w; b++)
            loading[a] += compliance.m[a][b] * stiffness->m[b][w];
        modulus -= stiffness->m[w][a] * loading[a];
    }
    return modulus;
}

/* Of the motion (u, w.n) = (-loading, 1). */
static double complex inertia_of(const bw_face_matrix *mass, int w,
                                 const double complex loading[3]) {
    double complex sum = mass->m[w][w];
    for (int a = 0; a < w && a < 3; a++) {
        sum -= 2 * loading[a] * mass->m[a][w];
        for (int b = 0; b < w && b < 3; b++)
            sum += loading[a] * mass->m[a][b] * loading[b];
    }
    return sum;
}

bw_slow_wave bw_slow_wave_along(const bw_medium *medium, const double normal[3]) {
    const int w = bw_components(medium->motion);
    bw_slow_wave wave = {0};
    bw_face_matrix stiffness, mass;
    bw_face_constants(medium, normal, &stiffness, &mass);
    const double complex modulus = modulus_at_constant_stress(&stiffness, w, wave.loading);
    const double complex inertia = inertia_of(&mass, w, wave.loading);
    bw_medium inviscid = *medium;
    for (int a = 0; a < 3; a++)
        inviscid.fluid_inertia[a] -= medium->drag[a] / medium->s;
    bw_face_constants(&inviscid, normal, &stiffness, &mass);
    const double complex inert_share = inertia_of(&mass, w, wave.loading) / inertia;
    wave.impedance = csqrt(inertia) * csqrt(modulus);
    wave.decay = medium->s * wave.impedance / modulus;
    wave.rigid_storage = modulus / medium->stiffness[W][W];
    wave.diffusive = 1 - inert_share * inert_share;
    return wave;
}

/* The undrained pressure as a function of what a welded face keeps continuous. */
typedef struct {
    double complex of_traction[3];
    double complex
        of_strain[BW_VOIGT];   /* at constant traction, so only the face's own stretch acts */
    double modulus, stiffness; /* the sizes of N, and of the greatest normal stiffness */
} undrained_response;

static undrained_response response_of(const bw_medium *medium, const double normal[3]) {
    const bw_motion motion = medium->motion;
    const int w = bw_components(motion);
    const unsigned loaded = bw_loaded_strains(motion);
    undrained_response r = {0};
    bw_face_matrix stiffness, mass;
    bw_face_constants(medium, normal, &stiffness, &mass);
    r.modulus = cabs(modulus_at_constant_stress(&stiffness, w, r.of_traction));
    for (int a = 0; a < w; a++)
        r.stiffness = fmax(r.stiffness, cabs(stiffness.m[a][a]));
    for (int k = 0; k < BW_VOIGT; k++) {
        if (!(loaded >> k & 1))
            continue;
        r.of_strain[k] = medium->stiffness[W][k];
        for (int a = 0; a < w && a < 3; a++)
            for (int j = 0; j < motion.dimension && j < 3; j++)
                r.of_strain[k] -=
                    r.of_traction[a] * normal[j] * medium->stiffness[bw_voigt(a, j)][k];
    }
    return r;
}

/* The compliance that evening out the pressure adds to a slab of the two rocks, over their own. */
static double loading_contrast(const bw_medium *own, const bw_medium *other,
                               const double normal[3]) {
    const undrained_response a = response_of(own, normal), b = response_of(other, normal);
    const double stiffness = fmin(a.stiffness, b.stiffness);
    double jump = 0; /* of the pressure, over the stress */
    for (int c = 0; c < 3; c++)
        jump = fmax(jump, cabs(a.of_traction[c] - b.of_traction[c]));
    for (int k = 0; k < BW_VOIGT; k++)
        jump = fmax(jump, cabs(a.of_strain[k] - b.of_strain[k]) / fmax(a.stiffness, b.stiffness));
    return jump * jump * stiffness / (a.modulus + b.modulus);
}

bool bw_has_diffusion_layer(const bw_medium *own, const bw_medium *other, const double normal[3],
                            const bw_joint *joint) {
    if (joint->sealed)
        return false;
    if (!other)
        return joint->boundary == BW_FREE && bw_diffuses(own);
    if (!own->porous || !other->porous || !(bw_diffuses(own) || bw_diffuses(other)))
        return false;
    /* A slip lets the two walls stretch differently. */
    if (!own->solid || !other->solid || bw_slips(joint))
        return true;
    return own != other && loading_contrast(own, other, normal) > LEAST_CONTRAST;
}

/* The impedance, over Z, of a cell whose two faces have the same pressure (parity 0) or opposite
 * ones (parity 1). On [-1, 1] the unknowns are Legendre's coefficients: those of p / Z at degrees
 * of that parity, and those of q at the others. With a unit flow q* out at x = 1, the weak forms
 * are
 *
 *     half p_k / (2k + 1) - sum of q_j below k = -1,
 *     half q_k / (2k + 1) + sum of p_j above k = upwind (1 - q(1)),
 *
 * where `half` is the decay over half the cell. The pressure on the face is p(1) - upwind (1 -
 * q(1)).
 */
static double complex symmetric_impedance(const bw_slow_wave *wave, const bw_cell_row *row,
                                          int parity) {
    const int degree = row->degree;
    const double complex half = wave->decay * row->thickness / 2;
    const double complex upwind = row->upwind_impedance / wave->impedance;
    double complex matrix[MOST_TERMS][MOST_TERMS] = {{0}}, x[MOST_TERMS], drop = upwind;
    for (int k = 0; k <= degree; k++) {
        const bool pressure = k % 2 == parity;
        x[k] = pressure ? 1 : upwind;
        for (int j = 0; j <= degree; j++)
            if (j % 2 == k % 2)
                matrix[k][j] = pressure ? 0 : upwind;
            else
                matrix[k][j] = pressure ? j < k : j > k;
        const double complex storage = k > row->strain_degree ? wave->rigid_storage : 1;
        matrix[k][k] += (pressure ? -storage : 1) * half / (2 * k + 1);
    }
    bw_solve_symmetric(degree + 1, MOST_TERMS, *matrix, 1, x);
    for (int k = 0; k <= degree; k++)
        drop -= k % 2 == parity ? x[k] : upwind * x[k];
    return drop;
}

/* A few cells in a row, with Z behind the last. */
double complex bw_missing_impedance(const bw_slow_wave *wave, const bw_cell_row *row) {
    const double complex even = symmetric_impedance(wave, row, 0);
    const double complex odd = symmetric_impedance(wave, row, 1);
    const double complex mean = (even + odd) / 2;
    double complex supplied = 1;
    for (int cell = 0; cell < CELLS_IN_A_ROW; cell++)
        supplied = (even * odd + mean * supplied) / (mean + supplied);
    return wave->diffusive * wave->impedance * (1 - supplied);
}

/* The least depth in which polynomials can store fluid is the height over (degree + 1) (degree +
 * dimension), where a box has its thickness over (degree + 1)^2. */
double bw_simplex_thickness(double volume_over_area, int dimension, int degree) {
    return dimension * volume_over_area * (degree + 1) / (degree + dimension);
}
