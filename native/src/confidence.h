/* Confidence from each initial's and final's likelihood ratio, normalized by that unit's own statistics
 * (Liu 2011, section 5.5). A logistic function of the clues below gives one scale for every grammar. */
#ifndef VC_CONFIDENCE_H
#define VC_CONFIDENCE_H

#include "history.h"

enum {
    VC_CLUE_MEAN,        /* of the normalized ratios: equation 5-19 */
    VC_CLUE_WEAKEST,     /* the lowest of them */
    VC_CLUE_LENGTH,      /* log2 of the number of syllables: talk seldom fits a long command by chance */
    VC_CLUE_UNEXPLAINED, /* log2(1 + (n / 4)^2) for n frames of speech outside it: a breath is not a word */
    VC_CLUE_PACE         /* log2 of the frames in a syllable: a forced fit hurries through its states */
};

/* The path must not be empty. */
void vc_confidence_clues(const vc_model *model, const vc_graph *graph, const vc_path *path, int unexplained,
                         int32_t clues_q8[VC_CLUES]);

int32_t vc_confidence_q15(const vc_model *model, const int32_t clues_q8[VC_CLUES]);

#endif
