/* Endpointing: where an utterance ends, from the scorer's silence and the decoder's place in the grammar.
 * The scorer, unlike an energy threshold, can tell the end of speech in noise. */
#ifndef VC_ENDPOINT_H
#define VC_ENDPOINT_H

#include "decoder.h"

typedef enum {
    VC_GOES_ON,
    VC_WAS_NOTHING, /* too short to be speech */
    VC_ENDED,
    VC_RAN_OVER
} vc_ending;

typedef struct {
    uint8_t speech[VC_MAX_FRAMES / 8]; /* a bit a frame */
    int frames, speech_frames;
    int first_speech, speech_end;
    int forgotten;        /* frames at the start that no longer count */
    int run, longest_run; /* of speech frames */
} vc_endpoint;

void vc_endpoint_start(vc_endpoint *endpoint);

/* Whether a frame is so surely silence that no utterance need begin with it. */
int vc_is_deep_silence(const vc_scores *scores);

vc_ending vc_endpoint_step(vc_endpoint *endpoint, const vc_scores *scores, vc_progress progress);

/* The ending if the stream ends here. */
vc_ending vc_endpoint_now(const vc_endpoint *endpoint);

/* Frames of speech from `start` up to `end`. */
int vc_endpoint_speech(const vc_endpoint *endpoint, int start, int end);

/* Go on as if there had been no speech before the frame `end`. */
void vc_endpoint_forget(vc_endpoint *endpoint, int end);

#endif
