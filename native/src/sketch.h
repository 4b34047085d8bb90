/* A frame as templates keep it, and the distance between two. There are two kinds: the acoustic model's outputs, and
 * the LPC cepstra of Tang et al. (1997). */
#ifndef VC_SKETCH_H
#define VC_SKETCH_H

#include "scores.h"

enum { VC_SKETCH_CEPSTRA = 14, VC_SKETCH_STATES = 4, VC_RUNGS = 16 };

typedef enum { VC_OUTPUTS, VC_LPC, VC_SKETCH_KINDS } vc_sketch_kind;

typedef struct {
    int8_t cepstra[VC_SKETCH_CEPSTRA]; /* times the roots of their weights */
    uint8_t pitch;                     /* in 1/64 octave; 0 if unvoiced */
    uint8_t level_q2;                  /* log2 of the power */
    union {
        struct {
            uint16_t states[VC_SKETCH_STATES];        /* the best, in order */
            uint8_t behind_q4[VC_SKETCH_STATES - 1]; /* how far the others are below the first */
            uint8_t tones_q4[VC_MAX_TONES];           /* and each tone below the best */
        } outputs;
        uint8_t crossings[VC_RUNGS]; /* of zero, and then of each pair of thresholds +-2^n */
    } of;
} vc_sketch;

/* `statics` are the frame's in context.h. */
void vc_sketch_outputs(const vc_model *model, const vc_scores *scores, const int16_t *statics, vc_sketch *sketch);

uint8_t vc_sketch_pitch(int32_t log_hz_q8);

/* At most 24, on a scale of nats. `state_q8` are all the scores of the frame that was heard, or NULL if they are gone. */
int32_t vc_distance_q4(vc_sketch_kind kind, const vc_sketch *kept, const vc_sketch *heard, const int16_t *state_q8);

#endif
