#include <stddef.h>

#include "frontend.h"

#include "probe.h"

typedef struct {
    vc_samples samples;
    vc_frontend frontend;
} frontend_probe;

size_t vc_probe_frontend_size(void) { return sizeof(frontend_probe); }

void vc_probe_features(void *memory, const int16_t *input, size_t count, int32_t warp_low_q12,
                       int32_t warp_high_q12, int16_t *features) {
    frontend_probe *probe = memory;
    vc_samples_init(&probe->samples);
    vc_frontend_start(&probe->frontend, (vc_warp){warp_low_q12, warp_high_q12}, 0);
    for (; count >= VC_FRAME; count -= VC_FRAME, input += VC_FRAME) {
        vc_samples_write(&probe->samples, input, VC_FRAME);
        while (vc_frontend_next(&probe->frontend, &probe->samples, 0, features)) features += VC_FEATURES;
    }
    vc_samples_pad(&probe->samples, VC_FRONTEND_REACH);
    while (vc_frontend_next(&probe->frontend, &probe->samples, 1, features)) features += VC_FEATURES;
}

void vc_probe_mdsf(const int16_t *window, int16_t *difference_q12) {
    vc_complex scratch[VC_FFT_SIZE];
    vc_mixed_mdsf(window, difference_q12, scratch);
}
