/* The features of syllable rhythm that neither the pitch nor the filterbank gives (Liu 2011, section 4.3). */
#ifndef VC_PROSODY_H
#define VC_PROSODY_H

#include "kernels.h"
#include "samples.h"

typedef struct {
    int32_t crossings_q8;  /* for each sample, equation 4-5 */
    int32_t centroid_q8;   /* in kHz, equation 4-7 */
    int32_t entropy_q8[2]; /* in bits, below 2 kHz and from there to 4 kHz, equation 4-9 */
} vc_prosody;

/* For the frame that begins at `position`. `spectra` and `scale` come from vc_spectra. `*peak` follows the largest
 * sample, by which the thesis's two constants are scaled; start it at 0. */
vc_prosody vc_prosody_of(const vc_kernels *kernels, const vc_samples *samples, uint32_t position,
                         const vc_complex spectra[VC_FFT_SIZE], int scale, int32_t *peak);

#endif
