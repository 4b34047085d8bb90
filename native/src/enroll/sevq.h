/* The matcher of Tang et al. (1997): endpoints, SEVQM, and the two stages for a single syllable. */
#ifndef VC_SEVQ_H
#define VC_SEVQ_H

#include "profile.h"

enum { VC_UNMATCHED_Q8 = 64 * 256 };

typedef struct {
    const vc_template_frame *frames;
    int length;
} vc_take_view;

/* Section 3.1: the part of an utterance's LPC template frames that is the word. */
vc_take_view vc_crossing_endpoints(vc_take_view all);

/* Write each template's mean distance from what was heard. Those of wake words are VC_UNMATCHED_Q8. */
void vc_sevq_match(const vc_profile *profile, vc_take_view heard, int32_t *distances_q8);

#endif
