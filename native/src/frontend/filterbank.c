#include "filterbank.h"

#include "fixed.h"
#include "tables.h"

enum {
    LOWEST_HZ = 55,
    HIGHEST_HZ = 440,
    FLOOR_LOG2 = 5 /* near the power of 16-bit rounding noise, so that digital silence looks like a quiet room */
};

/* Equation 3-10. */
int32_t vc_warp_factor_q12(vc_warp warp, int32_t mean_hz) {
    int32_t above = vc_clamp(mean_hz, LOWEST_HZ, HIGHEST_HZ) - LOWEST_HZ;
    return warp.low_q12 + (warp.high_q12 - warp.low_q12) * above / (HIGHEST_HZ - LOWEST_HZ);
}

/* Equation 3-13, in FFT bins. */
static int32_t edge_q8(int edge, int32_t factor_q12) { return (vc_mel_edge_table_q4[edge] * factor_q12) >> 8; }

void vc_filterbank(const vc_complex spectra[VC_FFT_SIZE], int scale, int32_t factor_q12,
                   int16_t bands_q8[2 * VC_BANDS]) {
    int fraction_bits = 2 * scale + 8;
    uint64_t floor = (uint64_t)1 << vc_max(fraction_bits + FLOOR_LOG2, 0), rising[2] = {0, 0};
    /* Between two edges one triangle falls while the next rises (equation 3-14, with beta = 0). */
    for (int edge = 0; edge <= VC_BANDS; edge++) {
        int32_t low = edge_q8(edge, factor_q12), high = edge_q8(edge + 1, factor_q12);
        int32_t slope_q16 = (1 << 24) / (high - low);
        uint64_t all[2] = {0, 0}, next[2] = {0, 0};
        for (int k = (low + 255) >> 8; k * 256 < high; k++) {
            vc_complex bin[2];
            vc_fft_unpack(spectra, k, &bin[0], &bin[1]); /* past 8 kHz this reads the mirror image */
            uint32_t weight_q8 = (uint32_t)(((k * 256 - low) * slope_q16 + 32768) >> 16);
            for (int half = 0; half < 2; half++) {
                uint64_t power = vc_power(bin[half]);
                all[half] += power;
                next[half] += power * weight_q8;
            }
        }
        for (int half = 0; half < 2; half++) {
            if (edge) {
                uint64_t power = floor + rising[half] + all[half] * 256 - next[half];
                bands_q8[half * VC_BANDS + edge - 1] = (int16_t)(vc_log2_q8(power) - fraction_bits * 256);
            }
            rising[half] = next[half];
        }
    }
}
