/* Fixed-point arithmetic. A name's Qn suffix means that it counts in units of 2^-n.
 * The core assumes two's complement and an arithmetic right shift; vc_init checks both. */
#ifndef VC_FIXED_H
#define VC_FIXED_H

#include <stdint.h>

static inline int32_t vc_min(int32_t a, int32_t b) { return a < b ? a : b; }
static inline int32_t vc_max(int32_t a, int32_t b) { return a > b ? a : b; }
static inline int32_t vc_abs(int32_t x) { return x < 0 ? -x : x; }
static inline int32_t vc_clamp(int32_t x, int32_t low, int32_t high) { return vc_min(vc_max(x, low), high); }

/* Symmetric, so that the result can always be negated. */
static inline int16_t vc_saturate16(int64_t x) { return (int16_t)(x > 32767 ? 32767 : x < -32767 ? -32767 : x); }

/* x / 2^shift to the nearest integer, for shift >= 1. */
static inline int64_t vc_round_shift(int64_t x, int shift) { return (x + ((int64_t)1 << (shift - 1))) >> shift; }

/* Bits needed to write x; 0 for 0. */
int vc_bit_length(uint64_t x);

/* Within 1/256 of log2(x); 0 for 0. */
int32_t vc_log2_q8(uint64_t x);

/* Rounded down. */
uint32_t vc_sqrt(uint64_t x);

/* 1 / (1 + e^-x), at most 32767. */
int32_t vc_logistic_q15(int32_t x_q8);

#endif
