#include "endpoint.h"

#include "fixed.h"

enum {
    DEEP_SILENCE_Q8 = -4 * 256,
    SHORTEST_RUN = 5, /* frames; a syllable has as many states */
    SHORT_WAIT = 12,  /* frames of silence when there is nothing more to say */
    IDLE_WAIT = 15,   /* when no command has begun */
    LONG_WAIT = 35    /* and when the grammar goes on */
};

void vc_endpoint_start(vc_endpoint *endpoint) {
    for (int i = 0; i < VC_MAX_FRAMES / 8; i++) endpoint->speech[i] = 0;
    endpoint->frames = endpoint->speech_frames = endpoint->first_speech = endpoint->speech_end = 0;
    endpoint->run = endpoint->longest_run = endpoint->forgotten = 0;
}

int vc_is_deep_silence(const vc_scores *scores) { return scores->speech_q8 < DEEP_SILENCE_Q8; }

vc_ending vc_endpoint_now(const vc_endpoint *endpoint) {
    return endpoint->longest_run < SHORTEST_RUN ? VC_WAS_NOTHING : VC_ENDED;
}

vc_ending vc_endpoint_step(vc_endpoint *endpoint, const vc_scores *scores, vc_progress progress) {
    int frame = endpoint->frames++;
    endpoint->run = scores->speech_q8 > 0 ? endpoint->run + 1 : 0;
    if (endpoint->run) {
        endpoint->speech[frame / 8] |= (uint8_t)(1 << frame % 8);
        if (!endpoint->speech_frames++) endpoint->first_speech = frame;
        endpoint->longest_run = vc_max(endpoint->longest_run, endpoint->run);
        if (endpoint->run > 1) endpoint->speech_end = endpoint->frames; /* a lone frame is a flicker */
    }
    int wait = progress == VC_FINISHED ? SHORT_WAIT : progress == VC_NOT_BEGUN ? IDLE_WAIT : LONG_WAIT;
    if (!endpoint->run && endpoint->frames - endpoint->speech_end >= wait) return vc_endpoint_now(endpoint);
    if (endpoint->frames < VC_MAX_FRAMES) return VC_GOES_ON;
    return vc_endpoint_now(endpoint) == VC_ENDED ? VC_RAN_OVER : VC_WAS_NOTHING;
}

int vc_endpoint_speech(const vc_endpoint *endpoint, int start, int end) {
    int count = 0;
    for (int frame = vc_max(start, endpoint->forgotten); frame < end; frame++)
        count += endpoint->speech[frame / 8] >> frame % 8 & 1;
    return count;
}

void vc_endpoint_forget(vc_endpoint *endpoint, int end) {
    endpoint->forgotten = endpoint->first_speech = end;
    endpoint->speech_frames = vc_endpoint_speech(endpoint, end, endpoint->frames);
    endpoint->run = endpoint->longest_run = vc_min(endpoint->run, endpoint->frames - end);
}
