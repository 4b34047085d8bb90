#include "spectrum.h"

#include "fixed.h"
#include "tables.h"

enum { EMPHASIS_Q8 = 248 }; /* 0.97 */

static int32_t windowed_q8(const vc_samples *samples, uint32_t position, int64_t weight_q15) {
    return (int32_t)(((vc_sample(samples, position) * 256 - EMPHASIS_Q8 * vc_sample(samples, position - 1)) *
                      weight_q15) >> 15);
}

int vc_spectra(const vc_samples *samples, uint32_t centre, vc_complex spectra[VC_FFT_SIZE]) {
    uint32_t first = centre - VC_FRAME / 4 - VC_WINDOW / 2;
    uint64_t bound = 0; /* no bin can exceed the sum of the magnitudes */
    for (uint32_t i = 0; i < VC_WINDOW; i++) {
        int32_t weight = vc_window_table_q15[i < VC_WINDOW / 2 ? i : VC_WINDOW - 1 - i];
        spectra[i].re = windowed_q8(samples, first + i, weight);
        spectra[i].im = windowed_q8(samples, first + i + VC_FRAME / 2, weight);
        bound += (uint64_t)(vc_abs(spectra[i].re) + vc_abs(spectra[i].im));
    }
    int excess = vc_max(vc_bit_length(bound) - 29, 0);
    for (int i = 0; i < VC_WINDOW; i++) spectra[i] = (vc_complex){spectra[i].re >> excess, spectra[i].im >> excess};
    for (int i = VC_WINDOW; i < VC_FFT_SIZE; i++) spectra[i] = (vc_complex){0, 0};
    vc_fft(spectra);

    int32_t bits = 0;
    for (int i = 0; i < VC_FFT_SIZE; i++) bits |= vc_abs(spectra[i].re) | vc_abs(spectra[i].im);
    int spare = vc_max(vc_bit_length((uint64_t)bits) - 23, 0);
    for (int i = 0; i < VC_FFT_SIZE; i++) spectra[i] = (vc_complex){spectra[i].re >> spare, spectra[i].im >> spare};
    return 8 - excess - spare;
}
