/* A checked view of a model file. docs/formats.md describes each field. */
#ifndef VC_MODEL_H
#define VC_MODEL_H

#include "filterbank.h"
#include "voicecmd.h"

enum {
    VC_MAX_BLOCKS = 16,
    VC_TAPS = 7,
    VC_MAX_TONES = 5,
    VC_MAX_UNIT_STATES = 3,
    VC_SILENCE = 0, /* the first unit, and its one state */
    VC_CLUES = 5    /* inputs of the confidence, see confidence.h */
};

/* Scores and costs are in nats. */
typedef struct {
    int32_t tone_weight_q8;
    int32_t worst_state_q8, worst_tone_q8; /* no one frame counts for more than this against a path */
    int32_t worst_pause_q8;                /* so that a pause can absorb what is not the command */
    int32_t pause_cost_q8;                 /* of stopping inside a command */
    int32_t beam_q8;
} vc_search;

typedef struct {
    uint16_t first_state, state_count;
    int16_t mean_q8, deviation_q8; /* of its likelihood ratio per frame, when it is rightly recognized */
} vc_unit;

typedef struct {
    int32_t channels, blocks, states, tones;
} vc_shape;

typedef struct {
    int rows, columns;
    const int32_t *scale_q24, *bias_q12; /* for each row */
    const int8_t *weights;
} vc_dense;

typedef struct {
    int lookahead;       /* frames */
    int shift;           /* its input is kept in 16 bits, as Q(12 - shift) */
    const int16_t *taps; /* VC_TAPS rows of channels, oldest first */
    vc_dense expand, project;
} vc_block;

typedef struct {
    vc_warp warp;
    const vc_search *search;
    const int32_t *confidence_q8; /* a weight for each clue, then the bias */
    const vc_unit *units;
    uint32_t unit_count, units_checksum;
    vc_shape shape;
    vc_dense first, last;
    vc_block blocks[VC_MAX_BLOCKS];
} vc_model;

vc_error vc_model_load(vc_model *model, const void *data, size_t size);

#endif
