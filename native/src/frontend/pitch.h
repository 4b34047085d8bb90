/* Pitch candidates (Liu 2011, chapter 2): the dips of a pitch function, on audio decimated to 8 kHz. */
#ifndef VC_PITCH_H
#define VC_PITCH_H

#include "difference.h"
#include "samples.h"
#include "tracking.h"

enum { VC_PITCH_REACH = VC_FFT_SIZE + 8 }; /* samples read on each side of a frame's centre */

typedef struct {
    int32_t function;   /* a vc_function */
    int32_t tracking;   /* a vc_tracking */
    int32_t frame;      /* the thesis's N, in samples at 8 kHz */
    int32_t voiced_q12; /* its beta */
} vc_pitch_method;

typedef struct {
    int16_t low[VC_FFT_SIZE]; /* the decimated audio */
    uint8_t primed;
} vc_pitch;

void vc_pitch_start(vc_pitch *pitch);

/* Look at the frame at `centre`. After a start, centres must follow one another by VC_FRAME. */
void vc_pitch_next(const vc_kernels *kernels, vc_pitch *pitch, const vc_pitch_method *method, const vc_samples *samples,
                   uint32_t centre, vc_dips *dips, vc_complex scratch[VC_FFT_SIZE]);

#endif
