/* Linear maps and Gaussian mixtures in integers, for the mixtures, the rhythm and the tone classifier. */
#ifndef VC_GAUSSIANS_H
#define VC_GAUSSIANS_H

#include "context.h"
#include "model.h"

enum { VC_FARTHEST_Q4 = 127 }; /* no value of a vector that is scored may be farther from 0 */

void vc_apply(const vc_kernels *kernels, const vc_affine *affine, const int16_t *input, int16_t *output);

/* The context of a frame, projected for scoring. */
void vc_project(const vc_kernels *kernels, const vc_affine *projection, const vc_context *context, int age,
                int16_t *vector_q4);

/* Some of a bank's mixtures, for vc_likeliest. */
static inline vc_bank vc_some_of(vc_bank bank, int first, int count) {
    bank.first += first;
    bank.count = count;
    return bank;
}

#endif
