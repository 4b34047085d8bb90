/* A frame as templates keep it, and the distance between two. There are two kinds: the acoustic model's outputs, and
 * the LPC cepstra of Tang et al. (1997). */
#ifndef VC_TEMPLATE_FRAME_H
#define VC_TEMPLATE_FRAME_H

#include "scores.h"

enum { VC_TEMPLATE_CEPSTRA = 14, VC_TEMPLATE_STATES = 4, VC_RUNGS = 16 };

typedef enum { VC_OUTPUTS, VC_LPC, VC_FRAME_KINDS } vc_frame_kind;

typedef struct {
    int8_t cepstra[VC_TEMPLATE_CEPSTRA]; /* times the roots of their weights */
    uint8_t pitch;                       /* in 1/64 octave; 0 if unvoiced */
    uint8_t level_q2;                    /* log2 of the power */
    union {
        struct {
            uint16_t states[VC_TEMPLATE_STATES];       /* the best, in order */
            uint8_t behind_q4[VC_TEMPLATE_STATES - 1]; /* how far the others are below the first */
            uint8_t tones_q4[VC_MAX_TONES];            /* and each tone below the best */
        } outputs;
        uint8_t crossings[VC_RUNGS]; /* of zero, and then of each pair of thresholds +-2^n */
    } of;
} vc_template_frame;

/* `statics` are the frame's in context.h. */
void vc_template_frame_outputs(const vc_model *model, const vc_scores *scores, const int16_t *statics,
                               vc_template_frame *entry);

uint8_t vc_template_frame_pitch(int32_t log_hz_q8);

/* At most 24, on a scale of nats. `state_q8` are all the scores of the frame that was heard, or NULL if they are gone.
 */
int32_t vc_distance_q4(vc_frame_kind kind, const vc_template_frame *kept, const vc_template_frame *heard,
                       const int16_t *state_q8);

#endif
