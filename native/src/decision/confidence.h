/* The confidence features. The first are each initial's and final's likelihood ratio, normalized by that unit's own
 * statistics or by those of the speaker's pitch group (Liu 2011, sections 5.5 and 5.4). See confidence_inputs.h. */
#ifndef VC_CONFIDENCE_H
#define VC_CONFIDENCE_H

#include "confidence_inputs.h"
#include "detours.h"
#include "neighbours.h"
#include "rescoring.h"

/* A path that is being judged. It is not empty. */
typedef struct {
    const vc_utterance *utterance;
    const vc_path *path;
    vc_foreground foreground;
    const vc_detours *detours; /* from the path, or NULL if they have not been sought */
} vc_evidence;

/* What each syllable of a command is compared with. */
typedef struct {
    int32_t frames, states;
    int16_t noise_q8; /* VC_CONFIDENCE_NOISE */
} vc_whole;

vc_whole vc_whole_of(const vc_evidence *evidence);

/* The mean normalized ratio of a syllable. */
int32_t vc_syllable_fit_q8(const vc_utterance *utterance, const vc_link *link);

/* It and the next two each fill in their own features. This one takes the command's syllables alone, and gives the
 * inputs of each to `take`. */
void vc_command_features(const vc_evidence *evidence, int16_t features_q8[VC_CONFIDENCE_FEATURES],
                         void (*take)(void *taker, const int16_t *inputs_q8), void *taker);

void vc_lead_features(const vc_frame_log *log, vc_rivalry with, int16_t features_q8[VC_CONFIDENCE_FEATURES]);

/* Of the frames in `around` that no syllable of the path covers. The path has the command's fillers too. */
void vc_outside_features(const vc_evidence *evidence, vc_span around, int16_t features_q8[VC_CONFIDENCE_FEATURES]);

/* `earlier` ends where the command and its fillers begin. */
int16_t vc_earlier_feature_q8(const vc_evidence *evidence, vc_span earlier);

void vc_syllable_inputs(const vc_evidence *evidence, const vc_whole *whole, int nth,
                        int16_t inputs_q8[VC_SYLLABLE_INPUTS]);

#endif
