/* A 512-point FFT that carries two real signals at once, as its real and imaginary parts. */
#ifndef VC_FFT_H
#define VC_FFT_H

#include <stdint.h>

enum { VC_FFT_SIZE = 512, VC_BINS = VC_FFT_SIZE / 2 + 1 };

typedef struct {
    int32_t re, im;
} vc_complex;

/* X[k] = the sum of x[n] exp(-2 pi i n k / 512), in place. It is not scaled, so the magnitudes of the input must sum to
 * less than 2^31. Call it through vc_kernels, which may have a faster form. */
typedef void vc_transform(vc_complex x[VC_FFT_SIZE]);
vc_transform vc_fft_plain;

/* The place of bin -k, for k from 0 to 511. */
static inline int vc_mirror_bin(int k) { return (VC_FFT_SIZE - k) & (VC_FFT_SIZE - 1); }

/* Bin k of the spectra of the real part, a, and of the imaginary part, b. Parts must be below 2^30.
 * a = (X[k] + conj X[-k]) / 2 and b = (X[k] - conj X[-k]) / 2i, both rounded down. */
static inline void vc_fft_unpack(const vc_complex x[VC_FFT_SIZE], int k, vc_complex *a, vc_complex *b) {
    vc_complex bin = x[k], mirror = x[vc_mirror_bin(k)];
    a->re = (bin.re + mirror.re) >> 1;
    a->im = (bin.im - mirror.im) >> 1;
    b->re = (bin.im + mirror.im) >> 1;
    b->im = (mirror.re - bin.re) >> 1;
}

/* |x|^2, exactly, unless both parts are INT32_MIN. */
static inline uint64_t vc_power(vc_complex x) { return (uint64_t)((int64_t)x.re * x.re + (int64_t)x.im * x.im); }

#endif
