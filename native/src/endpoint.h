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
    int run, longest_run; /* of speech frames */
} vc_endpoint;

void vc_endpoint_start(vc_endpoint *endpoint);

/* Whether a frame is so surely silence that no utterance need begin with it. */
int vc_is_deep_silence(const vc_scores *scores);

vc_ending vc_endpoint_step(vc_endpoint *endpoint, const vc_scores *scores, vc_progress progress);

/* The verdict if the stream ends here. */
vc_ending vc_endpoint_now(const vc_endpoint *endpoint);

/* Frames of speech that no syllable of the path covers. */
int vc_endpoint_unexplained(const vc_endpoint *endpoint, const vc_path *path);

#endif
