/* The inputs of a model's tone classifier, in Q8. */
#ifndef VC_TONE_INPUTS_H
#define VC_TONE_INPUTS_H

#include "model.h"

enum {
    VC_TONE_PITCHES = 0,                  /* thirds of the last final, this one and the next, less the mean pitch */
    VC_TONE_VOICED = VC_TONE_PITCHES + 9, /* the share of each third of this one */
    VC_TONE_JOINED = VC_TONE_VOICED + 3,  /* whether a syllable comes just before, and just after */
    VC_TONE_BEFORE = VC_TONE_JOINED + 2,  /* the tones that the last syllable may have */
    VC_TONE_STREAM_SCORES = VC_TONE_BEFORE + VC_MAX_TONES, /* each tone's in the search, for each half of the final */
    VC_TONE_LENGTH = VC_TONE_STREAM_SCORES + 2 * VC_MAX_TONES,
    VC_TONE_VOICE, /* the mean pitch */
    VC_TONE_INPUTS
};

#endif
