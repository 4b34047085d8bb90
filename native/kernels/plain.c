#include "fixed.h"
#include "kernels.h"
#include "tables.h"

void vc_matvec_plain(const int8_t *weights, const int8_t *input, int rows, int columns, int32_t *sums) {
    for (int row = 0; row < rows; row++, weights += columns) {
        int32_t sum = 0;
        for (int i = 0; i < columns; i++) sum += weights[i] * input[i];
        sums[row] = sum;
    }
}

int64_t vc_dot_plain(const int16_t *a, const int16_t *b, int count) {
    int64_t sum = 0;
    for (int i = 0; i < count; i++) sum += a[i] * b[i];
    return sum;
}

void vc_likeliest_plain(const vc_bank *bank, int dimensions, const int16_t *vector_q4, int32_t *densities_q8) {
    for (int mixture = 0; mixture < bank->count; mixture++) {
        int32_t best_q8 = VC_LEAST_DENSITY_Q8;
        for (int n = bank->first[mixture]; n < bank->first[mixture + 1]; n++) {
            const int8_t *mean = bank->means_q4 + n * bank->dimensions,
                         *sharpness = bank->sharpness_q5 + n * bank->dimensions;
            int32_t squares_q12 = 0;
            for (int i = 0; i < dimensions; i++) {
                int16_t deviations_q9 = (int16_t)((mean[i] - vector_q4[i]) * sharpness[i]),
                        q6 = (int16_t)(deviations_q9 >> 3);
                squares_q12 += q6 * q6;
            }
            best_q8 = vc_max(best_q8, bank->constants_q8[n] - (squares_q12 >> 5));
        }
        densities_q8[mixture] = best_q8;
    }
}

/* Half of x times a factor. */
static inline vc_complex turned(vc_complex x, const int32_t factor_q31[2]) {
    return (vc_complex){(int32_t)(((int64_t)x.re * factor_q31[0] + (int64_t)x.im * -factor_q31[1]) >> 32),
                        (int32_t)(((int64_t)x.re * factor_q31[1] + (int64_t)x.im * factor_q31[0]) >> 32)};
}

/* Two radix-2 stages in one. In bit-reversed order, the second quarter holds the samples that are 2 modulo 4. */
static inline void four_point_stage(vc_complex *x, int quarter, const int32_t *factors_q31) {
    for (const vc_complex *end = x + VC_FFT_SIZE; x < end; x += 3 * quarter) {
        for (const int32_t *factor = factors_q31; factor < factors_q31 + 2 * quarter; factor += 2, x++) {
            vc_complex c = turned(x[2 * quarter], factor), d = turned(x[3 * quarter], factor + 4 * quarter);
            vc_complex sum = {c.re + d.re, c.im + d.im}, difference = {c.re - d.re, c.im - d.im};
            vc_complex b = turned(x[quarter], factor + 2 * quarter);
            vc_complex even = {x->re + 2 * b.re, x->im + 2 * b.im}, odd = {x->re - 2 * b.re, x->im - 2 * b.im};
            x[0] = (vc_complex){even.re + 2 * sum.re, even.im + 2 * sum.im};
            x[2 * quarter] = (vc_complex){even.re - 2 * sum.re, even.im - 2 * sum.im};
            x[quarter] = (vc_complex){odd.re + 2 * difference.im, odd.im - 2 * difference.re};
            x[3 * quarter] = (vc_complex){odd.re - 2 * difference.im, odd.im + 2 * difference.re};
        }
    }
}

void vc_butterflies_plain(vc_complex x[VC_FFT_SIZE]) {
    four_point_stage(x, 8, VC_FACTORS_OF(8));
    four_point_stage(x, 32, VC_FACTORS_OF(32));
    four_point_stage(x, 128, VC_FACTORS_OF(128));
}

const vc_kernels *vc_plain_kernels(void) {
    static const vc_kernels plain = {"plain",      vc_matvec_plain,    vc_matvec_plain,
                                     vc_dot_plain, vc_likeliest_plain, vc_butterflies_plain};
    return &plain;
}

const vc_kernels *vc_fastest_kernels(void) {
    const vc_kernels *found = vc_vnni_kernels();
    if (!found) found = vc_avx2_kernels();
    if (!found) found = vc_dotprod_kernels();
    if (!found) found = vc_neon_kernels();
    if (!found) found = vc_dsp_kernels();
    return found ? found : vc_plain_kernels();
}
