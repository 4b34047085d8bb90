/* A frame's state scores as the decoder takes them: log likelihood ratios against the best state, which stands
 * for the probability of the observation (Liu 2011, equation 5-8). They are in nats, and never above 0. */
#ifndef VC_SCORES_H
#define VC_SCORES_H

#include "model.h"

typedef struct {
    int16_t *state_q8;
    int16_t tones_q8[1 << VC_MAX_TONES]; /* the best of each set of tones, weighted */
    int16_t pause_q8;
    int16_t speech_q8; /* how far the best state of speech is above silence; the only one that may be positive */
} vc_scores;

void vc_scores_from_logits(vc_scores *scores, const vc_model *model, const int32_t *logits_q12);

#endif
