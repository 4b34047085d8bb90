/* Samples to feature vectors: runs the pitch ahead of the filterbank, so that the warp is known in time. */
#ifndef VC_FRONTEND_H
#define VC_FRONTEND_H

#include "filterbank.h"
#include "pitch.h"

/* A feature vector, in Q8. The weights bring each entry to about the spread of a band. */
enum {
    VC_FEATURE_LEVEL = 2 * VC_BANDS, /* the mean log2 power, less 20; the bands before it have that mean removed */
    VC_FEATURE_PERIODICITY,          /* times 8, less 4 */
    VC_FEATURE_VOICED,               /* 2 or -2; the next three are 0 in unvoiced frames */
    VC_FEATURE_PITCH,                /* octaves above 160 Hz, times 4 */
    VC_FEATURE_RELATIVE_PITCH,       /* octaves above the speaker's mean, times 12 */
    VC_FEATURE_PITCH_SLOPE,          /* octaves since the last frame, times 64 */
    VC_FEATURES = 96                 /* padded with zeros to the kernels' step */
};

enum {
    VC_HOLD = 20,                                 /* the most frames that wait for the mean pitch */
    VC_FRONTEND_REACH = VC_PITCH_REACH - VC_FRAME / 2 /* samples read past the end of a frame */
};

typedef struct {
    vc_warp warp;
    vc_pitch pitch;
    vc_pitch_frame queue[VC_HOLD]; /* frames that have a pitch and no filterbank yet */
    int first, queued;
    uint32_t position; /* the first sample of the next frame out */
    int16_t previous_q8;
    /* The mean pitch, over voiced frames weighted by amplitude, so that a voice outweighs its background. */
    int64_t log_hz_sum, hz_sum;
    int32_t weight, heaviest, unvoiced_run;
    vc_complex scratch[VC_FFT_SIZE];
} vc_frontend;

/* Begin an utterance at `position`, which is at most VC_HOLD frames behind the newest sample. */
void vc_frontend_start(vc_frontend *frontend, vc_warp warp, uint32_t position);

/* Keep the mean pitch, but let the next voice outweigh it at once. */
void vc_frontend_forget(vc_frontend *frontend);

/* Write the next vector and return 1, or return 0 if it needs more samples. Call it until then after every
 * VC_FRAME samples at most. With `drain` set, frames no longer wait for the mean pitch. */
int vc_frontend_next(vc_frontend *frontend, const vc_samples *samples, int drain, int16_t features[VC_FEATURES]);

#endif
