/* The syllables that the decoder's paths have passed: a tree of links in a pool of fixed size. */
#ifndef VC_HISTORY_H
#define VC_HISTORY_H

#include "arena.h"
#include "graph.h"

enum {
    VC_NO_LINK = 0xffff,
    VC_LONGEST_PATH = 84,       /* a command of 64 syllables, a wake phrase and some fillers */
    VC_CLEAR_LEAD_Q8 = 16 * 256 /* a path that is this far behind is no rival */
};

/* How a syllable's initial [0] and final [1] fitted: their frames, and the sum of their scores. */
typedef struct {
    int16_t ratio_q4[2];
    uint8_t frames[2];
} vc_fit;

typedef struct {
    uint32_t arc;
    uint16_t previous, end; /* `end` is the frame after its last */
    vc_fit fit;
    uint16_t meaning; /* a hash of the slots so far */
    uint16_t rival;   /* the best path with other slots that reached the same node in the same frame */
    uint8_t lead_q3;  /* over that one */
    uint8_t marked;
} vc_link;

/* One path from the start, in spoken order. */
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

/* The path that ends in `last`. It is empty if that would not fit. */
void vc_history_trace(const vc_history *history, const vc_link *last, vc_path *path);

static inline int vc_link_start(const vc_link *link) { return link->end - link->fit.frames[0] - link->fit.frames[1]; }

#endif
