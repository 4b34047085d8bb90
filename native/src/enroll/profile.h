/* A checked view of a profile's templates. docs/formats.md describes each field. */
#ifndef VC_PROFILE_H
#define VC_PROFILE_H

#include "template_frame.h"

enum {
    VC_LONGEST_TAKE = 250,                /* frames */
    VC_HEARD_ROOM = VC_LONGEST_TAKE + 50, /* for a take and the silence around it */
    VC_MAX_TEMPLATES = 4096
};

typedef enum { VC_DTW, VC_SEVQM, VC_MATCHERS } vc_matcher;
typedef enum { VC_WORD, VC_ONE_SYLLABLE, VC_WAKE_WORD, VC_WORD_KINDS } vc_word_kind;

typedef struct {
    uint32_t model_checksum, frame_kind, matcher;
    int32_t gain_q8; /* of the confidence's log odds, for each unit of distance */
} vc_profile_head;

typedef struct {
    uint32_t name; /* the offset of a string */
    int32_t intent;
    int32_t limit_q8; /* the mean distance at which the confidence is one half */
    uint32_t kind;
} vc_word;

typedef struct {
    uint32_t word, first, length; /* of its template frames; each template's follow the last one's */
} vc_template;

typedef struct {
    const vc_profile_head *head; /* NULL if there is no profile */
    const vc_word *words;
    const vc_template *templates;
    const vc_template_frame *frames;
    const char *strings;
    uint32_t template_count, frame_count;
    int has_wake;
} vc_profile;

/* `data` may be NULL. */
vc_error vc_profile_load(vc_profile *profile, const void *data, size_t size, const vc_model *model);

static inline const vc_word *vc_word_of(const vc_profile *profile, uint32_t pattern) {
    return &profile->words[profile->templates[pattern].word];
}

#endif
