/* What a recognizer holds. The arrays that depend on the model or the graph follow it in the caller's memory. */
#ifndef VC_RECOGNIZER_H
#define VC_RECOGNIZER_H

#include "endpoint.h"
#include "gate.h"
#include "network.h"

typedef enum { VC_STREAMING, VC_DRAINING_FRONTEND, VC_DRAINING_NETWORK, VC_DRAINED } vc_phase;

struct vc_recognizer {
    vc_model model;
    vc_graph graph;
    int32_t threshold;

    vc_samples samples;
    vc_gate gate;
    vc_frontend frontend;
    vc_network network;
    vc_scores scores;
    vc_decoder decoder;
    vc_endpoint endpoint;

    vc_phase phase;
    int awake;
    uint64_t fed;       /* samples of this stream */
    uint64_t sound_end; /* frames: after the last one that the gate passed */
    uint64_t scored;    /* frames: the next one out of the network */

    vc_path path;
    int32_t clues_q8[VC_CLUES];
    vc_result result;
};

/* Fill in `result`, `path` and `clues_q8` for the utterance that has just ended. */
void vc_conclude(vc_recognizer *recognizer, vc_ending ending);

#endif
