/* The two short-time spectra of a frame, 10 ms apart. */
#ifndef VC_SPECTRUM_H
#define VC_SPECTRUM_H

#include "kernels.h"
#include "samples.h"

enum { VC_WINDOW = 400, VC_SPECTRUM_REACH = VC_WINDOW / 2 + VC_FRAME / 4 + 1 };

/* Pre-emphasize, window and transform. vc_fft_unpack then gives the earlier spectrum and the later one,
 * each times 2^result, with parts of at most 2^23. */
int vc_spectra(const vc_kernels *kernels, const vc_samples *samples, uint32_t centre, vc_complex spectra[VC_FFT_SIZE]);

#endif
