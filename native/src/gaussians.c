#include "gaussians.h"

#include "fixed.h"

void vc_apply(const vc_affine *affine, const int16_t *input, int16_t *output) {
    const int16_t *weights = affine->weights;
    for (int row = 0; row < affine->rows; row++, weights += affine->columns) {
        int64_t sum = 0;
        for (int i = 0; i < affine->columns; i++) sum += weights[i] * input[i];
        output[row] = vc_saturate16(vc_round_shift(sum, affine->shift) + affine->bias[row]);
    }
}

void vc_project(const vc_affine *projection, const vc_context *context, int age, int16_t *vector_q4) {
    int16_t around[VC_CONTEXT_SIZE];
    vc_context_vector(context, age, around);
    vc_apply(projection, around, vector_q4);
    for (int i = 0; i < projection->rows; i++) vector_q4[i] = (int16_t)vc_clamp(vector_q4[i], -VC_FARTHEST_Q4, VC_FARTHEST_Q4);
}

int32_t vc_mixture_q8(const vc_bank *bank, int mixture, const int16_t *vector_q4) {
    int32_t best = 1 - (1 << 18);
    for (int32_t n = bank->first[mixture]; n < bank->first[mixture + 1]; n++) {
        const int8_t *mean = bank->means_q4 + n * bank->dimensions, *sharpness = bank->sharpness_q5 + n * bank->dimensions;
        int32_t squares_q12 = 0;
        for (int i = 0; i < bank->dimensions; i++) {
            int16_t deviations_q9 = (int16_t)((vector_q4[i] - mean[i]) * sharpness[i]), q6 = (int16_t)(deviations_q9 >> 3);
            squares_q12 += q6 * q6;
        }
        best = vc_max(best, bank->constants_q8[n] - (squares_q12 >> 5));
    }
    return best;
}
