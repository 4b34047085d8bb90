#include "pitch.h"

#include "fixed.h"
#include "tables.h"

enum {
    N = VC_FFT_SIZE / 2, /* the thesis's frame; its N' is the whole window */
    OFFSET = 100,        /* of the frame in the window, so that a typical lag straddles the centre */
    LAGS = VC_LONGEST_LAG + 2,
    ONE_Q12 = 4096,
    ALPHA_Q12 = 1434,    /* 0.35, equation 2-17 */
    VOICED_Q12 = 2458,   /* beta = 0.6, section 2.4 */
    LOG2_RATE_Q8 = 3319, /* of 8000 */
    QUIETEST = 2,        /* root mean square below which a frame is never voiced */
    /* Costs of an octave, after equations 2-19 and 2-20. They are small because no later frame can undo a choice. */
    JUMP_COST_Q12 = 800,
    MEAN_COST_Q12 = 400,
    LAG_COST_Q12 = 120
};

void vc_pitch_start(vc_pitch *pitch) {
    pitch->previous_q8 = 0;
    pitch->primed = 0;
}

static void slide_window(vc_pitch *pitch, const vc_samples *samples, uint32_t centre) {
    int kept = pitch->primed ? VC_FFT_SIZE - VC_FRAME / 2 : 0;
    for (int i = 0; i < kept; i++) pitch->low[i] = pitch->low[i + VC_FRAME / 2];
    for (int i = kept; i < VC_FFT_SIZE; i++) {
        uint32_t first = centre - VC_FFT_SIZE + 2 * (uint32_t)i - 7;
        int32_t sum = 1 << 14;
        for (uint32_t tap = 0; tap < 15; tap++) sum += vc_low_pass_table_q15[tap] * vc_sample(samples, first + tap);
        pitch->low[i] = vc_saturate16(sum >> 15);
    }
    pitch->primed = 1;
}

/* Leaves in x[lag] two correlations, both times 2^result: the window's circular one in re (for equation 2-16),
 * and that of the frame with the window in im (a + c of equation 2-11, in one step). */
static int correlate(const int16_t *window, uint64_t window_energy, vc_complex *x) {
    int gain = 23 - (vc_bit_length(window_energy) + 1) / 2; /* the scaled energy is then below 2^46 */
    for (int i = 0; i < VC_FFT_SIZE; i++) {
        x[i].re = window[i] * (1 << gain);
        x[i].im = i >= OFFSET && i < OFFSET + N ? x[i].re : 0;
    }
    vc_fft(x);
    for (int k = 0; k < VC_BINS; k++) {
        vc_complex whole, frame;
        vc_fft_unpack(x, k, &whole, &frame);
        /* By Parseval these sum to below 2^(46 + 9 - 26). Conjugated, so a forward FFT inverts them. */
        int32_t power = (int32_t)vc_round_shift((int64_t)vc_power(whole), 26);
        int32_t re = (int32_t)vc_round_shift((int64_t)frame.re * whole.re + (int64_t)frame.im * whole.im, 26);
        int32_t im = (int32_t)vc_round_shift((int64_t)frame.im * whole.re - (int64_t)frame.re * whole.im, 26);
        x[(VC_FFT_SIZE - k) % VC_FFT_SIZE] = (vc_complex){power + im, re};
        x[k] = (vc_complex){power - im, re};
    }
    vc_fft(x);
    return 2 * gain + 9 - 26;
}

static int32_t square(int32_t x) { return x * x; }

/* 1 - correlation / energy, with the energy scaled as correlate() scaled the other. */
static int32_t mismatch_q12(int32_t correlation, uint64_t energy, int shift) {
    int64_t scaled = (int64_t)(shift < 0 ? energy >> -shift : energy << shift);
    int32_t divisor = (int32_t)(scaled >> 12);
    return divisor < 64 ? ONE_Q12 : vc_clamp(ONE_Q12 - correlation / divisor, 0, 2 * ONE_Q12);
}

uint64_t vc_mixed_mdsf(const int16_t window[VC_FFT_SIZE], int16_t difference_q12[LAGS],
                       vc_complex scratch[VC_FFT_SIZE]) {
    uint64_t window_energy = 0, frame_energy = 0;
    for (int i = 0; i < VC_FFT_SIZE; i++) window_energy += (uint64_t)square(window[i]);
    for (int i = OFFSET; i < OFFSET + N; i++) frame_energy += (uint64_t)square(window[i]);
    int shift = correlate(window, window_energy, scratch);
    uint64_t lagged_energy = frame_energy;
    for (int lag = 0; lag < LAGS; lag++) {
        int32_t mdsf = mismatch_q12(scratch[lag].im, frame_energy + lagged_energy, shift - 1); /* 2-11 */
        int32_t cmdsf = mismatch_q12(scratch[lag].re, window_energy, shift);                   /* 2-16 */
        difference_q12[lag] = (int16_t)((ALPHA_Q12 * mdsf + (ONE_Q12 - ALPHA_Q12) * cmdsf) >> 12); /* 2-17 */
        lagged_energy += (uint64_t)square(window[OFFSET + N + lag]);                           /* 2-13 */
        lagged_energy -= (uint64_t)square(window[OFFSET + lag]);
    }
    return frame_energy;
}

static int32_t distance_cost_q12(int32_t log_hz_q8, int32_t reference_q8, int32_t cost_q12) {
    return reference_q8 ? (vc_min(vc_abs(log_hz_q8 - reference_q8), 256) * cost_q12) >> 8 : 0;
}

vc_pitch_frame vc_pitch_next(vc_pitch *pitch, const vc_samples *samples, uint32_t centre, int32_t mean_q8,
                             vc_complex scratch[VC_FFT_SIZE]) {
    int16_t d[LAGS];
    slide_window(pitch, samples, centre);
    pitch->amplitude = (uint16_t)vc_sqrt(vc_mixed_mdsf(pitch->low, d, scratch) / N);

    int32_t average = 0;
    for (int lag = 1; lag < LAGS; lag++) average += d[lag];
    average = vc_max(average / (LAGS - 1), 1);

    int32_t best_cost = INT32_MAX, best_depth = ONE_Q12, best_log_hz = 0;
    for (int lag = VC_SHORTEST_LAG; lag <= VC_LONGEST_LAG; lag++) {
        if (d[lag] >= d[lag - 1] || d[lag] > d[lag + 1]) continue;
        /* The vertex of the parabola through the dip and its neighbours. */
        int32_t tilt = d[lag - 1] - d[lag + 1], offset_q8 = 128 * tilt / (d[lag - 1] - 2 * d[lag] + d[lag + 1]);
        int32_t depth = vc_max(d[lag] - tilt * offset_q8 / 1024, 0) * ONE_Q12 / average; /* 2-18 */
        int32_t log_hz = LOG2_RATE_Q8 + 8 * 256 - vc_log2_q8((uint64_t)(lag * 256 + offset_q8));
        int32_t cost = depth - ((log_hz * LAG_COST_Q12) >> 8) + distance_cost_q12(log_hz, mean_q8, MEAN_COST_Q12) +
                       distance_cost_q12(log_hz, pitch->previous_q8, JUMP_COST_Q12);
        if (cost < best_cost) {
            best_cost = cost;
            best_depth = depth;
            best_log_hz = log_hz;
        }
    }
    if (pitch->amplitude < QUIETEST) best_depth = ONE_Q12;
    pitch->previous_q8 = (int16_t)(best_depth < VOICED_Q12 ? best_log_hz : 0);
    return (vc_pitch_frame){pitch->previous_q8, (int16_t)(vc_max(ONE_Q12 - best_depth, 0) >> 4)};
}
