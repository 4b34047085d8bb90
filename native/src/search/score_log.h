/* The best few states of each of the last frames, so that a command's sentence can be searched a second time.
 * Only a model with a word list has one. */
#ifndef VC_SCORE_LOG_H
#define VC_SCORE_LOG_H

#include "scores.h"

enum { VC_SCORED_FRAMES = 320, VC_LOGGED_STATES = 30 };

/* A loss is how far a state is below the frame's best, in half nats. */
typedef struct {
    uint16_t best[VC_LOGGED_STATES]; /* a state, over five bits of its loss */
    uint8_t count, silence, others;  /* of `best`; the losses of silence, and of the states that are left out */
} vc_scored_frame;

typedef struct {
    vc_scored_frame *frames; /* a ring, or NULL */
    int states;
} vc_score_log;

void vc_score_log_place(vc_score_log *log, const vc_model *model, vc_arena *arena);

/* With no `scores`, the frame is silence. */
void vc_log_scores(vc_score_log *log, int frame, const vc_scores *scores);

/* Write each state's score in one of the last VC_SCORED_FRAMES frames. */
void vc_logged_scores(const vc_score_log *log, int frame, int8_t *state_q2);

/* The mean losses in Q8, of silence and of the states that are left out. */
typedef struct {
    int32_t silence_q8, others_q8;
} vc_mean_losses;

/* Over `count` frames from `start` on, of the last VC_SCORED_FRAMES. They are 0 if there is no log. */
vc_mean_losses vc_logged_losses(const vc_score_log *log, int start, int count);

#endif
