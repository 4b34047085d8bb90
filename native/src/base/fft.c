/* Decimation in time: the samples are put in bit-reversed order, and 64 transforms of 8 points are then joined four at
 * a time into transforms of 32, 128 and 512. */
#include "fft.h"

#include "fixed.h"

static void reverse_order(vc_complex *x) {
    const uint16_t *end = vc_swap_table + sizeof vc_swap_table / sizeof *vc_swap_table;
    VC_UNROLLED
    for (const uint16_t *pair = vc_swap_table; pair < end; pair += 2) {
        vc_complex *a = x + pair[0], *b = x + pair[1];
        vc_complex was_a = {a->re, a->im}, was_b = {b->re, b->im};
        *a = was_b;
        *b = was_a;
    }
}

static inline void four_points(vc_complex *x) {
    vc_complex a = {x[0].re + x[1].re, x[0].im + x[1].im}, b = {x[0].re - x[1].re, x[0].im - x[1].im};
    vc_complex c = {x[2].re + x[3].re, x[2].im + x[3].im}, d = {x[2].re - x[3].re, x[2].im - x[3].im};
    x[0] = (vc_complex){a.re + c.re, a.im + c.im};
    x[1] = (vc_complex){b.re + d.im, b.im - d.re};
    x[2] = (vc_complex){a.re - c.re, a.im - c.im};
    x[3] = (vc_complex){b.re - d.im, b.im + d.re};
}

/* A butterfly of x[0] and x[4], where (re, im) is x[4] times its twiddle factor. */
static inline void two_points(vc_complex *x, int32_t re, int32_t im) {
    x[4] = (vc_complex){x->re - re, x->im - im};
    x[0] = (vc_complex){x->re + re, x->im + im};
}

/* floor(x / sqrt(2)), give or take 1. */
static inline int32_t over_root_2(int32_t x) { return x + vc_high_product(x, VC_ROOT_OF_HALF_LESS_1_Q32); }

/* The first three radix-2 stages, whose twiddle factors are 1, (1 - i) / sqrt(2), -i and (-1 - i) / sqrt(2). */
static void eight_point_stage(vc_complex *x) {
    for (const vc_complex *end = x + VC_FFT_SIZE; x < end; x += 8) {
        four_points(x);
        four_points(x + 4);
        two_points(x, x[4].re, x[4].im);
        two_points(x + 1, over_root_2(x[5].re + x[5].im), over_root_2(x[5].im - x[5].re));
        two_points(x + 2, x[6].im, -x[6].re);
        two_points(x + 3, over_root_2(x[7].im - x[7].re), -over_root_2(x[7].re + x[7].im));
    }
}

/* x * factor / 2, with each part rounded down. The half comes of keeping the high word of a product with Q31. */
VC_INLINE vc_complex half_rotated(vc_complex x, const int32_t factor_q31[2]) {
    return (vc_complex){(int32_t)(((int64_t)x.re * factor_q31[0] + (int64_t)x.im * -factor_q31[1]) >> 32),
                        (int32_t)(((int64_t)x.re * factor_q31[1] + (int64_t)x.im * factor_q31[0]) >> 32)};
}

/* Two radix-2 stages in one. In bit-reversed order, the second quarter holds the samples that are 2 modulo 4, so it
 * takes the factor w^2k, and the third takes w^k. */
VC_INLINE void four_point_stage(vc_complex *x, int quarter) {
    const int32_t *factors_q31 = VC_FACTORS_OF(quarter);
    for (const vc_complex *end = x + VC_FFT_SIZE; x < end; x += 3 * quarter) {
        for (const int32_t *factor = factors_q31; factor < factors_q31 + 2 * quarter; factor += 2, x++) {
            vc_complex c = half_rotated(x[2 * quarter], factor), d = half_rotated(x[3 * quarter], factor + 4 * quarter);
            vc_complex sum = {c.re + d.re, c.im + d.im}, difference = {c.re - d.re, c.im - d.im};
            vc_complex b = half_rotated(x[quarter], factor + 2 * quarter);
            vc_complex even = {x->re + 2 * b.re, x->im + 2 * b.im}, odd = {x->re - 2 * b.re, x->im - 2 * b.im};
            x[0] = (vc_complex){even.re + 2 * sum.re, even.im + 2 * sum.im};
            x[2 * quarter] = (vc_complex){even.re - 2 * sum.re, even.im - 2 * sum.im};
            x[quarter] = (vc_complex){odd.re + 2 * difference.im, odd.im - 2 * difference.re};
            x[3 * quarter] = (vc_complex){odd.re - 2 * difference.im, odd.im + 2 * difference.re};
        }
    }
}

void vc_fft_plain(vc_complex x[VC_FFT_SIZE]) {
    reverse_order(x);
    eight_point_stage(x);
    four_point_stage(x, 8);
    four_point_stage(x, 32);
    four_point_stage(x, 128);
}
