/* From the decoder's paths to a result: the command that was said, or the wake phrase. */
#ifndef VC_DECISION_H
#define VC_DECISION_H

#include "recognizer.h"

/* Fill in `result`, `path` and `features_q8` for the utterance that has just ended. */
void vc_conclude(vc_recognizer *recognizer, vc_ending ending);

/* If a new wake phrase ended at least `wait` frames ago, and is sure enough: fill them in and return 1. */
int vc_hear_wake(vc_recognizer *recognizer, int wait);

/* Take the fillers and the wake phrase out of `path`. */
void vc_keep_command(vc_recognizer *recognizer);

vc_utterance vc_utterance_of(const vc_recognizer *recognizer);

#endif
