/* The last half second of audio, high-passed. Every later stage reads its samples from here. */
#ifndef VC_SAMPLES_H
#define VC_SAMPLES_H

#include <stdint.h>

enum {
    VC_FRAME = 320, /* samples in a frame, the 20 ms step of all that follows the gate */
    VC_RING = 8192, /* a power of two, so positions may wrap at 2^32 */
    VC_OVERLAP = 16 /* the ring's first samples stand again after its last, so that a filter can run over the end */
};

typedef struct {
    int16_t ring[VC_RING + VC_OVERLAP];
    uint32_t written; /* the position of the next sample */
    int32_t in[2], out_q8[2];
} vc_samples;

void vc_samples_init(vc_samples *samples);
void vc_samples_write(vc_samples *samples, const int16_t *input, int count);

/* Append silence, so that windows which reach past the end of a stream can be computed. */
void vc_samples_pad(vc_samples *samples, int count);

/* The samples from `position` on. `*count` is cut to the number that lie in a row; VC_OVERLAP more may be read. */
static inline const int16_t *vc_run(const vc_samples *samples, uint32_t position, int *count) {
    int first = (int)(position % VC_RING);
    if (*count > VC_RING - first) *count = VC_RING - first;
    return samples->ring + first;
}

#endif
