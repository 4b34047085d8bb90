/* Finds where a narrow microphone's band ends, and fills the rest with its mirror image (He and Han 2011). */
#ifndef VC_BAND_FILL_H
#define VC_BAND_FILL_H

#include "fft.h"

enum { VC_STRIP_BINS = 8, VC_STRIPS = VC_FFT_SIZE / 2 / VC_STRIP_BINS }; /* of 250 Hz */

typedef struct {
    uint64_t sound[VC_STRIPS];      /* a running mean of the power, which speech dominates */
    int16_t quietest_q8[VC_STRIPS]; /* log2 of the least power */
    int frames;
    int strips; /* the bandwidth */
} vc_bandwidth;

void vc_bandwidth_start(vc_bandwidth *bandwidth);

/* `spectra` and `scale` come from vc_spectra. */
void vc_bandwidth_observe(vc_bandwidth *bandwidth, const vc_complex spectra[VC_FFT_SIZE], int scale);

/* `fade_q15` is the shaping filter: the image's amplitude is multiplied by it from each bin to the next. */
void vc_fold(vc_complex spectra[VC_FFT_SIZE], const vc_bandwidth *bandwidth, int32_t fade_q15);

#endif
