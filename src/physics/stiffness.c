#include "physics/stiffness.h"

#include <math.h>

bw_stiffness bw_isotropic_stiffness(double p_modulus, double shear_modulus) {
    bw_stiffness result = {{{0}}};
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++)
            result.c[i][j] = i == j ? p_modulus : p_modulus - 2 * shear_modulus;
        result.c[3 + i][3 + i] = shear_modulus;
    }
    return result;
}

bw_stiffness bw_thomsen_stiffness(double p_modulus, double shear_modulus, bw_thomsen thomsen,
                                  int axis) {
    const double gap = p_modulus - shear_modulus;
    const double mixed = sqrt(gap * (gap + 2 * thomsen.delta * p_modulus)) - shear_modulus;
    bw_stiffness result = bw_isotropic_stiffness(p_modulus * (1 + 2 * thomsen.epsilon),
                                                 shear_modulus * (1 + 2 * thomsen.gamma));
    for (int i = 0; i < 3; i++) {
        result.c[i][axis] = result.c[axis][i] = i == axis ? p_modulus : mixed;
        if (i != axis)
            result.c[bw_voigt(i, axis)][bw_voigt(i, axis)] = shear_modulus;
    }
    return result;
}

/* Stress turns by Bond's matrix, and the strain with its doubled shears by the inverse transpose.
 */
bw_stiffness bw_turned_stiffness(const bw_stiffness *own, const double axes[3][3]) {
    double bond[BW_VOIGT][BW_VOIGT] = {{0}}, half[BW_VOIGT][BW_VOIGT] = {{0}};
    for (int i = 0; i < 3; i++)
        for (int j = i; j < 3; j++)
            for (int k = 0; k < 9; k++)
                bond[bw_voigt(i, j)][bw_voigt(k / 3, k % 3)] += axes[k / 3][i] * axes[k % 3][j];
    bw_stiffness result = {{{0}}};
    for (int i = 0; i < BW_VOIGT; i++)
        for (int j = 0; j < BW_VOIGT; j++)
            for (int k = 0; k < BW_VOIGT; k++)
                half[i][j] += bond[i][k] * own->c[k][j];
    for (int i = 0; i < BW_VOIGT; i++)
        for (int j = 0; j <= i; j++) {
            for (int k = 0; k < BW_VOIGT; k++)
                result.c[i][j] += half[i][k] * bond[j][k];
            result.c[j][i] = result.c[i][j];
        }
    return result;
}

bool bw_is_positive_definite(const bw_stiffness *stiffness, unsigned strains) {
    bw_stiffness rest = *stiffness;
    for (int k = 0; k < BW_VOIGT; k++) {
        if (!(strains >> k & 1))
            continue;
        if (!(rest.c[k][k] > 1e-10 * fabs(stiffness->c[k][k])))
            return false;
        for (int i = k + 1; i < BW_VOIGT; i++)
            for (int j = k + 1; j < BW_VOIGT; j++)
                rest.c[i][j] -= rest.c[i][k] * rest.c[k][j] / rest.c[k][k];
    }
    return true;
}

bw_mean_stiffness bw_average_stiffness(const bw_stiffness *stiffness) {
    const double(*c)[BW_VOIGT] = stiffness->c;
    bw_mean_stiffness mean = {0};
    for (int i = 0; i < 3; i++) {
        mean.bulk_modulus += (c[i][0] + c[i][1] + c[i][2]) / 9;
        mean.p_modulus += (3 * c[i][i] + 2 * c[i][(i + 1) % 3] + 4 * c[3 + i][3 + i]) / 15;
    }
    for (int k = 0; k < BW_VOIGT && mean.bulk_modulus > 0; k++)
        mean.squeeze[k] = (c[k][0] + c[k][1] + c[k][2]) / (3 * mean.bulk_modulus);
    return mean;
}
