/* Confidence from each initial's and final's likelihood ratio, normalized by that unit's own statistics and by those
 * of the speaker's pitch group (Liu 2011, sections 5.5 and 5.4). A logistic function of the clues below gives one
 * scale for every grammar. */
#ifndef VC_CONFIDENCE_H
#define VC_CONFIDENCE_H

#include "history.h"
#include "utterance.h"

enum {
    VC_CLUE_MEAN,         /* of the normalized ratios: equation 5-19 */
    VC_CLUE_WEAKEST,      /* the lowest of them */
    VC_CLUE_LENGTH,       /* log2 of the number of syllables: talk seldom fits a long command by chance */
    VC_CLUE_UNEXPLAINED,  /* log2(1 + (n / 4)^2) for n frames of speech outside it: a breath is not a word */
    VC_CLUE_PACE,         /* log2 of the frames in a syllable: a forced fit hurries through its states */
    VC_CLUE_MEAN_BY_LENGTH, /* the product of those two: the mean of many units is the surer */
    VC_CLUE_FREE_LOOP,    /* what the free loop loses in a frame: where nothing fits well, less can be asked */
    VC_CLUE_WORST_SYLLABLE, /* the root of the most that one syllable loses against the free loop */
    VC_CLUE_TONE,         /* the tone classifier's lowest odds */
    VC_CLUE_LEAD          /* the root of the lead over the next command, less that of a clear lead */
};

/* The mean normalized ratio of a syllable. */
int32_t vc_syllable_fit_q8(const vc_utterance *utterance, const vc_link *link);

/* The path must not be empty. */
void vc_confidence_clues(const vc_utterance *utterance, const vc_path *path, int unexplained, int32_t lead_q8,
                         int32_t clues_q8[VC_CLUES]);

int32_t vc_confidence_q15(const vc_model *model, const int32_t clues_q8[VC_CLUES]);

#endif
