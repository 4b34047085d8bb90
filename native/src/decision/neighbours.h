/* The neighbour test: how much better would the audio fit with one syllable changed, left out or inserted? The free
 * loop has every such neighbour in it, so the answer is what the command loses against the free loop in one place. */
#ifndef VC_NEIGHBOURS_H
#define VC_NEIGHBOURS_H

#include "foreground.h"
#include "utterance.h"

/* In nats, and never below 0. */
typedef struct {
    int32_t changed_q8;  /* another syllable, or none, in place of this one */
    int32_t inserted_q8; /* another between it and the next, in frames that their nearer halves and the pause took */
} vc_neighbour_gains;

vc_neighbour_gains vc_neighbours_of(const vc_utterance *utterance, const vc_foreground *foreground, const vc_path *path,
                                    int nth);

/* What the best other syllable in its place would gain. */
int32_t vc_change_gain_q8(const vc_frame_log *log, const vc_link *link);

#endif
