/* From judgements to results. A command that another follows in the same breath is held until that one is accepted too.
 * Of the rejections in an utterance only the best is reported, or one every few seconds if the talk does not stop. */
#ifndef VC_DECISION_H
#define VC_DECISION_H

#include "wake.h"

enum { VC_QUEUED = VC_KEPT_LINKS - 1 };

typedef struct {
    vc_judge judge;
    vc_wake wake;
    vc_judgement queue[VC_QUEUED]; /* results, and then held commands */
    int ready, held;
    vc_judgement
        miss; /* the best rejection that has not been reported; its reason is VC_REASON_NONE if there is none */
    int64_t explained; /* the frame of the stream at which the last command or wake phrase ended */
    int after_wake;    /* and which of the two it was */
    int reported;      /* the frame of the last result, or the utterance's first */
    int reports_all;   /* for the trainer: every judgement is a result, and none has any effect */
} vc_decision;

void vc_decision_init(vc_decision *decision, vc_utterance *utterance, vc_enrolled *enrolled);

/* Begin a stream. A wake stays in force for so many frames. */
void vc_decision_reset(vc_decision *decision, int64_t awake_for);

/* An utterance begins with the last frame. */
void vc_decision_begin(vc_decision *decision);

/* Call it after each frame of an utterance, once the results so far have been taken. It closes the utterance when that
 * is over, or at once with `must_end`. */
void vc_decide(vc_decision *decision, const vc_scores *scores, int must_end);

/* Take the next result and return 1, or return 0. */
int vc_next_result(vc_decision *decision, vc_judgement *result);

#endif
