/* Enrolled words: follows an utterance with a profile's templates, and names the one nearest to a stretch of it. */
#ifndef VC_ENROLLED_H
#define VC_ENROLLED_H

#include "dtw.h"
#include "foreground.h"
#include "scorer.h"
#include "sevq.h"

typedef struct {
    vc_profile profile;
    vc_cell *cells;             /* for each template frame of the templates */
    vc_dtw_path *aligned;       /* for each template */
    int32_t *distances_q8;      /* of each template from the last word that was judged */
    vc_template_frame *heard;   /* the last frames of the utterance, for SEVQM */
    vc_template_frame *waiting; /* a ring of LPC template frames, of the frames that are inside the scorer */
    int delay, newest;
    int first;      /* the frame with which `heard` begins */
    int judged_end; /* of the last word that was judged */
} vc_enrolled;

typedef struct {
    const vc_word *word; /* NULL if none fits */
    int32_t confidence, unrivalled;
    vc_span span;
} vc_enrolled_match;

void vc_enrolled_place(vc_enrolled *enrolled, const vc_profile *profile, const vc_model *model, vc_arena *arena);

/* Call it for each frame as it leaves the front end. */
void vc_enrolled_listen(vc_enrolled *enrolled, const vc_samples *samples, vc_frontend *frontend);

/* Begin anew; the next step is that of `frame`. */
void vc_enrolled_start(vc_enrolled *enrolled, int frame);
void vc_enrolled_step(vc_enrolled *enrolled, const vc_scorer *scorer, const vc_scores *scores, int frame, int woken);

/* The best wake word that ended at least `wait` frames before `frames`. */
vc_enrolled_match vc_enrolled_wake(const vc_enrolled *enrolled, int frames, int wait);

/* Drop the matches that began before a frame. */
void vc_enrolled_forget(vc_enrolled *enrolled, int start, int now);

/* Where a word may have been said since the last was judged; it ends at 0 if nowhere. */
vc_span vc_enrolled_candidate(const vc_enrolled *enrolled, const vc_frame_log *log);

/* The nearest command to the speaker's words in `span`. */
vc_enrolled_match vc_enrolled_command(vc_enrolled *enrolled, const vc_frame_log *log, const vc_foreground *foreground,
                                      vc_span span);

/* Those words in `heard`, between their endpoints. The take is empty if `heard` no longer has them all. */
vc_take_view vc_enrolled_take(const vc_enrolled *enrolled, const vc_frame_log *log, const vc_foreground *foreground,
                              vc_span span);

#endif
