#include "band_fill.h"

#include "fixed.h"
#include "tuning.h"

enum {
    MEMORY = 64,           /* observations */
    NARROWEST = 12,        /* 3 kHz */
    WIDE = 26,             /* 6.5 kHz: above this the paper folds nothing */
    ROUNDING_Q8 = 9 * 256, /* a strip's power from the rounding of 16-bit samples */
    EDGE_GAIN_Q15 = 16384  /* of the shaping filter where the image begins */
};

void vc_bandwidth_start(vc_bandwidth *bandwidth) { *bandwidth = (vc_bandwidth){.strips = VC_STRIPS}; }

/* Algorithm 1: speech stands above silence. Alone, that takes a band that is masked by noise for a missing one,
 * so it decides only where the strip's own level does not. */
static int is_live(const vc_bandwidth *bandwidth, int strip, int32_t middle_q8) {
    int32_t sound = vc_log2_q8(bandwidth->sound[strip]);
    if (sound < middle_q8 - VC_SURELY_DEAD_Q8) return 0;
    return sound > middle_q8 - VC_SURELY_LIVE_Q8 ||
           sound > vc_max(bandwidth->quietest_q8[strip], ROUNDING_Q8) + VC_OVER_SILENCE_Q8;
}

void vc_bandwidth_observe(vc_bandwidth *bandwidth, const vc_complex spectra[VC_FFT_SIZE], int scale) {
    uint64_t middle = 0;
    bandwidth->frames = vc_min(bandwidth->frames + 1, MEMORY);
    int shift = vc_bit_length((uint64_t)bandwidth->frames) - 1;
    for (int strip = 0; strip < VC_STRIPS; strip++) {
        uint64_t power = 0; /* of both signals: a bin and its image hold twice their sum */
        for (int k = strip * VC_STRIP_BINS + 1; k <= (strip + 1) * VC_STRIP_BINS; k++)
            power += (vc_power(spectra[k]) + vc_power(spectra[VC_FFT_SIZE - k])) / 2;
        power = scale < 0 ? power << -2 * scale : power >> 2 * scale;
        bandwidth->sound[strip] += (power >> shift) - (bandwidth->sound[strip] >> shift);
        int32_t level = vc_log2_q8(power);
        if (bandwidth->frames == 1 || level < bandwidth->quietest_q8[strip])
            bandwidth->quietest_q8[strip] = (int16_t)level;
        if (strip >= NARROWEST - 4 && strip < NARROWEST) middle += bandwidth->sound[strip] / 4;
    }
    int strips = VC_STRIPS;
    while (strips > NARROWEST && !is_live(bandwidth, strips - 1, vc_log2_q8(middle))) strips--;
    bandwidth->strips = strips < WIDE ? strips : VC_STRIPS;
}

static void add_image(vc_complex *bin, vc_complex image, int64_t gain_q15) {
    bin->re += (int32_t)((image.re * gain_q15) >> 15);
    bin->im += (int32_t)((image.im * gain_q15) >> 15);
}

/* The paper resamples and inserts zeros, which mirrors the spectrum about the band's edge. This does it directly. */
void vc_fold(vc_complex spectra[VC_FFT_SIZE], const vc_bandwidth *bandwidth, int32_t fade_q15) {
    if (bandwidth->strips == VC_STRIPS) return;
    int edge =
        (bandwidth->strips - 1) * VC_STRIP_BINS; /* the last strip is the filter's slope, and would leave a gap */
    int32_t gain_q15 = EDGE_GAIN_Q15;
    for (int k = edge + 1; k < vc_min(2 * edge, VC_FFT_SIZE / 2); k++) {
        add_image(&spectra[k], spectra[2 * edge - k], gain_q15);
        add_image(&spectra[VC_FFT_SIZE - k], spectra[VC_FFT_SIZE - (2 * edge - k)], gain_q15);
        gain_q15 = (gain_q15 * fade_q15) >> 15;
    }
}
