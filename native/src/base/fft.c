#include "fft.h"

#include "fixed.h"
#include "kernels.h"
#include "tables.h"

#define HALF_ROOT_Q32 -1257966796 /* the root of 1/2, less 1 */

static void reverse_order(vc_complex *x) {
    for (const uint16_t *pair = vc_swap_table; pair < vc_swap_table + sizeof vc_swap_table / sizeof *pair; pair += 2) {
        vc_complex *a = x + pair[0], *b = x + pair[1];
        int32_t re = a->re, im = a->im;
        a->re = b->re, a->im = b->im;
        b->re = re, b->im = im;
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

static inline void two_points(vc_complex *x, int32_t re, int32_t im) {
    x[4] = (vc_complex){x->re - re, x->im - im};
    x[0] = (vc_complex){x->re + re, x->im + im};
}

static inline int32_t over_root_2(int32_t x) { return x + vc_high_product(x, HALF_ROOT_Q32); }

/* The first three radix-2 stages, whose factors are the eighth roots of 1. */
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

void vc_fft(vc_complex x[VC_FFT_SIZE]) {
    reverse_order(x);
    eight_point_stage(x);
    vc_fastest_kernels()->butterflies(x);
}
