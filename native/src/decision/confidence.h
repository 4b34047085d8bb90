/* Confidence from each initial's and final's likelihood ratio, normalized by that unit's own statistics and by those
 * of the speaker's pitch group (Liu 2011, sections 5.5 and 5.4). A logistic function of the confidence features below
 * gives one scale for every grammar. */
#ifndef VC_CONFIDENCE_H
#define VC_CONFIDENCE_H

#include "history.h"
#include "utterance.h"

enum {
    VC_CONFIDENCE_MEAN,        /* of the normalized ratios: equation 5-19 */
    VC_CONFIDENCE_WEAKEST,     /* the lowest of them */
    VC_CONFIDENCE_LENGTH,      /* log2 of the number of syllables: talk seldom fits a long command by chance */
    VC_CONFIDENCE_UNEXPLAINED, /* log2(1 + (n / 4)^2) for n frames of speech outside it; version 2 has the intrusion
                                  instead */
    VC_CONFIDENCE_PACE,        /* log2 of the frames in a syllable: a forced fit hurries through its states */
    VC_CONFIDENCE_FREE_LOOP,   /* what the free loop loses in a frame: where nothing fits well, less can be asked */
    VC_CONFIDENCE_TONES,       /* the mean of the tone classifier's odds */
    VC_CONFIDENCE_LEAD,        /* the root of the lead over the next command, less that of a clear lead */
    VC_CONFIDENCE_INTRUSION    /* log2(1 + (n / 2)^2) for n frames of other words: see vc_outside_features */
};

/* The mean normalized ratio of a syllable. */
int32_t vc_syllable_fit_q8(const vc_utterance *utterance, const vc_link *link);

/* Each of these fills in its own confidence features. No path may be empty. */
void vc_command_features(const vc_utterance *utterance, const vc_path *path,
                         int32_t features_q8[VC_CONFIDENCE_FEATURES]);
int32_t vc_lead_feature_q8(int32_t lead_q8);

/* Of the frames from `start` up to `end` that no syllable of `path` covers. Breaths, echoes and distant voices are not
 * other words, so a frame intrudes only as far as it is surely speech, about as loud as the path, and not beside it. */
void vc_outside_features(const vc_utterance *utterance, const vc_path *path, int start, int end,
                         int32_t features_q8[VC_CONFIDENCE_FEATURES]);

/* `prior_q8` is added to the log odds. */
int32_t vc_confidence_q15(const vc_model *model, const int32_t features_q8[VC_CONFIDENCE_FEATURES], int32_t prior_q8);

#endif
