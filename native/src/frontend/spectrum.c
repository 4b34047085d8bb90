#include "spectrum.h"

#include "fixed.h"
#include "tuning.h"

/* Fill in the earlier frame as the real parts and the later as the imaginary ones, in Q8. Returns an eighth of the
 * sum of their magnitudes, which no bin can exceed. */
static uint32_t window(const vc_samples *samples, uint32_t first, vc_complex *restrict spectra) {
    uint32_t bound = VC_WINDOW;
    for (int done = 0, run; (run = VC_WINDOW - done) != 0; done += run) {
        const int16_t *a = vc_run(samples, first + (uint32_t)done - 1, &run), *weights = vc_window_table_q15 + done;
        const int16_t *b = vc_run(samples, first + (uint32_t)done - 1 + VC_FRAME / 2, &run);
        VC_UNROLLED
        for (int i = 0; i < run; i++, spectra++) {
            spectra->re = vc_high_product(a[i + 1] * 512 - 2 * VC_PRE_EMPHASIS_Q8 * a[i], weights[i] * 65536);
            spectra->im = vc_high_product(b[i + 1] * 512 - 2 * VC_PRE_EMPHASIS_Q8 * b[i], weights[i] * 65536);
            bound += (uint32_t)(vc_abs(spectra->re) + vc_abs(spectra->im)) >> 3;
        }
    }
    return bound;
}

static int32_t bits_in_use(const vc_complex *x) {
    int32_t bits = 0;
    VC_UNROLLED
    for (int i = 0; i < VC_FFT_SIZE; i++) bits |= (x[i].re ^ x[i].re >> 31) | (x[i].im ^ x[i].im >> 31);
    return bits;
}

static void shrink(vc_complex *x, int count, int shift) {
    if (!shift) return;
    VC_UNROLLED
    for (int i = 0; i < count; i++) x[i] = (vc_complex){x[i].re >> shift, x[i].im >> shift};
}

VC_ALSO_FOR_AVX2(int, vc_spectra,
                 (const vc_kernels *kernels, const vc_samples *samples, uint32_t centre,
                  vc_complex spectra[VC_FFT_SIZE]),
                 (kernels, samples, centre, spectra)) {
    int excess = vc_max(vc_bit_length(window(samples, centre - VC_FRAME / 4 - VC_WINDOW / 2, spectra)) + 3 - 29, 0);
    shrink(spectra, VC_WINDOW, excess);
    for (int i = VC_WINDOW; i < VC_FFT_SIZE; i++) spectra[i].re = spectra[i].im = 0;
    kernels->fft(spectra);
    int spare = vc_max(vc_bit_length((uint32_t)bits_in_use(spectra)) - 23, 0);
    shrink(spectra, VC_FFT_SIZE, spare);
    return 8 - excess - spare;
}
