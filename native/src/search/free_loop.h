/* A search with no grammar: any initial, any final, again and again. What a command's path loses against this one,
 * and not against the best state of each frame, is lost to the grammar and not to a noisy scorer. */
#ifndef VC_FREE_LOOP_H
#define VC_FREE_LOOP_H

#include "scores.h"

typedef struct {
    const vc_model *model;
    int16_t (*cells_q4)[VC_CONTEXTS]; /* for each of the units' states, below the best of the frame before */
    int32_t between_q4;               /* the same for a path that is in no syllable */
    int32_t best_q4;                  /* and the highest of those */
} vc_free_loop;

void vc_free_loop_place(vc_free_loop *loop, const vc_model *model, vc_arena *arena);
void vc_free_loop_start(vc_free_loop *loop);

/* What the best path loses in this frame: 0 or more. */
int32_t vc_free_loop_step_q4(vc_free_loop *loop, const vc_scores *scores);

#endif
