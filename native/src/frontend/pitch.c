#include "pitch.h"

#include "fixed.h"
#include "tuning.h"

enum {
    LOG2_RATE_Q8 = 3319, /* of 8000 */
};

void vc_pitch_start(vc_pitch *pitch) { pitch->primed = 0; }

/* Every other sample of the low-passed `x`. The filter is symmetric. */
static VC_ALSO_FOR_AVX2(void, decimate,
                        (const vc_kernels *kernels, const int16_t *restrict x, int count, int16_t *restrict low),
                        (kernels, x, count, low)) {
    const int16_t *h = vc_low_pass_table_q15;
    for (int i = 0; i < count; i++, x += 2) {
        int32_t sum = h[0] * (x[0] + x[14]) + h[1] * (x[1] + x[13]) + h[2] * (x[2] + x[12]) + h[3] * (x[3] + x[11]) +
                      h[4] * (x[4] + x[10]) + h[5] * (x[5] + x[9]) + h[6] * (x[6] + x[8]) + h[7] * x[7];
        low[i] = (int16_t)VC_SATURATED((sum + (1 << 14)) >> 15, 16);
    }
}

static void slide_window(const vc_kernels *kernels, vc_pitch *pitch, const vc_samples *samples, uint32_t centre) {
    int done = pitch->primed ? VC_FFT_SIZE - VC_FRAME / 2 : 0;
    for (int i = 0; i < done; i++) pitch->low[i] = pitch->low[i + VC_FRAME / 2];
    for (int run; (run = 2 * (VC_FFT_SIZE - done)) != 0; done += (run + 1) / 2) {
        const int16_t *x = vc_run(samples, centre - VC_FFT_SIZE + 2 * (uint32_t)done - 7, &run);
        decimate(kernels, x, (run + 1) / 2, pitch->low + done);
    }
    pitch->primed = 1;
}

void vc_pitch_next(const vc_kernels *kernels, vc_pitch *pitch, const vc_pitch_method *method, const vc_samples *samples,
                   uint32_t centre, vc_dips *dips, vc_complex scratch[VC_FFT_SIZE]) {
    int16_t d[VC_LAGS];
    slide_window(kernels, pitch, samples, centre);
    const int16_t *window = pitch->low + VC_FFT_SIZE / 2 - method->frame;
    uint64_t energy = vc_difference(kernels, (vc_function)method->function, window, method->frame, d, scratch);
    dips->amplitude = (uint16_t)vc_sqrt(energy / (uint32_t)method->frame);
    dips->count = 0;
    if (dips->amplitude < VC_QUIETEST_VOICE) return;

    int32_t average = 0;
    for (int lag = 1; lag < VC_LAGS; lag++) average += d[lag];
    average = vc_max(average / (VC_LAGS - 1), 1);
    for (int lag = VC_SHORTEST_LAG; lag <= VC_LONGEST_LAG; lag++) {
        if (d[lag] >= d[lag - 1] || d[lag] > d[lag + 1]) continue;
        /* The vertex of the parabola through the dip and its neighbours. */
        int32_t tilt = d[lag - 1] - d[lag + 1], offset_q8 = 128 * tilt / (d[lag - 1] - 2 * d[lag] + d[lag + 1]);
        vc_dip *dip = &dips->dips[dips->count++];
        dip->depth_q12 = vc_max(d[lag] - tilt * offset_q8 / 1024, 0) * 4096 / average; /* 2-18 */
        dip->log_hz_q8 = LOG2_RATE_Q8 + 8 * 256 - vc_log2_q8((uint64_t)(lag * 256 + offset_q8));
    }
}
