/* Vectors of complex numbers, each a pair of neighbouring lanes. */
#ifndef BW_BASE_SIMD_COMPLEX_H
#define BW_BASE_SIMD_COMPLEX_H

#include "base/simd.h"

#include <complex.h>

enum { BW_PAIRS = BW_LANES / 2 };

#define BW_PARTNER(l) ((l) ^ 1)
#define BW_REAL_PART(l) ((l) & ~1)
#define BW_IMAGINARY_PART(l) ((l) | 1)
#define BW_SIGN_OF_I(l) ((l) % 2 ? 1 : -1)
#define BW_EVEN_PAIR(l) ((l) / 2 * 4 + (l) % 2)
#define BW_ODD_PAIR(l) (BW_EVEN_PAIR(l) + 2)
#define BW_LOW_ZIP(l) ((l) / 2 % 2 * BW_LANES + (l) / 4 * 2 + (l) % 2)
#define BW_HIGH_ZIP(l) BW_LOW_ZIP((l) + BW_LANES)

BW_INLINE bw_vector bw_times_i(bw_vector z) {
    return BW_SHUFFLE(z, z, BW_PARTNER) * (bw_vector){BW_EACH_LANE(BW_SIGN_OF_I)};
}

BW_INLINE bw_vector bw_plus_times(bw_vector sum, double complex factor, bw_vector z) {
    const bw_vector crossed = (bw_real)cimag(factor) * (bw_vector){BW_EACH_LANE(BW_SIGN_OF_I)};
    return sum + (bw_real)creal(factor) * z + crossed * BW_SHUFFLE(z, z, BW_PARTNER);
}

BW_INLINE double complex bw_sum_of_pairs(bw_vector z) {
    double real = 0, imaginary = 0;
    for (int l = 0; l < BW_LANES; l += 2) {
        real += z[l];
        imaginary += z[l + 1];
    }
    return real + imaginary * I;
}

/* Four vectors hold one record of four numbers per pair of lanes, end to end. Afterwards vector k
 * holds number k of every record. */
BW_INLINE void bw_unzip(const bw_vector records[4], bw_vector numbers[4]) {
    const bw_vector even[2] = {BW_SHUFFLE(records[0], records[1], BW_EVEN_PAIR),
                               BW_SHUFFLE(records[2], records[3], BW_EVEN_PAIR)};
    const bw_vector odd[2] = {BW_SHUFFLE(records[0], records[1], BW_ODD_PAIR),
                              BW_SHUFFLE(records[2], records[3], BW_ODD_PAIR)};
    numbers[0] = BW_SHUFFLE(even[0], even[1], BW_EVEN_PAIR);
    numbers[1] = BW_SHUFFLE(odd[0], odd[1], BW_EVEN_PAIR);
    numbers[2] = BW_SHUFFLE(even[0], even[1], BW_ODD_PAIR);
    numbers[3] = BW_SHUFFLE(odd[0], odd[1], BW_ODD_PAIR);
}

BW_INLINE void bw_zip(const bw_vector numbers[4], bw_vector records[4]) {
    const bw_vector even[2] = {BW_SHUFFLE(numbers[0], numbers[2], BW_LOW_ZIP),
                               BW_SHUFFLE(numbers[0], numbers[2], BW_HIGH_ZIP)};
    const bw_vector odd[2] = {BW_SHUFFLE(numbers[1], numbers[3], BW_LOW_ZIP),
                              BW_SHUFFLE(numbers[1], numbers[3], BW_HIGH_ZIP)};
    records[0] = BW_SHUFFLE(even[0], odd[0], BW_LOW_ZIP);
    records[1] = BW_SHUFFLE(even[0], odd[0], BW_HIGH_ZIP);
    records[2] = BW_SHUFFLE(even[1], odd[1], BW_LOW_ZIP);
    records[3] = BW_SHUFFLE(even[1], odd[1], BW_HIGH_ZIP);
}

#endif
