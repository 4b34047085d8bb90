/* Fixed-point arithmetic. A name's Qn suffix means that it counts in units of 2^-n: in Q8, 384 stands for 1.5.
 * The core assumes two's complement, and that >> rounds a negative number down; vc_init checks both. */
#ifndef VC_FIXED_H
#define VC_FIXED_H

#include <stdint.h>

#include "tables.h"
#include "targets.h"

static inline int32_t vc_min(int32_t a, int32_t b) { return a < b ? a : b; }
static inline int32_t vc_max(int32_t a, int32_t b) { return a > b ? a : b; }

/* |x|, for any x but INT32_MIN. */
static inline int32_t vc_abs(int32_t x) { return x < 0 ? -x : x; }

/* The number from `low` to `high` that is nearest to x. */
static inline int32_t vc_clamp(int32_t x, int32_t low, int32_t high) { return vc_min(vc_max(x, low), high); }

/* VC_SATURATED clamps x to a signed number of so many bits: from -2^(bits - 1) to 2^(bits - 1) - 1.
 * VC_RECTIFIED clamps it to an unsigned one: from 0 to 2^bits - 1.
 * `bits` is a constant from 1 to 30. They are macros because ARM has one instruction for each. */
#if defined(__ARM_FEATURE_SAT) && defined(__GNUC__) && !defined(__ARM_NEON) && !defined(VC_PLAIN_KERNELS)
#define VC_SATURATED(x, bits) ((int32_t)__builtin_arm_ssat(x, bits))
#define VC_RECTIFIED(x, bits) ((int32_t)__builtin_arm_usat(x, bits))
#else
#define VC_SATURATED(x, bits) vc_clamp(x, -(1 << ((bits) - 1)), (1 << ((bits) - 1)) - 1)
#define VC_RECTIFIED(x, bits) vc_clamp(x, 0, (1 << (bits)) - 1)
#endif

/* Any x, clamped to -32767..32767. It leaves out -32768, so that the result can be negated. */
static inline int16_t vc_saturate16(int64_t x) {
    if (x > INT16_MAX) return INT16_MAX;
    if (x < -INT16_MAX) return -INT16_MAX;
    return (int16_t)x;
}

/* floor(x / 2^shift + 1/2): the nearest integer, with halves going up. For |x| < 2^62 and a shift from 1 to 62. */
static inline int64_t vc_round_shift(int64_t x, int shift) {
    int64_t half = (int64_t)1 << (shift - 1);
    return (x + half) >> shift;
}

/* floor(a * b / 2^32), for any a and b. So Qm times Qn gives Q(m + n - 32), from -2^30 to 2^30. */
static inline int32_t vc_high_product(int32_t a, int32_t b) { return (int32_t)(((int64_t)a * b) >> 32); }

/* floor(log2(x)) + 1, the bits that it takes to write x: from 1 to 64, or 0 for 0. */
static inline int vc_bit_length(uint64_t x) {
#if defined(__GNUC__) && !defined(VC_PLAIN_KERNELS)
    return x ? 64 - __builtin_clzll(x) : 0;
#else
    int bits = 0;
    for (int step = 32; step > 0; step /= 2) { /* a binary search for the highest 1 */
        if (x >> step) {
            x >>= step;
            bits += step;
        }
    }
    return bits + (int)x; /* by now x is 0 or 1 */
#endif
}

/* The table's value at position / 2^fraction_bits, on the line between the entries on either side, rounded down.
 * The later of the two must exist, and `fraction_bits` is at most 15. */
static inline int32_t vc_interpolate(const uint16_t *table, uint32_t position, int fraction_bits) {
    const uint16_t *below = table + (position >> fraction_bits);
    int32_t fraction = (int32_t)(position & ((1u << fraction_bits) - 1));
    return below[0] + (((below[1] - below[0]) * fraction) >> fraction_bits);
}

/* 256 log2(x), off by less than 1, for x from 1 to 2^32 - 1. The result is from 0 to 8192.
 * With x = 2^exponent (1 + fraction), it is the exponent plus log2(1 + fraction), which comes from a table. */
static inline int32_t vc_small_log2_q8(uint32_t x) {
    int exponent = vc_bit_length(x) - 1;
    uint32_t mantissa_q31 = x << (31 - exponent), fraction_q13 = (mantissa_q31 >> 18) - (1 << 13);
    int32_t log_q15 = vc_interpolate(vc_log2_table_q15, fraction_q13, 8);
    return exponent * 256 + ((log_q15 + 64) >> 7);
}

/* 256 log2(x), off by less than 1, for any x. The result is from 0 to 16384, and is 0 for 0. */
int32_t vc_log2_q8(uint64_t x);

/* floor(sqrt(x)), for any x. So Q(2n) gives Qn. */
uint32_t vc_sqrt(uint64_t x);

/* 1 / (1 + e^-x), off by less than 0.001, for any x. The result is from 1 to 32767, and never falls as x rises. */
int32_t vc_logistic_q15(int32_t x_q8);

#endif
