/* What is kept of each frame of an utterance until its end, in five bytes. */
#ifndef VC_FRAME_LOG_H
#define VC_FRAME_LOG_H

#include "scores.h"

enum {
    VC_MAX_FRAMES = 1000, /* of an utterance; it keeps scores and frame numbers in range */
    VC_SURELY_SPEECH = 4
};

typedef struct {
    uint32_t frames[VC_MAX_FRAMES];
    uint8_t sounds[VC_MAX_FRAMES];
    int32_t owed_q4; /* of the free loop's loss, by rounding */
} vc_frame_log;

/* Frames come in order from 0. */
void vc_log_frame(vc_frame_log *log, int frame, const vc_scores *scores, int tones, int32_t free_loss_q4);

/* 0 if unvoiced. */
int32_t vc_logged_log_hz_q8(const vc_frame_log *log, int frame);

/* log2 of the power, to the nearest whole. */
int vc_logged_level(const vc_frame_log *log, int frame);

/* How surely it is speech: from 0, if no more than 2 nats above silence, to VC_SURELY_SPEECH. */
int vc_logged_sureness(const vc_frame_log *log, int frame);

/* Sums from `start` up to `end`, in nats and never above 0. */
int32_t vc_logged_tone_q8(const vc_frame_log *log, int tone, int start, int end);
int32_t vc_logged_free_loop_q8(const vc_frame_log *log, int start, int end);

#endif
