/* Feature vectors to scores, some frames later, by whichever kind of scorer the model has. */
#ifndef VC_SCORER_H
#define VC_SCORER_H

#include "context.h"
#include "network.h"
#include "reader.h"
#include "scores.h"
#include "transformer.h"

/* The logits of some successive frames, in Q12: for each, the states and then the tones. */
typedef struct {
    const int32_t *first;
    int frames, stride;
} vc_logits;

typedef struct {
    const vc_model *model;
    vc_context context;
    union {
        vc_network network;
#ifdef VC_TRANSFORMER
        vc_transformer transformer;
#endif
        int32_t *mixtures; /* their logits */
    } state;
    int32_t *scratch; /* once vc_scorer_next has given NULL, the front end has it until the next push */
    uint8_t *needs;   /* NULL, unless the search may say here which states it needs in the next frame */
    vc_logits ready;  /* scored and not yet given */
    int waiting;      /* frames taken and not yet given */
} vc_scorer;

/* All that the rest of the core knows of a kind of scorer. */
struct vc_scorer_kind {
    const char *name;
    const char *tag; /* of its section */

    /* Sets the model's `scorer`, `delay`, `reach` and outputs, or returns 0 if the section is unsound. */
    int (*read)(vc_model *model, vc_reader *from, const void *data);
    void (*place)(vc_scorer *scorer, vc_arena *arena);
    void (*start)(vc_scorer *scorer);

    /* Takes a frame, which is already in the context, or NULL for padding after the last. Gives the frames that this
     * completes, so that no more than `delay` are left inside. Their logits last until the next step. */
    vc_logits (*step)(vc_scorer *scorer, const int16_t *features);

    /* NULL, unless a step gives only the first of those frames, to save memory. Then this gives the next, if any. */
    vc_logits (*more)(vc_scorer *scorer);

    int hears_fainter_voices; /* as speech: a network has learned to call them silence */
    int needs_host;           /* it is too large for a microcontroller */
};

extern const vc_scorer_kind vc_network_kind, vc_mixtures_kind, vc_transformer_kind;

/* Whichever scorer the model's `data` has. Returns 0 if it has none, or an unsound one. */
int vc_read_scorer(vc_model *model, const void *data);

void vc_scorer_place(vc_scorer *scorer, const vc_model *model, vc_arena *arena);
void vc_scorer_start(vc_scorer *scorer);

/* Take a frame. Call it only once vc_scorer_next has given NULL. */
void vc_scorer_push(vc_scorer *scorer, const int16_t features[VC_FEATURES]);

/* The logits of the next frame, or NULL if that needs more frames. After the last push, `drain` gets the rest. */
const int32_t *vc_scorer_next(vc_scorer *scorer, int drain);

/* Add the loudness, the pitch and the rhythm of the frame whose logits were given last. */
void vc_scorer_prosody(const vc_scorer *scorer, vc_scores *scores);

#endif
