/* What a recognizer holds. The arrays that depend on the model or the graph follow it in the caller's memory. */
#ifndef VC_RECOGNIZER_H
#define VC_RECOGNIZER_H

#include "endpoint.h"
#include "free_loop.h"
#include "gate.h"
#include "scorer.h"
#include "utterance.h"

typedef enum { VC_STREAMING, VC_DRAINING_FRONTEND, VC_DRAINING_SCORER, VC_DRAINED } vc_phase;

struct vc_recognizer {
    vc_model model;
    vc_graph graph;
    int32_t threshold;

    vc_samples samples;
    vc_gate gate;
    vc_frontend frontend;
    vc_scorer scorer;
    vc_scores scores;
    vc_decoder decoder;
    vc_free_loop free_loop;
    vc_recording recording;
    vc_endpoint endpoint;

    vc_phase phase;
    int running;        /* the stages behind the gate */
    int woken;          /* this utterance began within the time of a wake, or has had one */
    int wake_tried;     /* the frame at which the last would-be wake phrase of this utterance ended */
    uint64_t fed;       /* samples of this stream */
    uint64_t sound_end; /* frames: after the last one that the gate passed */
    uint64_t scored;    /* frames: the next one out of the scorer */
    uint64_t woken_end; /* frames: a command that begins before this one needs no wake phrase */

    vc_path path;
    int32_t clues_q8[VC_CLUES];
    vc_result result;
};

/* The room that it is given, which `voicecmd export` must know without the target's compiler. */
enum { VC_RECOGNIZER_BYTES = 31400, VC_RECOGNIZER_POINTERS = 190 };

/* Take a frame whose scores are in `scores`, without looking for an end. */
void vc_search_frame(vc_recognizer *recognizer);

/* Those of `path`. */
int32_t vc_count_slots(const vc_recognizer *recognizer);

#endif
