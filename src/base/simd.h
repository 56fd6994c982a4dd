/* The vector type of one precision, as wide as the compiler's target allows. A file defines
 * BW_REAL_BYTES as 4 or 8 before it includes this. */
#ifndef BW_BASE_SIMD_H
#define BW_BASE_SIMD_H

#include <stdint.h>

#if defined(__AVX512F__)
#define BW_VECTOR_BYTES 64
#elif defined(__AVX__)
#define BW_VECTOR_BYTES 32
#else
#define BW_VECTOR_BYTES 16
#endif

#if BW_REAL_BYTES == 4
typedef float bw_real;
typedef int32_t bw_lane_number;
#else
typedef double bw_real;
typedef int64_t bw_lane_number;
#endif

#define BW_LANES (BW_VECTOR_BYTES / BW_REAL_BYTES)
typedef bw_real bw_vector __attribute__((vector_size(BW_VECTOR_BYTES)));

#define BW_INLINE static inline __attribute__((always_inline))
#define BW_UNROLLED _Pragma("GCC unroll 32")

/* Cases of a switch that pass their number on as a constant. */
#define BW_CASE(n, call)                                                                           \
    case n:                                                                                        \
        call(n);                                                                                   \
        break;
#define BW_CASES_4(n, call)                                                                        \
    BW_CASE(n, call) BW_CASE((n) + 1, call) BW_CASE((n) + 2, call) BW_CASE((n) + 3, call)

/* f(0), f(1), ... for every lane */
#define BW_LANES_2(f, at) f(at), f((at) + 1)
#define BW_LANES_4(f, at) BW_LANES_2(f, at), BW_LANES_2(f, (at) + 2)
#define BW_LANES_8(f, at) BW_LANES_4(f, at), BW_LANES_4(f, (at) + 4)
#if BW_LANES == 2
#define BW_EACH_LANE(f) BW_LANES_2(f, 0)
#elif BW_LANES == 4
#define BW_EACH_LANE(f) BW_LANES_4(f, 0)
#elif BW_LANES == 8
#define BW_EACH_LANE(f) BW_LANES_8(f, 0)
#else
#define BW_EACH_LANE(f) BW_LANES_8(f, 0), BW_LANES_8(f, 8)
#endif

/* Lane l of the result is lane from(l) of a followed by b. */
#ifdef __clang__
#define BW_SHUFFLE(a, b, from) __builtin_shufflevector(a, b, BW_EACH_LANE(from))
#else
typedef bw_lane_number bw_lane_numbers __attribute__((vector_size(BW_VECTOR_BYTES)));
#define BW_SHUFFLE(a, b, from) __builtin_shuffle(a, b, (bw_lane_numbers){BW_EACH_LANE(from)})
#endif

#endif
