/* The vector updates of BiCGStab and of its start; see kernel.h. A span is at most a stage long, so
 * sums are taken in the working precision within it and in double across spans. */
#ifndef BW_FREQUENCY_KERNEL_KRYLOV_H
#define BW_FREQUENCY_KERNEL_KRYLOV_H

#include "base/simd_complex.h"
#include "frequency/kernel.h"

BW_INLINE double sum_of_lanes(bw_vector z) {
    const double complex sum = bw_sum_of_pairs(z);
    return creal(sum) + cimag(sum);
}

BW_INLINE void run_step(const bw_krylov *state, bw_krylov_step step, size_t first, size_t end,
                        double complex sums[BW_MOST_SUMS]) {
    bw_vector *restrict x = state->x, *restrict r = state->r, *restrict p = state->p;
    bw_vector *restrict v = state->v, *restrict t = state->t;
    const bw_vector *shadows = state->shadow;
    const double complex alpha = state->alpha, beta = state->beta, omega = state->omega;
    bw_vector sum[BW_MOST_SUMS + 1] = {{0}};
    for (size_t k = first / BW_PAIRS; k < end / BW_PAIRS; k++) {
        const bw_vector shadow = shadows[k % (BW_SHADOW_SIZE / BW_PAIRS)];
        switch (step) {
        case BW_OPEN_DIRECTION:
            x[k] = bw_plus_times(bw_plus_times(x[k], alpha, p[k]), omega, r[k]);
            r[k] = bw_plus_times(r[k], -omega, t[k]);
            v[k] = p[k] = bw_plus_times(r[k], beta, bw_plus_times(p[k], -omega, v[k]));
            break;
        case BW_CLOSE_DIRECTION:
            v[k] = p[k] - v[k];
            sum[0] += shadow * v[k];
            break;
        case BW_OPEN_HALF_STEP:
            t[k] = r[k] = bw_plus_times(r[k], -alpha, v[k]);
            break;
        case BW_CLOSE_HALF_STEP:
            t[k] = r[k] - t[k];
            sum[0] += shadow * r[k];
            sum[1] += shadow * t[k];
            sum[2] += r[k] * r[k];
            sum[3] += t[k] * r[k];
            sum[4] += t[k] * t[k];
            sum[5] += bw_times_i(t[k]) * r[k];
            break;
        case BW_OPEN_RESIDUAL:
            r[k] = x[k] = bw_plus_times(bw_plus_times(x[k], alpha, p[k]), omega, r[k]);
            break;
        case BW_CLOSE_RESIDUAL:
            r[k] -= x[k];
            sum[0] += shadow * r[k];
            sum[1] += r[k] * r[k];
            break;
        }
    }
    if (step == BW_CLOSE_DIRECTION || step == BW_CLOSE_HALF_STEP || step == BW_CLOSE_RESIDUAL)
        sums[0] += bw_sum_of_pairs(sum[0]);
    if (step == BW_CLOSE_RESIDUAL)
        sums[1] += sum_of_lanes(sum[1]);
    if (step == BW_CLOSE_HALF_STEP) {
        sums[1] += bw_sum_of_pairs(sum[1]);
        sums[2] += sum_of_lanes(sum[2]);
        sums[3] += sum_of_lanes(sum[3]) + sum_of_lanes(sum[5]) * I;
        sums[4] += sum_of_lanes(sum[4]);
    }
}

static void krylov_step(const bw_krylov *state, bw_krylov_step step, size_t first, size_t end,
                        double complex sums[BW_MOST_SUMS]) {
    BW_UNROLLED
    for (int known = BW_OPEN_DIRECTION; known <= BW_CLOSE_RESIDUAL; known++)
        if (known == (int)step)
            run_step(state, (bw_krylov_step)known, first, end, sums);
}

static void inner_products(void *const *vectors, int count, size_t first, size_t end,
                           double complex products[][BW_MOST_SOLUTIONS]) {
    for (int i = 0; i < count; i++)
        for (int j = i; j < count; j++) {
            const bw_vector *a = vectors[i], *b = vectors[j];
            bw_vector real = {0}, imaginary = {0};
            for (size_t k = first / BW_PAIRS; k < end / BW_PAIRS; k++) {
                real += a[k] * b[k];
                imaginary += bw_times_i(a[k]) * b[k];
            }
            products[i][j] = sum_of_lanes(real) + sum_of_lanes(imaginary) * I;
            products[j][i] = conj(products[i][j]);
        }
}

static void combine(void *const *vectors, int count, const double complex *shares, size_t first,
                    size_t end, void *sum) {
    for (size_t k = first / BW_PAIRS; k < end / BW_PAIRS; k++) {
        bw_vector total = {0};
        for (int i = 0; i < count; i++)
            total = bw_plus_times(total, shares[i], ((const bw_vector *)vectors[i])[k]);
        ((bw_vector *)sum)[k] = total;
    }
}

#endif
