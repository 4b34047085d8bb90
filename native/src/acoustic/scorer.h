/* Feature vectors to scores, some frames later, by the model's network or its mixtures. */
#ifndef VC_SCORER_H
#define VC_SCORER_H

#include "context.h"
#include "network.h"
#include "scores.h"

typedef struct {
    const vc_model *model;
    vc_context context;
    vc_network network;
    int32_t *logits_q12; /* of the mixtures */
    uint8_t *needs;      /* the search may set these for their next frame; NULL with a network */
    int waiting;         /* frames taken and not yet scored */
} vc_scorer;

void vc_scorer_place(vc_scorer *scorer, const vc_model *model, vc_arena *arena);
void vc_scorer_start(vc_scorer *scorer);

/* Take a frame, and give the logits of an earlier one; NULL while the look-ahead fills. */
const int32_t *vc_scorer_push(vc_scorer *scorer, const int16_t features[VC_FEATURES]);

/* After the last push, the logits of the frames still inside, one a call, and then NULL. */
const int32_t *vc_scorer_drain(vc_scorer *scorer);

/* Add the loudness, the pitch and the rhythm of the frame whose logits were given last. */
void vc_scorer_prosody(const vc_scorer *scorer, vc_scores *scores);

#endif
