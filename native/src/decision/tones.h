/* The explicit tone classifier (Ni, Liu and Xu 2011, section 3): a perceptron with one hidden layer, which sees a
 * whole syllable and its neighbours once the search has placed them. */
#ifndef VC_TONES_H
#define VC_TONES_H

#include "history.h"
#include "tone_inputs.h"
#include "utterance.h"

void vc_tone_inputs(const vc_utterance *utterance, const vc_path *path, int nth, int16_t inputs_q8[VC_TONE_INPUTS]);

/* The log odds of the best tone that the grammar allows this syllable, against the best other; 0 with no classifier. */
int32_t vc_tone_odds_q8(const vc_utterance *utterance, const vc_path *path, int nth);

#endif
