/* A state scorer: a streaming residual network with 8-bit weights and 8-bit inputs to every matrix.
 * Each input vector is scaled by its own peak, so quantizing a model needs no tuning.
 * A block may compute for every other frame only, which halves its cost, and add the same to the next. */
#ifndef VC_NETWORK_H
#define VC_NETWORK_H

#include "arena.h"
#include "frontend.h"
#include "model.h"

typedef struct {
    const vc_layers *layers;
    const vc_kernels *kernels;
    int16_t *history;               /* each block's last VC_TAPS inputs, as a ring */
    uint8_t oldest[VC_MAX_BLOCKS];  /* in that ring */
    uint8_t present[VC_MAX_BLOCKS]; /* a bit for each input, newest lowest: 0 for padding */
    uint8_t clock;                  /* counts the inputs, padding among them; only its lowest bit matters */
    int32_t *values;
    int8_t *quantized;
} vc_network;

void vc_network_place(vc_network *network, const vc_layers *layers, vc_arena *arena);
void vc_network_start(vc_network *network);

/* Take a frame, and give the logits of an earlier one in Q12, states then tones; NULL while the look-ahead fills. */
const int32_t *vc_network_push(vc_network *network, const int16_t features[VC_FEATURES]);

/* After the last push, the logits of the next frame still inside. There must be one. */
const int32_t *vc_network_drain(vc_network *network);

#endif
