#include "fft.h"

#include "tables.h"

static void reverse_order(vc_complex *x) {
    for (int i = 0; i < VC_FFT_SIZE; i++) {
        int j = vc_reversed_table[i & 255] * 2 + (i >> 8);
        if (i < j) {
            vc_complex kept = x[i];
            x[i] = x[j];
            x[j] = kept;
        }
    }
}

/* The first two radix-2 stages, whose factors are 1 and -i. */
static void four_point_stage(vc_complex *x) {
    for (const vc_complex *end = x + VC_FFT_SIZE; x < end; x += 4) {
        vc_complex a = {x[0].re + x[1].re, x[0].im + x[1].im}, b = {x[0].re - x[1].re, x[0].im - x[1].im};
        vc_complex c = {x[2].re + x[3].re, x[2].im + x[3].im}, d = {x[2].re - x[3].re, x[2].im - x[3].im};
        x[0] = (vc_complex){a.re + c.re, a.im + c.im};
        x[1] = (vc_complex){b.re + d.im, b.im - d.re};
        x[2] = (vc_complex){a.re - c.re, a.im - c.im};
        x[3] = (vc_complex){b.re - d.im, b.im + d.re};
    }
}

void vc_fft(vc_complex x[VC_FFT_SIZE]) {
    reverse_order(x);
    four_point_stage(x);
    for (int half = 4; half < VC_FFT_SIZE; half *= 2) {
        int stride = VC_FFT_SIZE / 2 / half;
        for (int j = 0; j < half; j++) {
            int64_t sin_q30 = vc_sine_table_q30[j * stride], cos_q30 = vc_sine_table_q30[j * stride + 128];
            for (int i = j; i < VC_FFT_SIZE; i += 2 * half) {
                vc_complex a = x[i], b = x[i + half];
                int32_t re = (int32_t)((b.re * cos_q30 + b.im * sin_q30) >> 30);
                int32_t im = (int32_t)((b.im * cos_q30 - b.re * sin_q30) >> 30);
                x[i] = (vc_complex){a.re + re, a.im + im};
                x[i + half] = (vc_complex){a.re - re, a.im - im};
            }
        }
    }
}
