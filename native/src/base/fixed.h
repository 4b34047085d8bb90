/* Fixed-point arithmetic. A name's Qn suffix means that it counts in units of 2^-n.
 * The core assumes two's complement and an arithmetic right shift; vc_init checks both. */
#ifndef VC_FIXED_H
#define VC_FIXED_H

#include <stdint.h>

#include "tables.h"

/* Marks a function whose loops the compiler can vectorize. On x86 Linux it is built a second time, for AVX2. */
#if defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 9 && !defined(__clang__) && !defined(VC_PLAIN_KERNELS)
#define VC_VECTORIZED __attribute__((target_clones("avx2", "default")))
#else
#define VC_VECTORIZED
#endif

/* Marks a short hot loop, where a microcontroller would spend much of its time on counting. */
#if defined(__ARM_FEATURE_DSP) && !defined(__ARM_NEON) && __GNUC__ >= 8 && !defined(VC_PLAIN_KERNELS)
#define VC_UNROLLED _Pragma("GCC unroll 4")
#else
#define VC_UNROLLED
#endif

/* x within the range of a signed, or an unsigned, number of `bits`, which is a constant. */
#if defined(__ARM_FEATURE_SAT) && defined(__GNUC__) && !defined(__ARM_NEON) && !defined(VC_PLAIN_KERNELS)
#define VC_SATURATED(x, bits) ((int32_t)__builtin_arm_ssat(x, bits))
#define VC_RECTIFIED(x, bits) ((int32_t)__builtin_arm_usat(x, bits))
#else
#define VC_SATURATED(x, bits) vc_clamp(x, -(1 << ((bits) - 1)), (1 << ((bits) - 1)) - 1)
#define VC_RECTIFIED(x, bits) vc_clamp(x, 0, (1 << (bits)) - 1)
#endif

static inline int32_t vc_min(int32_t a, int32_t b) { return a < b ? a : b; }
static inline int32_t vc_max(int32_t a, int32_t b) { return a > b ? a : b; }
static inline int32_t vc_abs(int32_t x) { return x < 0 ? -x : x; }
static inline int32_t vc_clamp(int32_t x, int32_t low, int32_t high) { return vc_min(vc_max(x, low), high); }

/* Symmetric, so that the result can always be negated. */
static inline int16_t vc_saturate16(int64_t x) { return (int16_t)(x > 32767 ? 32767 : x < -32767 ? -32767 : x); }

/* x / 2^shift to the nearest integer, for shift >= 1. */
static inline int64_t vc_round_shift(int64_t x, int shift) { return (x + ((int64_t)1 << (shift - 1))) >> shift; }

/* a * b / 2^32, rounded down. */
static inline int32_t vc_high_product(int32_t a, int32_t b) { return (int32_t)(((int64_t)a * b) >> 32); }

/* Bits needed to write x; 0 for 0. */
static inline int vc_bit_length(uint64_t x) {
#if defined(__GNUC__) && !defined(VC_PLAIN_KERNELS)
    return x ? 64 - __builtin_clzll(x) : 0;
#else
    int bits = 0;
    for (int step = 32; step; step >>= 1) {
        int shift = x >> step ? step : 0;
        x >>= shift;
        bits += shift;
    }
    return bits + (int)x;
#endif
}

/* vc_log2_q8 of a small number above 0. */
static inline int32_t vc_small_log2_q8(uint32_t x) {
    int bits = vc_bit_length(x);
    uint32_t fraction_q13 = (x << (32 - bits)) >> 18 & 8191;
    const uint16_t *at = vc_log2_table_q15 + (fraction_q13 >> 8);
    int32_t log_q15 = at[0] + (((at[1] - at[0]) * (int32_t)(fraction_q13 & 255)) >> 8);
    return (bits - 1) * 256 + ((log_q15 + 64) >> 7);
}

/* Within 1/256 of log2(x); 0 for 0. */
int32_t vc_log2_q8(uint64_t x);

/* Rounded down. */
uint32_t vc_sqrt(uint64_t x);

/* 1 / (1 + e^-x), at most 32767. */
int32_t vc_logistic_q15(int32_t x_q8);

#endif
