/* A 512-point FFT that carries two real signals at once, as its real and imaginary parts. */
#ifndef VC_FFT_H
#define VC_FFT_H

#include "fft_types.h"

/* In place and unscaled, so the magnitudes of the input must sum to less than 2^31. */
void vc_fft(vc_complex x[VC_FFT_SIZE]);

/* Bin k of the spectra of the real part (a) and of the imaginary part (b). Parts must be below 2^30. */
static inline void vc_fft_unpack(const vc_complex x[VC_FFT_SIZE], int k, vc_complex *a, vc_complex *b) {
    vc_complex p = x[k], q = x[-k & (VC_FFT_SIZE - 1)];
    a->re = (p.re + q.re) >> 1;
    a->im = (p.im - q.im) >> 1;
    b->re = (p.im + q.im) >> 1;
    b->im = (q.re - p.re) >> 1;
}

static inline uint64_t vc_power(vc_complex x) { return (uint64_t)((int64_t)x.re * x.re + (int64_t)x.im * x.im); }

#endif
