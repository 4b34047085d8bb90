#include "samples.h"

#include "fixed.h"

/* A second-order Butterworth high-pass at 100 Hz, against offset, rumble and mains hum. */
enum { GAIN_Q24 = 16317753, POLE1_Q24 = 32622922, POLE2_Q24 = -15870876 };

void vc_samples_init(vc_samples *samples) {
    for (int i = 0; i < VC_RING + VC_OVERLAP; i++) samples->ring[i] = 0;
    samples->written = 0;
    samples->in[0] = samples->in[1] = samples->out_q8[0] = samples->out_q8[1] = 0;
}

static void mend_overlap(vc_samples *samples) {
    for (int i = 0; i < VC_OVERLAP; i++) samples->ring[VC_RING + i] = samples->ring[i];
}

void vc_samples_write(vc_samples *samples, const int16_t *input, int count) {
    int32_t in1 = samples->in[0], in2 = samples->in[1], out1 = samples->out_q8[0], out2 = samples->out_q8[1];
    int16_t *out = samples->ring + samples->written % VC_RING;
    samples->written += (uint32_t)count;
    VC_UNROLLED
    for (const int16_t *end = input + count; input < end; input++) {
        int64_t sum = (int64_t)GAIN_Q24 * ((*input - 2 * in1 + in2) * 256) + (1 << 23) + (int64_t)POLE2_Q24 * out2;
        in2 = in1;
        in1 = *input;
        out2 = out1;
        out1 = (int32_t)((sum + (int64_t)POLE1_Q24 * out1) >> 24);
        *out++ = (int16_t)VC_SATURATED((out1 + 128) >> 8, 16);
        if (out == samples->ring + VC_RING) out = samples->ring;
    }
    samples->in[0] = in1;
    samples->in[1] = in2;
    samples->out_q8[0] = out1;
    samples->out_q8[1] = out2;
    mend_overlap(samples);
}

void vc_samples_pad(vc_samples *samples, int count) {
    while (count--) samples->ring[samples->written++ % VC_RING] = 0;
    mend_overlap(samples);
}
