/* A Mel filterbank whose frequencies follow the speaker's mean pitch (Liu 2011, section 3.5.4). */
#ifndef VC_FILTERBANK_H
#define VC_FILTERBANK_H

#include "fft.h"

enum { VC_BANDS = 40, VC_LEAST_WARP_Q12 = 3072, VC_MOST_WARP_Q12 = 5120 };

/* The warp factors at 55 Hz and at 440 Hz. Equal ones switch the warping off. */
typedef struct {
    int32_t low_q12, high_q12;
} vc_warp;

int32_t vc_warp_factor_q12(vc_warp warp, int32_t mean_hz);

/* log2 of each band's power, for the earlier and then the later spectrum of vc_spectra, whose result is `scale`. */
void vc_filterbank(const vc_complex spectra[VC_FFT_SIZE], int scale, int32_t factor_q12,
                   int16_t bands_q8[2 * VC_BANDS]);

#endif
