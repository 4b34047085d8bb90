/* The syllables that the decoder's paths have passed: a tree of links in a pool of fixed size. */
#ifndef VC_HISTORY_H
#define VC_HISTORY_H

#include "arena.h"
#include "graph.h"
#include "tuning.h"

enum {
    VC_NO_LINK = 0xffff,
    VC_LONGEST_PATH = 84,         /* a command of 64 syllables, a wake phrase and some fillers */
    VC_LAST_FRAME = (1 << 27) - 1 /* that a link can name: a month */
};

/* Rescoring may bring a path from so far behind to within a clear lead. */
enum { VC_FARTHEST_RIVAL_Q8 = 2 * VC_CLEAR_LEAD_Q8 };

/* How a syllable's initial [0] and final [1] fitted: their frames, and the sum of their scores. */
typedef struct {
    int16_t ratio_q4[2];
    uint8_t frames[2];
} vc_fit;

/* A syllable. Where a path returns to the garbage model, a copy of its last link marks the boundary. */
typedef struct {
    unsigned arc : 24;
    unsigned lead_q3 : 8; /* over its rival, in nats */
    unsigned end : 27;    /* the frame after its last */
    unsigned is_boundary : 1;
    unsigned is_judged : 1; /* of a boundary: the command before it has been judged */
    unsigned marked : 2;    /* only during a collection */
    uint16_t previous;
    vc_fit fit;
    uint16_t meaning; /* a hash of the command's slots so far */
    uint16_t rival;   /* the best path with another meaning that stood at the same node in the same frame */
} vc_link;

/* The links between two boundaries, in spoken order. */
typedef struct {
    int length;
    vc_link links[VC_LONGEST_PATH];
} vc_path;

typedef struct {
    vc_link *links;
    uint32_t capacity, spare;
    uint16_t first_spare;
} vc_history;

void vc_history_place(vc_history *history, uint32_t capacity, vc_arena *arena);
void vc_history_start(vc_history *history);

/* There must be a spare one. */
uint16_t vc_history_add(vc_history *history, vc_link link);

/* To collect: mark the last link of every live path, then sweep, which spares their rivals too. */
void vc_history_mark(vc_history *history, uint16_t link);
void vc_history_sweep(vc_history *history);

/* The link before this one; NULL if a boundary comes between them, or there is none. */
static inline const vc_link *vc_link_before(const vc_history *history, const vc_link *link) {
    return link->previous == VC_NO_LINK || history->links[link->previous].is_boundary ? NULL
                                                                                      : &history->links[link->previous];
}

/* The first link of the path that ends in `last`. */
const vc_link *vc_history_first(const vc_history *history, const vc_link *last);

/* The frame of the last boundary at or before a link, which may be VC_NO_LINK; 0 if there is none. */
int vc_history_boundary(const vc_history *history, uint16_t link);

/* The path that ends in `last`. It is empty if that would not fit. */
void vc_history_trace(const vc_history *history, const vc_link *last, vc_path *path);

static inline int vc_link_start(const vc_link *link) {
    return (int)link->end - link->fit.frames[0] - link->fit.frames[1];
}

/* Make a wildcard's link cover these frames, as far as a link can: at least two, and at most 510. */
static inline void vc_stretch_link(vc_link *link, int start, int end) {
    int frames = end - start < 2 ? 2 : end - start > 2 * UINT8_MAX ? 2 * UINT8_MAX : end - start;
    link->end = (unsigned)end & VC_LAST_FRAME;
    link->fit.frames[0] = (uint8_t)(frames / 2);
    link->fit.frames[1] = (uint8_t)(frames - frames / 2);
}

#endif
