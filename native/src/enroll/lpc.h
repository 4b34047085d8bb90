/* The features of Tang et al. (1997, sections 2 and 3.1): LPC cepstra, and crossings of several thresholds. */
#ifndef VC_LPC_H
#define VC_LPC_H

#include "template_frame.h"

/* Of the frame that begins at `position`. The pitch is left at 0. `scratch` holds a frame. */
void vc_template_frame_lpc(const vc_samples *samples, uint32_t position, int32_t *scratch, vc_template_frame *entry);

#endif
