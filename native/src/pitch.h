/* Pitch and voicing by the mixed MDSF (Liu 2011, chapter 2), on audio decimated to 8 kHz. */
#ifndef VC_PITCH_H
#define VC_PITCH_H

#include "fft.h"
#include "samples.h"

enum {
    VC_PITCH_REACH = VC_FFT_SIZE + 8, /* samples read on each side of a frame's centre */
    VC_SHORTEST_LAG = 15,             /* 533 Hz */
    VC_LONGEST_LAG = 134              /* 60 Hz */
};

typedef struct {
    int16_t log_hz_q8;      /* log2 of the pitch in Hz; 0 if unvoiced */
    int16_t periodicity_q8; /* 0 for noise to 1 for a periodic signal */
} vc_pitch_frame;

typedef struct {
    int16_t low[VC_FFT_SIZE]; /* the decimated window */
    int16_t previous_q8;      /* the last frame's log_hz_q8 */
    uint16_t amplitude;       /* the last frame's root mean square */
    uint8_t primed;
} vc_pitch;

void vc_pitch_start(vc_pitch *pitch);

/* Estimate the frame at `centre`. After a start, centres must follow one another by VC_FRAME.
 * `mean_q8` is the speaker's mean log pitch so far, or 0. */
vc_pitch_frame vc_pitch_next(vc_pitch *pitch, const vc_samples *samples, uint32_t centre, int32_t mean_q8,
                             vc_complex scratch[VC_FFT_SIZE]);

/* The mixed MDSF of a window, for lags 0 to VC_LONGEST_LAG + 1. Returns the frame's energy. */
uint64_t vc_mixed_mdsf(const int16_t window[VC_FFT_SIZE], int16_t difference_q12[VC_LONGEST_LAG + 2],
                       vc_complex scratch[VC_FFT_SIZE]);

#endif
