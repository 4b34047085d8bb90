/* What the stages that judge a finished path read. */
#ifndef VC_UTTERANCE_H
#define VC_UTTERANCE_H

#include "endpoint.h"

typedef struct {
    const vc_model *model;
    const vc_graph *graph;
    const vc_frame_log *log;
    const vc_endpoint *endpoint;
    int32_t mean_hz; /* of the speaker's pitch */
} vc_utterance;

#endif
