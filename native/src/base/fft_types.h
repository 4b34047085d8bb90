/* What the FFT shares with the kernels that do its butterflies. */
#ifndef VC_FFT_TYPES_H
#define VC_FFT_TYPES_H

#include <stdint.h>

enum { VC_FFT_SIZE = 512, VC_BINS = VC_FFT_SIZE / 2 + 1 };

typedef struct {
    int32_t re, im;
} vc_complex;

#endif
