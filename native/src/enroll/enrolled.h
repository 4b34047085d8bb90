/* Enrolled words: follows an utterance with a profile's templates, and names the nearest at its end. */
#ifndef VC_ENROLLED_H
#define VC_ENROLLED_H

#include "dtw.h"
#include "scorer.h"
#include "sevq.h"
#include "utterance.h"

typedef struct {
    vc_profile profile;
    vc_cell *cells;             /* for each template frame of the templates */
    vc_dtw_path *aligned;       /* for each template */
    int32_t *distances_q8;      /* of each template from the last utterance */
    vc_template_frame *heard;   /* the utterance's, for SEVQM; it stops when it is full */
    vc_template_frame *waiting; /* a ring of LPC template frames, of the frames that are inside the scorer */
    int delay, newest;
    int first; /* the frame at which the templates were started */
} vc_enrolled;

typedef struct {
    const vc_word *word; /* NULL if none fits */
    int32_t confidence, unrivalled;
    int start, end;
} vc_enrolled_match;

void vc_enrolled_place(vc_enrolled *enrolled, const vc_profile *profile, const vc_model *model, vc_arena *arena);

/* Call it for each frame as it leaves the front end. */
void vc_enrolled_listen(vc_enrolled *enrolled, const vc_samples *samples, vc_frontend *frontend);

/* Begin anew; the next step is that of `frame`. */
void vc_enrolled_start(vc_enrolled *enrolled, int frame);
void vc_enrolled_step(vc_enrolled *enrolled, const vc_scorer *scorer, const vc_scores *scores, int frame, int woken);

/* The best wake word that ended at least `wait` frames before `frames`. */
vc_enrolled_match vc_enrolled_wake(const vc_enrolled *enrolled, int frames, int wait);

/* Whether a wake word may be under way. */
int vc_enrolled_in_wake(const vc_enrolled *enrolled);

/* The nearest command, at the end of an utterance. */
vc_enrolled_match vc_enrolled_command(vc_enrolled *enrolled, const vc_utterance *utterance);

/* The word in `heard`, between its endpoints. It is empty if the utterance did not fit. */
vc_take_view vc_enrolled_take(const vc_enrolled *enrolled, const vc_utterance *utterance);

#endif
