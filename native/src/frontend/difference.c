#include "difference.h"

#include "fixed.h"

enum {
    ONE_Q12 = 4096,
    ALPHA_Q12 = 1434, /* 0.35, equations 2-9 and 2-17 */
    HALF_A_PERIOD = 28
};

typedef struct {
    const int16_t *window, *frame;
    int size;          /* of the frame; the window has twice as many */
    int32_t alpha_q12; /* the weight of the straight function; the circular one has the rest */
    const vc_kernels *kernels;
} view;

static int16_t mixed_q12(view v, int32_t straight_q12, int32_t circular_q12) {
    return (int16_t)((v.alpha_q12 * straight_q12 + (ONE_Q12 - v.alpha_q12) * circular_q12) >> 12);
}

static int32_t magnitude(const int16_t *x, int count) {
    int32_t sum = 0;
    for (int i = 0; i < count; i++) sum += vc_abs(x[i]);
    return sum;
}

static int32_t distance(const int16_t *x, const int16_t *y, int count) {
    int32_t sum = 0;
    for (int i = 0; i < count; i++) sum += vc_abs(x[i] - y[i]);
    return sum;
}

static int32_t share_q12(int32_t part, int32_t whole) {
    return whole ? (int32_t)((int64_t)part * ONE_Q12 / whole) : ONE_Q12;
}

static void by_magnitudes(view v, int16_t *difference_q12) {
    int whole = 2 * v.size;
    int32_t of_frame = magnitude(v.frame, v.size), of_window = magnitude(v.window, whole);
    for (int lag = 0; lag < VC_LAGS; lag++) {
        int32_t straight = distance(v.frame, v.frame + lag, v.size);
        int32_t circular =
            distance(v.window, v.window + lag, whole - lag) + distance(v.window + whole - lag, v.window, lag);
        difference_q12[lag] = mixed_q12(v, share_q12(straight, of_frame + magnitude(v.frame + lag, v.size)), /* 2-7 */
                                        share_q12(circular, 2 * of_window));                                 /* 2-8 */
    }
}

/* Leaves in x[lag] two correlations, both times 2^result: in re the window's own, circular over VC_FFT_SIZE, and
 * in im that of the frame with the window, which is a + c of equations 2-12 and 2-14 in one step. */
static int correlate(view v, uint64_t window_energy, vc_complex *x) {
    int gain = 23 - (vc_bit_length(window_energy) + 1) / 2; /* the scaled energy is then below 2^46 */
    int offset = (int)(v.frame - v.window);
    VC_UNROLLED
    for (int i = 0; i < 2 * v.size; i++) x[i].re = v.window[i] * (1 << gain), x[i].im = 0;
    for (int i = offset; i < offset + v.size; i++) x[i].im = x[i].re;
    for (int i = 2 * v.size; i < VC_FFT_SIZE; i++) x[i].re = x[i].im = 0;
    v.kernels->fft(x);
    for (int k = 0; k < VC_BINS; k++) {
        vc_complex whole, frame;
        vc_fft_unpack(x, k, &whole, &frame);
        /* By Parseval these sum to below 2^(46 + 9 - 26). Conjugated, so a forward FFT inverts them. */
        int32_t power = (int32_t)vc_round_shift((int64_t)vc_power(whole), 26);
        int32_t re = (int32_t)vc_round_shift((int64_t)frame.re * whole.re + (int64_t)frame.im * whole.im, 26);
        int32_t im = (int32_t)vc_round_shift((int64_t)frame.im * whole.re - (int64_t)frame.re * whole.im, 26);
        x[vc_mirror_bin(k)] = (vc_complex){power + im, re};
        x[k] = (vc_complex){power - im, re};
    }
    v.kernels->fft(x);
    return 2 * gain + 9 - 26;
}

static int64_t scaled(int64_t x, int shift) { return shift < 0 ? x >> -shift : x * ((int64_t)1 << shift); }

/* The products that wrap round a circle of `size` at this lag: a(N' - lag) of equation 2-16. */
static int64_t wrapped(view v, int size, int lag) {
    int count = 2 * v.size - (size - lag);
    return count > 0 ? v.kernels->dot(v.window, v.window + size - lag, count) : 0;
}

/* 1 - correlation / energy. */
static int32_t mismatch_q12(int32_t correlation, int64_t energy) {
    int32_t divisor = (int32_t)(energy >> 12);
    return divisor < 64 ? ONE_Q12 : vc_clamp(ONE_Q12 - correlation / divisor, 0, 2 * ONE_Q12);
}

static void by_squares(view v, int64_t frame_energy, int16_t *difference_q12, vc_complex *scratch) {
    int whole = 2 * v.size;
    int64_t window_energy = v.kernels->dot(v.window, v.window, whole), lagged_energy = frame_energy;
    int shift = correlate(v, (uint64_t)window_energy, scratch);
    for (int lag = 0; lag < VC_LAGS; lag++) {
        int32_t circular = scratch[lag].re;
        if (whole < VC_FFT_SIZE)
            circular += (int32_t)scaled(wrapped(v, whole, lag) - wrapped(v, VC_FFT_SIZE, lag), shift);
        int32_t mdsf = mismatch_q12(scratch[lag].im, scaled(frame_energy + lagged_energy, shift - 1)); /* 2-11 */
        int32_t cmdsf = mismatch_q12(circular, scaled(window_energy, shift));                          /* 2-16 */
        difference_q12[lag] = mixed_q12(v, mdsf, cmdsf);
        lagged_energy += v.frame[v.size + lag] * v.frame[v.size + lag] - v.frame[lag] * v.frame[lag]; /* 2-13 */
    }
}

VC_ALSO_FOR_AVX2(uint64_t, vc_difference,
                 (const vc_kernels *kernels, vc_function function, const int16_t *window, int frame,
                  int16_t difference_q12[VC_LAGS], vc_complex scratch[VC_FFT_SIZE]),
                 (kernels, function, window, frame, difference_q12, scratch)) {
    static const int32_t alphas_q12[3] = {ONE_Q12, 0, ALPHA_Q12};
    /* The frame lies early, so that with a typical lag it straddles the window's centre. */
    view v = {window, window + vc_min(frame / 2 - HALF_A_PERIOD, frame - VC_LAGS), frame, alphas_q12[function % 3],
              kernels};
    int64_t energy = v.kernels->dot(v.frame, v.frame, frame);
    if (function < VC_MDSF)
        by_magnitudes(v, difference_q12);
    else
        by_squares(v, energy, difference_q12, scratch);
    return (uint64_t)energy;
}
