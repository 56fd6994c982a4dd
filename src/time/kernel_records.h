/* Turns the records of one face point of a batch to and from vectors across its cells. */
#ifndef BW_TIME_KERNEL_RECORDS_H
#define BW_TIME_KERNEL_RECORDS_H

#include "base/simd.h"
#include "time/kernel.h"

#include <string.h>

#define BW_EVEN_LANE(l) (2 * (l))
#define BW_ODD_LANE(l) (2 * (l) + 1)
#define BW_LOW_LANES(l) ((l) / 2 + (l) % 2 * BW_LANES)
#define BW_HIGH_LANES(l) (BW_LOW_LANES(l) + BW_LANES / 2)

/* Each round moves one bit of a number's place in its record up into its vector's place. */
BW_INLINE void transpose(int width, bool to_records, bw_vector *v) {
    BW_UNROLLED
    for (int round = 0; round < __builtin_ctz((unsigned)width); round++) {
        bw_vector next[BW_MAX_RECORD];
        BW_UNROLLED
        for (int i = 0, j = width / 2; j < width; i++, j++)
            if (to_records) {
                next[2 * i] = BW_SHUFFLE(v[i], v[j], BW_LOW_LANES);
                next[2 * i + 1] = BW_SHUFFLE(v[i], v[j], BW_HIGH_LANES);
            } else {
                next[i] = BW_SHUFFLE(v[2 * i], v[2 * i + 1], BW_EVEN_LANE);
                next[j] = BW_SHUFFLE(v[2 * i], v[2 * i + 1], BW_ODD_LANE);
            }
        BW_UNROLLED
        for (int i = 0; i < width; i++)
            v[i] = next[i];
    }
}

/* In 32-byte vectors a shuffle across the halves is slow, and a load or store of one half is not.
 * So halves go straight from and to the records, and are transposed each in itself. */
#if BW_VECTOR_BYTES == 32
#include <immintrin.h>

enum { PER_HALF = BW_LANES / 2 };

#define BW_LOW_OF_HALF(l) ((l) / PER_HALF * PER_HALF + (l) % PER_HALF / 2 + (l) % 2 * BW_LANES)
#define BW_HIGH_OF_HALF(l) (BW_LOW_OF_HALF(l) + PER_HALF / 2)

BW_INLINE bool goes_by_halves(int width) {
    return width >= PER_HALF;
}

BW_INLINE void transpose_halves(bw_vector *v) {
    BW_UNROLLED
    for (int round = 0; round < PER_HALF / 2; round++) {
        bw_vector next[PER_HALF];
        BW_UNROLLED
        for (int i = 0, j = PER_HALF / 2; j < PER_HALF; i++, j++) {
            next[2 * i] = BW_SHUFFLE(v[i], v[j], BW_LOW_OF_HALF);
            next[2 * i + 1] = BW_SHUFFLE(v[i], v[j], BW_HIGH_OF_HALF);
        }
        BW_UNROLLED
        for (int i = 0; i < PER_HALF; i++)
            v[i] = next[i];
    }
}

BW_INLINE void load_halves(int width, const bw_real *const *record, bw_vector *v) {
    BW_UNROLLED
    for (int i = 0; i < width; i += PER_HALF) {
        BW_UNROLLED
        for (int l = 0; l < PER_HALF; l++)
            v[i + l] = (bw_vector)_mm256_loadu2_m128((const float *)(record[l + PER_HALF] + i),
                                                     (const float *)(record[l] + i));
        transpose_halves(v + i);
    }
}

BW_INLINE void store_halves(int width, bw_vector *v, bw_real *records) {
    BW_UNROLLED
    for (int i = 0; i < width; i += PER_HALF) {
        transpose_halves(v + i);
        BW_UNROLLED
        for (int l = 0; l < PER_HALF; l++)
            _mm256_storeu2_m128((float *)(records + (l + PER_HALF) * width + i),
                                (float *)(records + l * width + i), (__m256)v[i + l]);
    }
}
#endif

/* From records that lie end to end. */
BW_INLINE void load_records(int width, const bw_vector *records, bw_vector *v) {
#if BW_VECTOR_BYTES == 32
    if (goes_by_halves(width)) {
        const bw_real *record[BW_LANES];
        BW_UNROLLED
        for (int l = 0; l < BW_LANES; l++)
            record[l] = (const bw_real *)records + l * width;
        load_halves(width, record, v);
        return;
    }
#endif
    BW_UNROLLED
    for (int i = 0; i < width; i++)
        v[i] = records[i];
    transpose(width, false, v);
}

/* Destroys v. */
BW_INLINE void store_records(int width, bw_vector *v, bw_vector *records) {
#if BW_VECTOR_BYTES == 32
    if (goes_by_halves(width)) {
        store_halves(width, v, (bw_real *)records);
        return;
    }
#endif
    transpose(width, true, v);
    BW_UNROLLED
    for (int i = 0; i < width; i++)
        records[i] = v[i];
}

#endif
