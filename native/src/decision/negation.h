/* Remembers where the last few words such as "don't" were said, whatever the search makes of what follows them. */
#ifndef VC_NEGATION_H
#define VC_NEGATION_H

#include "foreground.h"
#include "utterance.h"

enum { VC_NEGATIONS = 3 };

typedef struct {
    vc_span span;
    int is_clear; /* it fits well enough to be believed among other words */
} vc_negation;

typedef struct {
    vc_negation said[VC_NEGATIONS]; /* the latest first; an unused one ends at 0 */
} vc_negations;

/* Call it after each frame. */
void vc_note_negation(vc_negations *negations, const vc_utterance *utterance);

/* Whether the speaker said one in `before`, which ends where a command begins, near enough to call that off. */
int vc_is_negated(const vc_negations *negations, const vc_utterance *utterance, const vc_foreground *foreground,
                  vc_span before);

#endif
