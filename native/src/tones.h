/* The explicit tone classifier (Ni, Liu and Xu 2011, section 3): a perceptron with one hidden layer, which sees a
 * whole syllable and its neighbours once the search has placed them. */
#ifndef VC_TONES_H
#define VC_TONES_H

#include "history.h"
#include "utterance.h"

/* Its inputs, in Q8. */
enum {
    VC_TONE_PITCHES = 0,                       /* thirds of the last final, this one and the next, less the mean pitch */
    VC_TONE_VOICED = VC_TONE_PITCHES + 9,      /* the share of each third of this one */
    VC_TONE_JOINED = VC_TONE_VOICED + 3,       /* whether a syllable comes just before, and just after */
    VC_TONE_BEFORE = VC_TONE_JOINED + 2,       /* the tones that the last syllable may have */
    VC_TONE_STREAM_SCORES = VC_TONE_BEFORE + VC_MAX_TONES, /* each tone's in the search, for each half of the final */
    VC_TONE_LENGTH = VC_TONE_STREAM_SCORES + 2 * VC_MAX_TONES,
    VC_TONE_VOICE, /* the mean pitch */
    VC_TONE_INPUTS
};

void vc_tone_inputs(const vc_utterance *utterance, const vc_path *path, int nth, int16_t inputs_q8[VC_TONE_INPUTS]);

/* The log odds of the best tone that the grammar allows this syllable, against the best other; 0 with no classifier. */
int32_t vc_tone_odds_q8(const vc_utterance *utterance, const vc_path *path, int nth);

#endif
