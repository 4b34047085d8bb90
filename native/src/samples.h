/* The last half second of audio, high-passed. Every later stage reads its samples from here. */
#ifndef VC_SAMPLES_H
#define VC_SAMPLES_H

#include <stdint.h>

enum {
    VC_FRAME = 320, /* samples in a frame, the 20 ms step of all that follows the gate */
    VC_RING = 8192  /* a power of two, so positions may wrap at 2^32 */
};

typedef struct {
    int16_t ring[VC_RING];
    uint32_t written; /* the position of the next sample */
    int32_t in[2], out_q8[2];
} vc_samples;

void vc_samples_init(vc_samples *samples);
void vc_samples_write(vc_samples *samples, const int16_t *input, int count);

/* Append silence, so that windows which reach past the end of a stream can be computed. */
void vc_samples_pad(vc_samples *samples, int count);

static inline int32_t vc_sample(const vc_samples *samples, uint32_t position) {
    return samples->ring[position % VC_RING];
}

#endif
