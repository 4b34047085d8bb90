/* The garbage model: the score of a frame that is not part of a command, whether it is silence or other talk. */
#ifndef VC_GARBAGE_H
#define VC_GARBAGE_H

#include "foreground.h"
#include "free_loop.h"

typedef struct {
    vc_free_loop free_loop;
    const vc_frame_log *log;
    int32_t peak_q8; /* the loudness of recent speech */

    /* Of the last frame, in nats. */
    int32_t free_loss_q4;
    int32_t frame_q8; /* outside a command: the better of silence and the free loop, less a margin */
    int32_t pause_q8; /* inside one, where only silence and much quieter talk are as cheap */
    int32_t talk_q8;  /* see vc_talk_q8 */
    int quiet;        /* frames since the last of the loudest voice */
} vc_garbage;

/* With no `log`, no talk is told from the speaker: the scorer has done that. */
void vc_garbage_start(vc_garbage *garbage, const vc_frame_log *log);
void vc_garbage_step(vc_garbage *garbage, const vc_scores *scores);

/* Whether the speech in `faint` belongs to the talk, and that in `loud` to a louder voice. */
int vc_is_talk_beside(const vc_garbage *garbage, vc_span faint, vc_span loud);

#endif
