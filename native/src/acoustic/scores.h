/* A frame's scores as the decoder takes them. Those of states and tones are log likelihood ratios against the best,
 * which stands for the probability of the observation (Liu 2011, equation 5-8): in nats, and never above 0. */
#ifndef VC_SCORES_H
#define VC_SCORES_H

#include "arena.h"
#include "model.h"

enum { VC_MOST_NEED = 128 }; /* of the search for a state's exact score */

typedef struct {
    int16_t *state_q8;
    int16_t tone_q8[VC_MAX_TONES];                           /* each tone's, in any part of a final */
    int16_t tones_q8[VC_MAX_UNIT_STATES][1 << VC_MAX_TONES]; /* in each part, the best of each set of tones, weighted */
    int16_t pause_q8;
    int16_t speech_q8;  /* how far the best state of speech is above silence */
    int16_t *rhythm_q8; /* see rhythm.h */
    int16_t log_hz_q8, loudness_q8;
    int16_t coming_frames, coming_q8; /* the later frames that the scorer has taken, and their greatest loudness */
} vc_scores;

void vc_scores_place(vc_scores *scores, const vc_model *model, vc_arena *arena);
void vc_scores_from_logits(vc_scores *scores, const vc_model *model, const int32_t *logits_q12);

#endif
