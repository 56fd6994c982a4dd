/* Elastic constants, in Voigt's order xx yy zz yz xz xy. */
#ifndef BW_PHYSICS_STIFFNESS_H
#define BW_PHYSICS_STIFFNESS_H

#include <stdbool.h>

enum { BW_VOIGT = 6 };

typedef struct {
    double c[BW_VOIGT][BW_VOIGT]; /* Pa */
} bw_stiffness;

/* Thomsen's parameters, by their exact definitions, which hold at any strength. */
typedef struct {
    double epsilon, delta, gamma;
} bw_thomsen;

/* The strain to which the derivative of u_i along axis j adds. */
static inline int bw_voigt(int i, int j) {
    return i == j ? i : 6 - i - j;
}

bw_stiffness bw_isotropic_stiffness(double p_modulus, double shear_modulus);

/* The moduli are those of waves along the axis of symmetry. A delta too low for them gives NaN. */
bw_stiffness bw_thomsen_stiffness(double p_modulus, double shear_modulus, bw_thomsen thomsen,
                                  int axis);

/* axes[a] is where the material's own axis a points. */
bw_stiffness bw_turned_stiffness(const bw_stiffness *own, const double axes[3][3]);

/* Whether the part on the strains that have a bit in the mask is positive definite. */
bool bw_is_positive_definite(const bw_stiffness *stiffness, unsigned strains);

/* Voigt's means over all orientations, and the stress of a uniform squeeze over its mean normal
 * stress. In an isotropic solid the last is (1, 1, 1, 0, 0, 0). */
typedef struct {
    double p_modulus, bulk_modulus; /* Pa */
    double squeeze[BW_VOIGT];
} bw_mean_stiffness;

bw_mean_stiffness bw_average_stiffness(const bw_stiffness *stiffness);

#endif
