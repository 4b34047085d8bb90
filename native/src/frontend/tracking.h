/* Chooses each voiced frame's pitch among the dips of its pitch function (Liu 2011, section 2.4). */
#ifndef VC_TRACKING_H
#define VC_TRACKING_H

#include <stdint.h>

typedef enum {
    VC_TRACK_NONE,    /* the deepest dip */
    VC_TRACK_GREEDY,  /* with small costs for a jump and for distance from the mean: models of version 1 */
    VC_TRACK_VITERBI, /* section 2.4.1, decided VC_TRACK_DELAY frames late or when the voice stops */
    VC_TRACK_MEDIAN,  /* section 2.4.2 */
    VC_TRACKINGS
} vc_tracking;

enum { VC_MOST_DIPS = 60, VC_CANDIDATES = 4, VC_TRACK_DELAY = 2, VC_MEDIAN_OF = 5 };

typedef struct {
    int32_t log_hz_q8, depth_q12; /* the depth is D_norm of equation 2-18: 0 if periodic, about 1 for noise */
} vc_dip;

typedef struct {
    vc_dip dips[VC_MOST_DIPS]; /* from the highest pitch down */
    int count;
    uint16_t amplitude;
} vc_dips;

typedef struct {
    int16_t log_hz_q8;      /* log2 of the pitch in Hz; 0 if unvoiced */
    int16_t periodicity_q8; /* 0 for noise to 1 for a periodic signal */
    uint16_t amplitude;     /* root mean square, below 1.2 kHz */
} vc_pitch_frame;

typedef struct {
    vc_pitch_frame frame; /* on the best path so far */
    int16_t log_hz_q8[VC_CANDIDATES];
    uint8_t from[VC_CANDIDATES];
} vc_track_step;

typedef struct {
    vc_tracking tracking;
    int32_t voiced_q12;                      /* beta: a frame is voiced if its dip is deeper than this */
    vc_track_step steps[VC_TRACK_DELAY + 1]; /* frames not yet given out, oldest first */
    int waiting;
    int32_t costs_q12[VC_CANDIDATES];
    int16_t previous_q8, recent_q8[VC_MEDIAN_OF];
} vc_tracker;

void vc_tracker_start(vc_tracker *tracker, vc_tracking tracking, int32_t voiced_q12);

/* `mean_q8` is the speaker's mean log pitch so far, or 0. Pop all that will come before the next push. */
void vc_tracker_push(vc_tracker *tracker, const vc_dips *dips, int32_t mean_q8);

/* Give the oldest frame and return 1, if it is decided or `drain` is set. */
int vc_tracker_pop(vc_tracker *tracker, int drain, vc_pitch_frame *frame);

#endif
