/* What a recognizer holds. The arrays that depend on the model or the graph follow it in the caller's memory. */
#ifndef VC_RECOGNIZER_H
#define VC_RECOGNIZER_H

#include "enrolled.h"
#include "free_loop.h"
#include "gate.h"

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
    vc_frame_log log;
    vc_endpoint endpoint;
    vc_enrolled enrolled;

    vc_phase phase;
    int running;        /* the stages behind the gate */
    int woken;          /* this utterance began within the time of a wake, or has had one */
    int concluded;      /* `endpoint` still describes the last utterance */
    int wake_tried;     /* the frame at which the last would-be wake phrase of this utterance ended */
    uint64_t fed;       /* samples of this stream */
    uint64_t sound_end; /* frames: after the last one that the gate passed */
    uint64_t scored;    /* frames: the next one out of the scorer */
    uint64_t origin;    /* frames: the first of the utterance */
    uint64_t woken_end; /* frames: a command that begins before this one needs no wake phrase */

    vc_path path;
    const vc_word *word; /* the enrolled word that the result names in place of the path, or NULL */
    int32_t features_q8[VC_CONFIDENCE_FEATURES];
    vc_result result;
};

static inline int vc_needs_wake(const vc_recognizer *recognizer) {
    return recognizer->graph.asleep != VC_START || recognizer->enrolled.profile.has_wake;
}

/* Take a frame whose scores are in `scores`, without looking for an end. */
void vc_search_frame(vc_recognizer *recognizer);

/* Those of `path`. */
int32_t vc_count_slots(const vc_recognizer *recognizer);

#endif
