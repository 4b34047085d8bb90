/* What is kept of each frame of an utterance until its end, in five bytes. */
#ifndef VC_RECORDING_H
#define VC_RECORDING_H

#include "scores.h"

enum {
    VC_MAX_FRAMES = 1000, /* of an utterance; it keeps scores and frame numbers in range */
    VC_SURELY_SPEECH = 4
};

typedef struct {
    uint32_t frames[VC_MAX_FRAMES];
    uint8_t sounds[VC_MAX_FRAMES];
    int32_t owed_q4; /* of the free loop's loss, by rounding */
} vc_recording;

/* Frames come in order from 0. */
void vc_record(vc_recording *recording, int frame, const vc_scores *scores, int tones, int32_t free_loss_q4);

/* 0 if unvoiced. */
int32_t vc_recorded_log_hz_q8(const vc_recording *recording, int frame);

/* log2 of the power, to the nearest whole. */
int vc_recorded_level(const vc_recording *recording, int frame);

/* How surely it is speech: from 0, if no more than 2 nats above silence, to VC_SURELY_SPEECH. */
int vc_recorded_sureness(const vc_recording *recording, int frame);

/* Sums from `start` up to `end`, in nats and never above 0. */
int32_t vc_recorded_tone_q8(const vc_recording *recording, int tone, int start, int end);
int32_t vc_recorded_free_loop_q8(const vc_recording *recording, int start, int end);

#endif
