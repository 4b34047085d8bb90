#include "lpc.h"

#include "fixed.h"

enum { ORDER = 16, ONE_Q20 = 1 << 20, LARGEST_Q20 = 1 << 29 };

static int32_t sample_at(const vc_samples *samples, uint32_t position) { return samples->ring[position % VC_RING]; }

static int32_t bounded_q20(int64_t x) {
    return (int32_t)(x > LARGEST_Q20 ? LARGEST_Q20 : x < -LARGEST_Q20 ? -LARGEST_Q20 : x);
}

/* A rung is crossed when the signal goes from beyond its threshold on one side to beyond it on the other. */
static void count_crossings(const vc_samples *samples, uint32_t position, uint8_t crossings[VC_RUNGS]) {
    int8_t sides[VC_RUNGS] = {0};
    for (uint32_t i = 0; i < VC_FRAME; i++) {
        int32_t x = sample_at(samples, position + i);
        int8_t side = x < 0 ? -1 : 1;
        for (int rung = vc_min(vc_bit_length((uint32_t)vc_abs(x)), VC_RUNGS); rung-- && sides[rung] != side;
             sides[rung] = side)
            if (sides[rung] && crossings[rung] < UINT8_MAX) crossings[rung]++;
    }
}

/* Of the frame with pre-emphasis and a parabolic window, scaled to 27 bits. */
static void autocorrelation(const vc_samples *samples, uint32_t position, int32_t *x, int32_t r[ORDER + 1]) {
    int shift = 0;
    for (int i = 0; i < VC_FRAME; i++) {
        int32_t emphasized_q4 =
            16 * sample_at(samples, position + (uint32_t)i) - 15 * sample_at(samples, position + (uint32_t)i - 1);
        x[i] = (int32_t)(((int64_t)emphasized_q4 * (i + 1) * (VC_FRAME - i)) >> 12);
    }
    for (int lag = 0; lag <= ORDER; lag++) {
        int64_t sum = 0;
        for (int i = lag; i < VC_FRAME; i++) sum += (int64_t)x[i] * x[i - lag];
        if (!lag) shift = vc_max(vc_bit_length((uint64_t)sum) - 27, 0);
        r[lag] = (int32_t)(sum >> shift);
    }
    r[0] += 1 + (r[0] >> 13); /* a floor of white noise keeps the recursion well conditioned */
}

/* Levinson's recursion, for A(z) = 1 + sum of a[k] z^-k. The paper's covariance method can give an unstable filter. */
static void predictors(const int32_t r[ORDER + 1], int32_t a_q20[ORDER + 1]) {
    int64_t error = r[0];
    a_q20[0] = ONE_Q20;
    for (int n = 1; n <= ORDER; n++) {
        int64_t sum = 0;
        for (int k = 0; k < n; k++) sum += (int64_t)a_q20[k] * r[n - k];
        int64_t reflection = vc_clamp(bounded_q20(-sum / error), 1 - ONE_Q20, ONE_Q20 - 1);
        a_q20[n] = 0;
        for (int k = 0; 2 * k <= n; k++) {
            int32_t low = a_q20[k], high = a_q20[n - k];
            a_q20[k] = bounded_q20(low + ((reflection * high) >> 20));
            a_q20[n - k] = bounded_q20(high + ((reflection * low) >> 20));
        }
        error -= (error * ((reflection * reflection) >> 20)) >> 20;
    }
}

void vc_template_frame_lpc(const vc_samples *samples, uint32_t position, int32_t *scratch, vc_template_frame *entry) {
    static const uint8_t root_weight_q6[VC_TEMPLATE_CEPSTRA] = {
        64, 90, 110, 126, 140, 151, 161, 170, 177, 184, 189, 193, 196, 198}; /* of i exp(-i^2 / 512) */
    int32_t r[ORDER + 1], a_q20[ORDER + 1], c_q20[VC_TEMPLATE_CEPSTRA + 1];
    uint64_t energy = 0;
    *entry = (vc_template_frame){{0}, 0, 0, {{{0}, {0}, {0}}}};
    count_crossings(samples, position, entry->of.crossings);
    for (uint32_t i = 0; i < VC_FRAME; i++)
        energy += (uint64_t)(sample_at(samples, position + i) * sample_at(samples, position + i));
    entry->level_q2 = (uint8_t)(vc_log2_q8(energy / VC_FRAME) >> 6);
    autocorrelation(samples, position, scratch, r);
    predictors(r, a_q20);
    for (int n = 1; n <= VC_TEMPLATE_CEPSTRA;
         n++) { /* the recurrence of section 2.1, whose first term is a[n] and not a[1] */
        int64_t sum = 0;
        for (int k = 1; k < n; k++) sum += k * (((int64_t)a_q20[n - k] * c_q20[k]) >> 20);
        c_q20[n] = bounded_q20(-a_q20[n] - sum / n);
        entry->cepstra[n - 1] = (int8_t)VC_SATURATED(((c_q20[n] >> 8) * root_weight_q6[n - 1] + (1 << 12)) >> 13, 8);
    }
}
