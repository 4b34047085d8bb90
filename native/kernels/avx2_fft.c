/* The steps of fft.c with AVX2. A vector holds four complex numbers. */
#include "kernels.h"

#ifdef VC_X86

#include "x86.h"

enum { IMAGINARY_LANES = 0xaa, TRANSFORMS = VC_FFT_SIZE / 8 };

VC_AVX2 VC_INLINE __m256i add(__m256i a, __m256i b) { return _mm256_add_epi32(a, b); }
VC_AVX2 VC_INLINE __m256i subtract(__m256i a, __m256i b) { return _mm256_sub_epi32(a, b); }

/* From (re, im) to (im, re). A multiplication to 64 bits reads only the first of the two. */
VC_AVX2 VC_INLINE __m256i swapped(__m256i x) { return _mm256_shuffle_epi32(x, _MM_SHUFFLE(2, 3, 0, 1)); }

VC_AVX2 VC_INLINE __m256i conjugated(__m256i x) {
    return _mm256_sign_epi32(x, _mm256_setr_epi32(1, -1, 1, -1, 1, -1, 1, -1));
}

VC_AVX2 VC_INLINE __m256i times_minus_i(__m256i x) { return conjugated(swapped(x)); }

/* Complex numbers from the high words of 64-bit parts. */
VC_AVX2 VC_INLINE __m256i high_words(__m256i re, __m256i im) {
    return _mm256_blend_epi32(swapped(re), im, IMAGINARY_LANES);
}

VC_AVX2 VC_INLINE __m256i over_root_2(__m256i x) {
    const __m256i factor = _mm256_set1_epi32(VC_ROOT_OF_HALF_LESS_1_Q32);
    return add(x, high_words(_mm256_mul_epi32(x, factor), _mm256_mul_epi32(swapped(x), factor)));
}

/* Four-point transforms of x[0], x[128], x[256] and x[384], and of their next three neighbours. */
VC_AVX2 VC_INLINE void four_points(const vc_complex *x, __m256i bins[4]) {
    __m256i first = vc_load(x), second = vc_load(x + 128), third = vc_load(x + 256), fourth = vc_load(x + 384);
    __m256i a = add(first, third), b = subtract(first, third);
    __m256i c = add(second, fourth), d = times_minus_i(subtract(second, fourth));
    bins[0] = add(a, c);
    bins[1] = add(b, d);
    bins[2] = subtract(a, c);
    bins[3] = subtract(b, d);
}

/* Each vector has one bin of four neighbouring transforms. In bit-reversed order those lie 0, 2, 1 and 3 quarters of
 * the way on from `to`. */
VC_AVX2 VC_INLINE void store_transposed(vc_complex *to, __m256i a, __m256i b, __m256i c, __m256i d) {
    enum { LOW_HALVES = 0x20, HIGH_HALVES = 0x31, QUARTER = VC_FFT_SIZE / 4 };
    __m256i ab_even = _mm256_unpacklo_epi64(a, b), ab_odd = _mm256_unpackhi_epi64(a, b);
    __m256i cd_even = _mm256_unpacklo_epi64(c, d), cd_odd = _mm256_unpackhi_epi64(c, d);
    vc_store(to, _mm256_permute2x128_si256(ab_even, cd_even, LOW_HALVES));
    vc_store(to + 2 * QUARTER, _mm256_permute2x128_si256(ab_odd, cd_odd, LOW_HALVES));
    vc_store(to + QUARTER, _mm256_permute2x128_si256(ab_even, cd_even, HIGH_HALVES));
    vc_store(to + 3 * QUARTER, _mm256_permute2x128_si256(ab_odd, cd_odd, HIGH_HALVES));
}

/* Transform n is of the samples n, n + 64, n + 128 and so on, and goes to the place whose bits are n's reversed. */
VC_AVX2 static void eight_point_stage(const vc_complex *x, vc_complex *out) {
    static const uint8_t reversed[TRANSFORMS / 4] = {0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15};
    for (int n = 0; n < TRANSFORMS; n += 4) {
        __m256i even[4], odd[4];
        four_points(x + n, even);
        four_points(x + n + TRANSFORMS, odd);
        odd[1] = over_root_2(add(odd[1], times_minus_i(odd[1])));
        odd[2] = times_minus_i(odd[2]);
        odd[3] = times_minus_i(over_root_2(add(odd[3], times_minus_i(odd[3]))));
        vc_complex *to = out + 8 * reversed[n / 4];
        store_transposed(to, add(even[0], odd[0]), add(even[1], odd[1]), add(even[2], odd[2]), add(even[3], odd[3]));
        store_transposed(to + 4, subtract(even[0], odd[0]), subtract(even[1], odd[1]), subtract(even[2], odd[2]),
                         subtract(even[3], odd[3]));
    }
}

/* Four numbers, each times its factor, and rounded as twice half_rotated() is in fft.c. */
VC_AVX2 VC_INLINE __m256i rotated(const vc_complex *numbers, const int32_t *factors_q31) {
    __m256i x = vc_load(numbers), w = vc_load(factors_q31), x_im = swapped(x), w_im = swapped(w);
    __m256i halves = high_words(_mm256_sub_epi64(_mm256_mul_epi32(x, w), _mm256_mul_epi32(x_im, w_im)),
                                _mm256_add_epi64(_mm256_mul_epi32(x, w_im), _mm256_mul_epi32(x_im, w)));
    return add(halves, halves);
}

/* `out` may be x. */
VC_AVX2 VC_INLINE void four_point_stage(const vc_complex *x, vc_complex *out, int quarter) {
    const int32_t *factors = VC_FACTORS_OF(quarter);
    for (int first = 0; first < VC_FFT_SIZE; first += 4 * quarter) {
        for (int k = 0; k < quarter; k += 4) {
            const vc_complex *from = x + first + k;
            const int32_t *factor = factors + 2 * k;
            __m256i a = vc_load(from), b = rotated(from + quarter, factor + 2 * quarter);
            __m256i c = rotated(from + 2 * quarter, factor), d = rotated(from + 3 * quarter, factor + 4 * quarter);
            __m256i even = add(a, b), odd = subtract(a, b), sum = add(c, d), across = times_minus_i(subtract(c, d));
            vc_complex *to = out + first + k;
            vc_store(to, add(even, sum));
            vc_store(to + quarter, add(odd, across));
            vc_store(to + 2 * quarter, subtract(even, sum));
            vc_store(to + 3 * quarter, subtract(odd, across));
        }
    }
}

VC_AVX2 void vc_fft_avx2(vc_complex x[VC_FFT_SIZE]) {
    vc_complex between[VC_FFT_SIZE] __attribute__((aligned(32)));
    eight_point_stage(x, between);
    four_point_stage(between, between, 8);
    four_point_stage(between, between, 32);
    four_point_stage(between, x, 128);
}

#endif
