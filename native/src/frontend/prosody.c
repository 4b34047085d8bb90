#include "prosody.h"

#include "fixed.h"

enum { BINS_IN_KHZ = 32, BAND_BINS = 2 * BINS_IN_KHZ, MEMORY_LOG2 = 7 };

/* Passes right through the band from -margin to margin. */
static int32_t crossings(const vc_samples *samples, uint32_t position, int32_t margin) {
    int32_t count = -1, side = 0;
    for (int done = 0, run; (run = VC_FRAME - done) != 0; done += run) {
        const int16_t *x = vc_run(samples, position + (uint32_t)done, &run);
        VC_UNROLLED
        for (const int16_t *end = x + run; x < end; x++) {
            int32_t before = side; /* there is no branch, since no CPU could predict it */
            side = *x > margin ? 1 : side;
            side = *x < -margin ? -1 : side;
            count += side != before;
        }
    }
    return vc_max(count, 0);
}

static int32_t largest(const vc_samples *samples, uint32_t position, int32_t peak) {
    for (int done = 0, run; (run = VC_FRAME - done) != 0; done += run) {
        const int16_t *x = vc_run(samples, position + (uint32_t)done, &run);
        VC_UNROLLED
        for (int i = 0; i < run; i++) peak = vc_max(peak, vc_abs(x[i]));
    }
    return peak;
}

/* Within 4%. */
static inline int32_t magnitude(int32_t re, int32_t im) {
    re = vc_abs(re), im = vc_abs(im);
    return (re + im) * 51 + vc_max(re, im) * (123 - 51);
}

/* The mean of the frame's two spectra, for BAND_BINS bins from `first`, which is above 0. */
static void magnitudes(const vc_complex *spectra, int first, uint32_t *restrict means) {
    const vc_complex *p = spectra + first, *q = spectra + VC_FFT_SIZE - first;
    for (int i = 0; i < BAND_BINS; i++) /* as vc_fft_unpack */
        means[i] = ((uint32_t)magnitude((p[i].re + q[-i].re) >> 1, (p[i].im - q[-i].im) >> 1) +
                    (uint32_t)magnitude((p[i].im + q[-i].im) >> 1, (q[-i].re - p[i].re) >> 1)) >>
                   8;
}

static int32_t entropy_q8(const uint32_t *bins, uint32_t q) {
    uint32_t sum = 0;
    uint64_t weighted_logs = 0;
    for (int i = 0; i < BAND_BINS; i++) {
        sum += bins[i] + q; /* 4-10 */
        weighted_logs += (uint64_t)(bins[i] + q) * (uint32_t)vc_small_log2_q8(bins[i] + q);
    }
    return vc_small_log2_q8(sum) - (int32_t)(weighted_logs / sum);
}

VC_ALSO_FOR_AVX2(vc_prosody, vc_prosody_of,
                 (const vc_kernels *kernels, const vc_samples *samples, uint32_t position,
                  const vc_complex spectra[VC_FFT_SIZE], int scale, int32_t *peak),
                 (kernels, samples, position, spectra, scale, peak)) {
    *peak = largest(samples, position, *peak - (*peak >> MEMORY_LOG2));
    vc_prosody prosody = {crossings(samples, position, *peak / 50) * 256 / VC_FRAME, 0, {0, 0}};
    uint32_t q = 1 + (((uint32_t)*peak << (scale + 8)) >> 10); /* a quarter of the peak, for the thesis's 5000 */
    uint32_t total = 1, bins[BAND_BINS];
    uint64_t moment = 0;
    for (int band = 0; band < VC_BINS / BAND_BINS; band++) {
        magnitudes(spectra, 1 + band * BAND_BINS, bins);
        VC_UNROLLED
        for (int i = 0; i < BAND_BINS; i++) {
            total += bins[i];
            moment += (uint64_t)bins[i] * (uint32_t)(1 + band * BAND_BINS + i);
        }
        if (band < 2) prosody.entropy_q8[band] = entropy_q8(bins, q);
    }
    prosody.centroid_q8 = (int32_t)(moment * (256 / BINS_IN_KHZ) / total);
    return prosody;
}
