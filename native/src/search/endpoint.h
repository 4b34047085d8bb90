/* Endpointing: the speech that no result has yet accounted for, and the silence since. It goes by the scorer, which
 * unlike an energy threshold can tell the end of speech in noise. */
#ifndef VC_ENDPOINT_H
#define VC_ENDPOINT_H

typedef struct {
    int start, end;       /* frames; `start` is -1 until there is speech */
    int run, longest_run; /* of speech frames */
} vc_endpoint;

/* `frame` is the next to come. */
void vc_endpoint_start(vc_endpoint *endpoint, int frame);
void vc_endpoint_step(vc_endpoint *endpoint, int frame, int is_speech);

/* A result accounts for the speech so far. */
void vc_endpoint_forget(vc_endpoint *endpoint);

/* Whether there has been more than a flicker. */
int vc_endpoint_has_speech(const vc_endpoint *endpoint);

/* Whether the silence before `frame` is long enough to end an utterance. */
int vc_endpoint_is_silent(const vc_endpoint *endpoint, int frame);

#endif
