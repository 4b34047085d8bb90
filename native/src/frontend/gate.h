/* The gate: says when a sound stands out of the room's noise, so that the other stages can sleep until then. */
#ifndef VC_GATE_H
#define VC_GATE_H

#include "kernels.h"
#include "samples.h"

enum {
    VC_GATE_BANDS = 3,
    VC_GATE_SPANS = 4,
    VC_GATE_DELAY = 3 /* frames that a sound must last; a click touches two at most */
};

typedef struct {
    int16_t smooth_q8[VC_GATE_BANDS];                  /* log2 energy */
    int16_t quietest_q8[VC_GATE_BANDS][VC_GATE_SPANS]; /* in each of the last spans of half a second */
    int frame, loud_run;
} vc_gate;

void vc_gate_start(vc_gate *gate);

/* Look at the newest frame. Returns 1 while a sound lasts. */
int vc_gate_step(const vc_kernels *kernels, vc_gate *gate, const vc_samples *samples);

#endif
