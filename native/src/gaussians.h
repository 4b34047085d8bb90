/* Linear maps and Gaussian mixtures in integers, for the mixtures, the rhythm and the tone classifier. */
#ifndef VC_GAUSSIANS_H
#define VC_GAUSSIANS_H

#include "context.h"
#include "model.h"

enum {
    VC_FARTHEST_Q4 = 127, /* no value of a vector that is scored may be farther from 0 */
    VC_LEAST_DENSITY_Q8 = 1 - (1 << 18)
};

void vc_apply(const vc_affine *affine, const int16_t *input, int16_t *output);

/* The context of a frame, projected for scoring. */
void vc_project(const vc_affine *projection, const vc_context *context, int age, int16_t *vector_q4);

/* The log density of a mixture, taken as that of its best Gaussian. A higher `least_q8` makes it faster. */
int32_t vc_mixture_above_q8(const vc_bank *bank, int mixture, const int16_t *vector_q4, int32_t least_q8);

static inline int32_t vc_mixture_q8(const vc_bank *bank, int mixture, const int16_t *vector_q4) {
    return vc_mixture_above_q8(bank, mixture, vector_q4, VC_LEAST_DENSITY_Q8);
}

#endif
