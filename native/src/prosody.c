#include "prosody.h"

#include "fixed.h"

enum { BINS_IN_KHZ = 32, ENTROPY_BINS = 2 * BINS_IN_KHZ, MEMORY_LOG2 = 7 };

/* Passes right through the band from -margin to margin. */
static int32_t crossings(const vc_samples *samples, uint32_t position, int32_t margin) {
    int32_t count = 0, side = 0;
    for (uint32_t i = 0; i < VC_FRAME; i++) {
        int32_t sample = vc_sample(samples, position + i), now = (sample > margin) - (sample < -margin);
        count += now * side < 0;
        side = now ? now : side;
    }
    return count;
}

/* Within 4%. */
static int32_t magnitude(vc_complex x) {
    int32_t re = vc_abs(x.re), im = vc_abs(x.im);
    return (vc_max(re, im) * 123 + vc_min(re, im) * 51) >> 7;
}

/* The mean of the frame's two spectra. */
static int32_t bin_magnitude(const vc_complex *spectra, int k) {
    vc_complex earlier, later;
    vc_fft_unpack(spectra, k, &earlier, &later);
    return (magnitude(earlier) + magnitude(later)) / 2;
}

vc_prosody vc_prosody_of(const vc_samples *samples, uint32_t position, const vc_complex spectra[VC_FFT_SIZE], int scale,
                         int32_t *peak) {
    *peak -= *peak >> MEMORY_LOG2;
    for (uint32_t i = 0; i < VC_FRAME; i++) *peak = vc_max(*peak, vc_abs(vc_sample(samples, position + i)));
    vc_prosody prosody = {crossings(samples, position, *peak / 50) * 256 / VC_FRAME, 0, {0, 0}};

    uint64_t q = 1 + (((uint64_t)*peak << (scale + 8)) >> 10); /* a quarter of the peak, for the thesis's 5000 */
    uint64_t total = 1, moment = 0, sums[2] = {0, 0}, weighted_logs[2] = {0, 0};
    for (int k = 1; k < VC_BINS; k++) {
        uint64_t b = (uint64_t)bin_magnitude(spectra, k);
        total += b;
        moment += b * (uint64_t)k;
        int band = (k - 1) / ENTROPY_BINS;
        if (band > 1) continue;
        sums[band] += b + q; /* 4-10 */
        weighted_logs[band] += (b + q) * (uint64_t)vc_log2_q8(b + q);
    }
    prosody.centroid_q8 = (int32_t)(moment * (256 / BINS_IN_KHZ) / total);
    for (int band = 0; band < 2; band++)
        prosody.entropy_q8[band] = vc_log2_q8(sums[band]) - (int32_t)(weighted_logs[band] / sums[band]);
    return prosody;
}
