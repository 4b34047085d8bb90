/* The grammar decoder: a beam Viterbi search in fixed memory. Each arc is five states, those of its initial and
 * then of its final; each node is a pause of any length, none included. */
#ifndef VC_DECODER_H
#define VC_DECODER_H

#include "frame_log.h"
#include "history.h"

enum { VC_NBEST = 4 };

typedef struct {
    int32_t score_q8;
    uint16_t link;
    vc_fit fit; /* of the syllable that it is in */
} vc_token;

typedef struct {
    uint32_t arc, source; /* the node that it leaves */
    vc_token states[VC_SYLLABLE_STATES];
} vc_active_arc;

typedef struct {
    uint32_t node;
    int32_t score_q8, rest_q8; /* of the best path to go on, and of the best to pause: an arrival must pay for that */
    uint16_t link, rest_link;
    uint16_t arriving; /* the active arc that the first comes out of in this frame, if any */
    uint16_t second;   /* and that of its rival */
} vc_active_node;

typedef struct {
    const vc_model *model;
    const vc_graph *graph;
    vc_history history;
    vc_active_arc *arcs;
    vc_active_node *nodes;
    uint8_t *arc_bits;     /* whether each arc of the graph is in that list */
    uint16_t *node_places; /* where each node is in its own */
    uint32_t arc_count, node_count;
    int frames;
    int32_t best_q8;
} vc_decoder;

/* Where the best path that is in a pause has got to. */
typedef enum { VC_NOT_BEGUN, VC_UNFINISHED, VC_MAY_GO_ON, VC_FINISHED } vc_progress;

/* A path that ends a command. */
typedef struct {
    int32_t score_q8, intent;
    vc_link last;
} vc_hypothesis;

void vc_decoder_place(vc_decoder *decoder, const vc_model *model, const vc_graph *graph, vc_arena *arena);
void vc_decoder_start(vc_decoder *decoder, int woken); /* at most VC_MAX_FRAMES steps may follow */
void vc_decoder_step(vc_decoder *decoder, const vc_scores *scores);
vc_progress vc_decoder_progress(const vc_decoder *decoder);

/* Raise the need of each state that a path may be in next: to VC_MOST_NEED for the best, less 8 for each nat behind. */
void vc_decoder_needs(const vc_decoder *decoder, uint8_t *needs);

/* The best few, each with another meaning, best first. With `cut_off`, the last final need not have ended. */
int vc_decoder_nbest(const vc_decoder *decoder, int cut_off, vc_hypothesis nbest[VC_NBEST]);

/* The last syllable of the best path that stands at VC_START, or NULL. */
const vc_link *vc_decoder_at_start(const vc_decoder *decoder);

/* Whether some path is doing better inside the wake phrase than by waiting for it. */
int vc_decoder_in_wake(const vc_decoder *decoder);

#endif
