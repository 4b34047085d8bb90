#include "endpoint.h"

#include "fixed.h"
#include "tuning.h"

void vc_endpoint_start(vc_endpoint *endpoint, int frame) { *endpoint = (vc_endpoint){-1, frame, 0, 0}; }

void vc_endpoint_step(vc_endpoint *endpoint, int frame, int is_speech) {
    endpoint->run = is_speech ? endpoint->run + 1 : 0;
    endpoint->longest_run = vc_max(endpoint->longest_run, endpoint->run);
    if (is_speech && endpoint->start < 0) endpoint->start = frame;
    if (endpoint->run > 1) endpoint->end = frame + 1; /* a lone frame is a flicker */
}

void vc_endpoint_forget(vc_endpoint *endpoint) {
    endpoint->start = -1;
    endpoint->run = vc_min(endpoint->run, 1);
    endpoint->longest_run = 0;
}

int vc_endpoint_has_speech(const vc_endpoint *endpoint) { return endpoint->longest_run >= VC_SHORTEST_SPEECH; }

int vc_endpoint_is_silent(const vc_endpoint *endpoint, int frame) {
    return !endpoint->run && frame - endpoint->end >= VC_UTTERANCE_GAP;
}
