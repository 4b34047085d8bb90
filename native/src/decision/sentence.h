/* A command's sentence: which of the speech around it is its fillers, and which is the speaker's other words. */
#ifndef VC_SENTENCE_H
#define VC_SENTENCE_H

#include "confidence.h"

/* Which other words count against a candidate. */
typedef enum {
    VC_ALONE,    /* all of its sentence's */
    VC_FOLLOWED, /* those before it: another command comes next */
    VC_ANYWHERE, /* none, but talk before it is a sign of a chance match, the more so the shorter it is */
    VC_WAKING    /* the same, for a wake phrase */
} vc_setting;

/* The speech before the frame `end` was a command or the wake phrase. */
typedef struct {
    int end;
    int32_t level_q8;
} vc_explained;

typedef struct {
    vc_evidence evidence;
    vc_span span, with_fillers;
    int is_question; /* it ends in a word that calls it off */
} vc_sentence;

/* Keep only the links of one role. */
void vc_keep_role(const vc_graph *graph, vc_path *path, vc_role role);

/* Of the command's own syllables; it ends at 0 if there are none. */
vc_span vc_command_span(const vc_graph *graph, const vc_path *path);

/* The first frame of the speaker's sentence that nothing explains, for words that begin at `start`. */
int vc_unexplained_from(const vc_frame_log *log, const vc_foreground *foreground, int explained, int start);

/* Fills in the features of the speech around a command or a wake phrase, and leaves only its own syllables in the path.
 * With room for `detours`, real words are tried against it and against its fillers. */
vc_sentence vc_read_sentence(const vc_utterance *utterance, vc_path *path, vc_detours *detours, vc_explained explained,
                             vc_setting setting, int16_t features_q8[VC_CONFIDENCE_FEATURES]);

#endif
