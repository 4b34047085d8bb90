/* The grammar decoder: a continuous beam Viterbi search in fixed memory.
 *
 * An arc of the graph is a syllable: a left-to-right HMM of up to five states, each with a loop. A node is a pause,
 * which may take no frames at all.
 *
 *         pause        initial              final, with its tone        pause
 *          .-.       .-.     .-.       .-.     .-.     .-.               .-.
 *          v |       v |     v |       v |     v |     v |               v |
 *         (node) --> [0] --> [1] ----> [2] --> [3] --> [4] -----------> (node) --> the node's arcs
 *
 * All that is not a command is heard by the garbage path. It leads to the graph's start in every frame, and the end of
 * every command leads back to it:
 *
 *         .-> (garbage) --> (start) --> the grammar --> (end) --.
 *         |    |     ^                                          |
 *         |    '-----'                                          |
 *         '------------------------ boundary <------------------'
 *
 * So the garbage path's history is the best reading of the stream so far, as commands among other sounds. Each command
 * in it is a candidate, which the decision stage judges. */
#ifndef VC_DECODER_H
#define VC_DECODER_H

#include "garbage.h"
#include "history.h"

enum {
    VC_DEAD = -(1 << 30), /* the score of no path: below any other, with room to add a frame's score */
    VC_KEPT_LINKS = 6,
    VC_NOWHERE = 0xffff /* the place of a node that is not active */
};

typedef struct {
    int32_t score_q8;
    uint16_t link;
    vc_fit fit; /* of the syllable that it is in */
} vc_token;

/* An arc is active once for each meaning with which paths have entered it, after Schwartz and Austin, "A comparison of
 * several approximate algorithms for finding multiple (N-best) sentence hypotheses", 1991. So "eight" and "eighty" each
 * end where they fit best, and meet as rivals a syllable later. In one arc, the worse would be lost with no trace. */
typedef struct {
    unsigned arc : 24;
    unsigned meaning : 8;       /* of its paths, folded into a byte */
    unsigned source : 28;       /* the node that it leaves */
    unsigned is_open : 1;       /* to the path that stands at that node, which has its meaning */
    unsigned handicap : 2;      /* that node's */
    unsigned changes_voice : 1; /* the token that leaves it in this frame: see changes_voice in decoder.c */
    vc_token states[VC_SYLLABLE_STATES];
} vc_active_arc;

/* A path pays to pause, so the best one that may go on at once need not be the best one that pauses. */
typedef struct {
    unsigned node : 29;
    unsigned handicap : 2;     /* in pruning: see VC_HANDICAP_Q8 */
    unsigned is_spent : 1;     /* its path is a whole command that may no longer go on */
    int32_t score_q8, rest_q8; /* of the best path that may go on, and of the best that pauses */
    uint16_t link, rest_link;
    uint16_t arriving; /* the active arc out of which the first comes in this frame, if any */
    uint16_t second;   /* and that of its rival, or of the best arrival if the pause is better */
} vc_active_node;

/* The path that is in a wildcard. */
typedef struct {
    int32_t score_q8;
    int32_t behind_q8; /* the best path, as it entered */
    uint16_t link;
    unsigned frames : 14;
    unsigned handicap : 2;
} vc_wild_token;

typedef struct {
    const vc_model *model;
    const vc_graph *graph;
    vc_history history;
    vc_active_arc *arcs;
    vc_active_node *nodes;
    vc_wild_token *wildcards; /* one for each of the graph's */
    uint8_t *arc_bits;        /* whether each arc of the graph is in that list, and open */
    uint16_t *node_places;    /* where each node is in its own */
    uint32_t arc_count, node_count;
    int frames; /* the number of the next frame */
    int32_t best_q8;
    int32_t garbage_q8;
    uint16_t garbage_link;        /* a boundary */
    uint16_t kept[VC_KEPT_LINKS]; /* the caller's own links, which must outlive their paths */
} vc_decoder;

void vc_decoder_place(vc_decoder *decoder, const vc_model *model, const vc_graph *graph, vc_arena *arena);

/* NULL if it is not active. */
static inline vc_active_node *vc_active_node_at(const vc_decoder *decoder, uint32_t node) {
    return decoder->node_places[node] == VC_NOWHERE ? NULL : &decoder->nodes[decoder->node_places[node]];
}

/* Of the best path that stands at a node. */
static inline uint16_t vc_meaning_at(const vc_decoder *decoder, const vc_active_node *node) {
    const vc_link *link = node->link == VC_NO_LINK ? NULL : &decoder->history.links[node->link];
    return !link || link->is_boundary ? 0 : link->meaning;
}

/* The score of the path that leaves the active arc at `place` in this frame. */
static inline int32_t vc_leaving_q8(const vc_decoder *decoder, uint16_t place) {
    const vc_active_arc *active = &decoder->arcs[place];
    return active->states[VC_SYLLABLE_STATES - 1].score_q8 - (active->changes_voice ? VC_OTHER_VOICE_COST_Q8 : 0);
}

/* The syllable at `link`, if it is of the same command as the next, or else NULL. */
static inline const vc_link *vc_earlier_syllable(const vc_decoder *decoder, uint16_t link) {
    const vc_link *before = link == VC_NO_LINK ? NULL : &decoder->history.links[link];
    int is_apart = !before || before->is_boundary || vc_arc_role(decoder->graph, before->arc) == VC_ROLE_WAKE_END;
    return is_apart ? NULL : before;
}

/* The wake phrase may begin, and commands at `entries`. */
void vc_decoder_start(vc_decoder *decoder, int frame, vc_entries entries);
void vc_decoder_step(vc_decoder *decoder, const vc_scores *scores, const vc_garbage *garbage, vc_entries entries);

/* At the end of a stream: let a command end in the middle of its last final. */
void vc_decoder_cut_off(vc_decoder *decoder);

/* A command that ended by this frame has been obeyed, so no path may go on from a pause that began by then. */
void vc_decoder_obey(vc_decoder *decoder, int end);

/* The wake phrase that stands at VC_START is genuine, so the garbage path takes its score. */
void vc_decoder_wake(vc_decoder *decoder);
/* Let a command begin with the next frame, even while asleep. */
void vc_decoder_admit(vc_decoder *decoder);

/* Raise the need of each state that a path may be in next: to VC_MOST_NEED for the best, less 8 for each nat behind. */
void vc_decoder_needs(const vc_decoder *decoder, uint8_t *needs);

/* The last syllable of the best path that stands at an entry, or NULL. */
const vc_link *vc_decoder_at(const vc_decoder *decoder, uint32_t entry);

/* The link that a token would have if its syllable ended now. */
vc_link vc_decoder_link(const vc_decoder *decoder, const vc_active_arc *active, int state);

/* For a token inside the last final of a command; otherwise VC_DEAD. */
int32_t vc_cut_off_score_q8(const vc_decoder *decoder, const vc_active_arc *active, int state);

#endif
