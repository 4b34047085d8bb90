/* The arithmetic helpers and the FFT against floating point. */
#include <math.h>

#include "check.h"
#include "fft.h"
#include "fixed.h"

static void test_log_and_root(void) {
    uint32_t seed = 2;
    for (int trial = 0; trial < 20000; trial++) {
        uint64_t x = (uint64_t)next_random(&seed) << 40;
        x = (x | next_random(&seed)) >> trial % 64 | 1;
        uint64_t root = vc_sqrt(x);
        CHECK(fabs(vc_log2_q8(x) - 256 * log2((double)x)) < 1);
        CHECK(root * root <= x && x - root * root <= 2 * root);
        CHECK(x >> (vc_bit_length(x) - 1) == 1);
    }
    CHECK(vc_sqrt(0) == 0 && vc_sqrt(UINT64_MAX) == UINT32_MAX && vc_bit_length(0) == 0 && vc_log2_q8(1) == 0);
}

static void test_logistic(void) {
    for (int32_t x = -5000; x <= 5000; x++) {
        CHECK(fabs(vc_logistic_q15(x) / 32768.0 - 1 / (1 + exp(-x / 256.0))) < 0.001);
        CHECK(vc_logistic_q15(x) >= vc_logistic_q15(x - 1));
    }
    CHECK(vc_logistic_q15(INT32_MAX) < 32768 && vc_logistic_q15(INT32_MIN) >= 0);
}

/* The ends of the ranges that fixed.h gives. */
static void test_ranges(void) {
    CHECK(vc_small_log2_q8(UINT32_MAX) == 8192 && vc_log2_q8(UINT64_MAX) == 16384 && vc_log2_q8(0) == 0);
    CHECK(vc_logistic_q15(INT32_MIN) >= 1 && vc_logistic_q15(0) == 16384);
    CHECK(vc_saturate16(INT64_MIN) == -32767 && vc_saturate16(-32768) == -32767 && vc_saturate16(32768) == 32767);
    CHECK(vc_round_shift(-3, 1) == -1 && vc_round_shift(3, 1) == 2 && vc_round_shift(-5, 2) == -1);
    CHECK(vc_high_product(INT32_MIN, INT32_MIN) == 1 << 30 && vc_high_product(-1, 1) == -1);
    CHECK(VC_SATURATED(-129, 8) == -128 && VC_SATURATED(128, 8) == 127 && VC_SATURATED(-5, 8) == -5);
    CHECK(VC_RECTIFIED(-1, 8) == 0 && VC_RECTIFIED(256, 8) == 255 && VC_RECTIFIED(200, 8) == 200);
}

static void test_fft(void) {
    vc_complex input[VC_FFT_SIZE], output[VC_FFT_SIZE];
    uint32_t seed = 3;
    for (int i = 0; i < VC_FFT_SIZE; i++) {
        input[i].re = (int32_t)(next_random(&seed) >> 3) - (1 << 20);
        input[i].im = (int32_t)(next_random(&seed) >> 3) - (1 << 20);
        output[i] = input[i];
    }
    vc_fft_plain(output);
    for (int k = 0; k < VC_BINS; k += 3) {
        double a_re = 0, a_im = 0, b_re = 0, b_im = 0;
        for (int i = 0; i < VC_FFT_SIZE; i++) {
            double angle = -2 * acos(-1) * i * k / VC_FFT_SIZE, c = cos(angle), s = sin(angle);
            a_re += input[i].re * c, a_im += input[i].re * s;
            b_re += input[i].im * c, b_im += input[i].im * s;
        }
        vc_complex a, b;
        vc_fft_unpack(output, k, &a, &b);
        /* Bins are near 2^24, so this is 100 dB down. */
        CHECK(hypot(a.re - a_re, a.im - a_im) < 160 && hypot(b.re - b_re, b.im - b_im) < 160);
    }
}

int main(void) {
    test_log_and_root();
    test_logistic();
    test_ranges();
    test_fft();
    return 0;
}
