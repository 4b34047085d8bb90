#include "gaussians.h"

#include "fixed.h"
#include "kernels.h"

void vc_apply(const vc_kernels *kernels, const vc_affine *affine, const int16_t *input, int16_t *output) {
    const int16_t *weights = affine->weights;
    vc_dot *dot = kernels->dot;
    for (int row = 0; row < affine->rows; row++, weights += affine->columns)
        output[row] =
            vc_saturate16(vc_round_shift(dot(weights, input, affine->columns), affine->shift) + affine->bias[row]);
}

void vc_project(const vc_kernels *kernels, const vc_affine *projection, const vc_context *context, int age,
                int16_t *vector_q4) {
    int16_t around[VC_CONTEXT_SIZE];
    vc_context_vector(context, age, around);
    vc_apply(kernels, projection, around, vector_q4);
    for (int i = 0; i < projection->rows; i++)
        vector_q4[i] = (int16_t)vc_clamp(vector_q4[i], -VC_FARTHEST_Q4, VC_FARTHEST_Q4);
}
