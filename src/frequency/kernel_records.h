/* Moves the records of a batch between memory and vectors, each of which has one number of one face
 * from every lane. Up to three vectors past the last may be touched. */
#ifndef BW_FREQUENCY_KERNEL_RECORDS_H
#define BW_FREQUENCY_KERNEL_RECORDS_H

#include "base/simd_complex.h"
#include "frequency/kernel.h"

#include <string.h>

#ifdef __AVX__
#include <immintrin.h>
#endif

typedef struct __attribute__((may_alias)) {
    bw_real real, imaginary;
} number;

BW_INLINE size_t destination(bw_index record, bw_index sink) {
    return (size_t)(record ? record : sink);
}

/* Goes on by as many bytes, rounded up to cache lines. */
BW_INLINE void fetch_ahead(bw_lookahead *ahead, size_t bytes) {
    enum { LINE = 64 };
    const size_t first = ahead->next, lines = (bytes + LINE - 1) / LINE;
    if (first >= ahead->end)
        return;
    ahead->next += lines * LINE;
    for (int k = 0; k < ahead->count; k++) {
        BW_UNROLLED
        for (size_t line = 0; line < lines; line++)
            __builtin_prefetch((const char *)ahead->vectors[k] + first + line * LINE, 0, 2);
    }
}

/* The records of one face of a batch, each padded to four numbers. */
typedef union {
    number record[BW_PAIRS][4];
    bw_vector vector[4];
} tray;

#if BW_VECTOR_BYTES == 32

/* Shuffles across the halves of these vectors are slow, so each half is loaded on its own. */
BW_INLINE __m128d load_half(const number *from, size_t bytes) {
    return bytes >= 16 ? _mm_loadu_pd((const double *)from)
                       : _mm_castsi128_pd(_mm_loadl_epi64((const __m128i *)from));
}

BW_INLINE void store_half(__m128d half, size_t bytes, number *to) {
    if (bytes >= 16)
        _mm_storeu_pd((double *)to, half);
    else
        _mm_storel_epi64((__m128i *)to, _mm_castpd_si128(half));
}

enum { PER_HALF = BW_PAIRS / 2 };

BW_INLINE void gather_face(size_t width, const bw_index *records, const number *values,
                           bw_vector *numbers) {
    BW_UNROLLED
    for (size_t k = 0; k < width; k += PER_HALF) {
        const size_t left = (width - k) * sizeof *values;
        __m256d both[2];
        BW_UNROLLED
        for (int l = 0; l < PER_HALF; l++)
            both[l] = _mm256_set_m128d(
                load_half(values + (size_t)records[l + PER_HALF] * width + k, left),
                load_half(values + (size_t)records[l] * width + k, left));
        numbers[k] = (bw_vector)(PER_HALF == 1 ? both[0] : _mm256_unpacklo_pd(both[0], both[1]));
        if (PER_HALF == 2)
            numbers[k + 1] = (bw_vector)_mm256_unpackhi_pd(both[0], both[1]);
    }
}

BW_INLINE void spread_face(size_t width, const bw_index *records, bw_index sink, number *values,
                           const bw_vector *numbers) {
    BW_UNROLLED
    for (int l = 0; l < PER_HALF; l++) {
        number *low = values + destination(records[l], sink) * width,
               *high = values + destination(records[l + PER_HALF], sink) * width;
        BW_UNROLLED
        for (size_t k = 0; k < width; k += PER_HALF) {
            const size_t left = (width - k) * sizeof *values;
            __m256d both = (__m256d)numbers[k];
            if (PER_HALF == 2)
                both = l ? _mm256_unpackhi_pd(both, (__m256d)numbers[k + 1])
                         : _mm256_unpacklo_pd(both, (__m256d)numbers[k + 1]);
            store_half(_mm256_castpd256_pd128(both), left, low + k);
            store_half(_mm256_extractf128_pd(both, 1), left, high + k);
        }
    }
}

BW_INLINE void gather(size_t faces, size_t width, const bw_index *records, const number *values,
                      tray *trays, bw_vector *numbers) {
    (void)trays;
    BW_UNROLLED
    for (size_t f = 0; f < faces; f++)
        gather_face(width, records + f * BW_PAIRS, values, &numbers[f * width]);
}

BW_INLINE void spread(size_t faces, size_t width, const bw_index *records, bw_index sink,
                      number *values, const bw_vector *numbers) {
    BW_UNROLLED
    for (size_t f = 0; f < faces; f++)
        spread_face(width, records + f * BW_PAIRS, sink, values, &numbers[f * width]);
}

#else

/* Where a vector is exactly two full records, they go straight into its halves. */
#if defined(__AVX512F__) && BW_REAL_BYTES == 4
#define BY_HALVES(width) ((width) == 4)
BW_INLINE bw_vector load_halves(const number *low, const number *high) {
    return (bw_vector)_mm512_insertf64x4(
        _mm512_castpd256_pd512(_mm256_load_pd((const double *)low)),
        _mm256_load_pd((const double *)high), 1);
}
BW_INLINE void store_halves(bw_vector both, number *low, number *high) {
    _mm256_store_pd((double *)low, _mm512_castpd512_pd256((__m512d)both));
    _mm256_store_pd((double *)high, _mm512_extractf64x4_pd((__m512d)both, 1));
}
#endif

BW_INLINE void fill_tray(size_t width, const bw_index *records, const number *values, tray *t) {
    BW_UNROLLED
    for (int l = 0; l < BW_PAIRS; l++) {
#ifdef BY_HALVES
        if (BY_HALVES(width)) {
            t->vector[l / 2] = load_halves(values + (size_t)records[l] * width,
                                           values + (size_t)records[l + 1] * width);
            l++;
            continue;
        }
#endif
        memcpy(t->record[l], values + (size_t)records[l] * width, width * sizeof *values);
    }
}

BW_INLINE void empty_tray(size_t width, const bw_index *records, bw_index sink, number *values,
                          const tray *t) {
    BW_UNROLLED
    for (int l = 0; l < BW_PAIRS; l++) {
#ifdef BY_HALVES
        if (BY_HALVES(width)) {
            store_halves(t->vector[l / 2], values + destination(records[l], sink) * width,
                         values + destination(records[l + 1], sink) * width);
            l++;
            continue;
        }
#endif
        memcpy(values + destination(records[l], sink) * width, t->record[l],
               width * sizeof *values);
    }
}

BW_INLINE void gather(size_t faces, size_t width, const bw_index *records, const number *values,
                      tray *trays, bw_vector *numbers) {
    BW_UNROLLED
    for (size_t f = 0; f < faces; f++)
        fill_tray(width, records + f * BW_PAIRS, values, &trays[f]);
    BW_UNROLLED
    for (size_t f = 0; f < faces; f++)
        bw_unzip(trays[f].vector, &numbers[f * width]);
}

BW_INLINE void spread(size_t faces, size_t width, const bw_index *records, bw_index sink,
                      number *values, const bw_vector *numbers) {
    tray trays[BW_MAX_FACES];
    BW_UNROLLED
    for (size_t f = 0; f < faces; f++)
        bw_zip(&numbers[f * width], trays[f].vector);
    BW_UNROLLED
    for (size_t f = 0; f < faces; f++)
        empty_tray(width, records + f * BW_PAIRS, sink, values, &trays[f]);
}

#endif
#endif
