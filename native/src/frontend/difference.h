/* The six pitch functions (Liu 2011, section 2.3). Each is 0 at a lag by which the signal repeats exactly. */
#ifndef VC_DIFFERENCE_H
#define VC_DIFFERENCE_H

#include "kernels.h"

enum {
    VC_SHORTEST_LAG = 15, /* 533 Hz, at 8 kHz */
    VC_LONGEST_LAG = 134, /* 60 Hz */
    VC_LAGS = VC_LONGEST_LAG + 2
};

typedef enum { VC_AMDF, VC_CAMDF, VC_MIXED_MDF, VC_MDSF, VC_CMDSF, VC_MIXED_MDSF, VC_FUNCTIONS } vc_function;

/* `window` has twice `frame` samples: the thesis's N' and N. `frame` is from VC_LAGS to half of VC_FFT_SIZE.
 * Returns the energy of the frame. */
uint64_t vc_difference(const vc_kernels *kernels, vc_function function, const int16_t *window, int frame,
                       int16_t difference_q12[VC_LAGS], vc_complex scratch[VC_FFT_SIZE]);

#endif
