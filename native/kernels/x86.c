/* AVX2, and the dot products of AVX-VNNI. They are chosen at run time, so the rest is built for any x86. */
#include "kernels.h"

#if defined(__GNUC__) && (defined(__x86_64__) || defined(__i386__)) && !defined(VC_PLAIN_KERNELS)

#include <immintrin.h>

#include "fixed.h"
#include "tables.h"

#define AVX2 __attribute__((target("avx2")))

AVX2 static inline __m256i load(const void *from) { return _mm256_loadu_si256((const __m256i *)from); }

AVX2 static inline __m128i folded(__m256i x) {
    return _mm_add_epi32(_mm256_castsi256_si128(x), _mm256_extracti128_si256(x, 1));
}

/* Both kinds of product take unsigned by signed, so a weight's sign moves to an input that may be negative. */
#define SIGNED(add, sum, w, x) add(sum, _mm256_abs_epi8(w), _mm256_sign_epi8(x, w))
#define RECTIFIED(add, sum, w, x) add(sum, x, w)

#define MATVEC(name, form, add)                                                                                        \
    static void name(const int8_t *weights, const int8_t *input, int rows, int columns, int32_t *sums) {               \
        for (int row = 0; row < rows; row += VC_ROW_STEP, weights += VC_ROW_STEP * columns) {                          \
            __m256i a = _mm256_setzero_si256(), b = a, c = a, d = a;                                                   \
            for (int i = 0; i < columns; i += VC_COLUMN_STEP) {                                                        \
                __m256i x = load(input + i);                                                                           \
                a = form(add, a, load(weights + i), x);                                                                \
                b = form(add, b, load(weights + columns + i), x);                                                      \
                c = form(add, c, load(weights + 2 * columns + i), x);                                                  \
                d = form(add, d, load(weights + 3 * columns + i), x);                                                  \
            }                                                                                                          \
            __m256i halves = _mm256_hadd_epi32(_mm256_hadd_epi32(a, b), _mm256_hadd_epi32(c, d));                      \
            _mm_storeu_si128((__m128i *)(void *)(sums + row), folded(halves));                                         \
        }                                                                                                              \
    }

/* A pair of products is at most 2 * 128 * 127, so it never saturates. */
AVX2 static inline __m256i add_products(__m256i sum, __m256i unsigned_bytes, __m256i bytes) {
    return _mm256_add_epi32(sum, _mm256_madd_epi16(_mm256_maddubs_epi16(unsigned_bytes, bytes), _mm256_set1_epi16(1)));
}

AVX2 MATVEC(matvec, SIGNED, add_products)
AVX2 MATVEC(rectified, RECTIFIED, add_products)

AVX2 static int64_t dot(const int16_t *a, const int16_t *b, int count) {
    __m256i low = _mm256_setzero_si256(), high = low;
    int64_t lanes[4], sum = 0;
    int i = 0;
    for (; i + 16 <= count; i += 16) {
        /* A pair of products can be 2^31, so it is negated, and then fits. */
        __m256i pairs = _mm256_sub_epi32(_mm256_setzero_si256(), _mm256_madd_epi16(load(a + i), load(b + i)));
        low = _mm256_add_epi64(low, _mm256_cvtepi32_epi64(_mm256_castsi256_si128(pairs)));
        high = _mm256_add_epi64(high, _mm256_cvtepi32_epi64(_mm256_extracti128_si256(pairs, 1)));
    }
    for (; i < count; i++) sum += a[i] * b[i];
    _mm256_storeu_si256((__m256i *)(void *)lanes, _mm256_add_epi64(low, high));
    return sum - (lanes[0] + lanes[1] + lanes[2] + lanes[3]);
}

AVX2 static inline __m256i widened(const int8_t *bytes) {
    return _mm256_cvtepi8_epi16(_mm_loadu_si128((const __m128i *)(const void *)bytes));
}

AVX2 static void likeliest(const vc_bank *bank, int dimensions, const int16_t *vector_q4, int32_t *densities_q8) {
    static const int16_t ramp[32] = {-1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1};
    if (bank->dimensions % 16) {
        vc_likeliest_plain(bank, dimensions, vector_q4, densities_q8);
        return;
    }
    for (int mixture = 0; mixture < bank->count; mixture++) {
        int32_t best_q8 = VC_LEAST_DENSITY_Q8;
        for (int n = bank->first[mixture]; n < bank->first[mixture + 1]; n++) {
            const int8_t *mean = bank->means_q4 + n * bank->dimensions,
                         *sharpness = bank->sharpness_q5 + n * bank->dimensions;
            __m256i squares = _mm256_setzero_si256();
            for (int i = 0; i < dimensions; i += 16) {
                __m256i q9 = _mm256_mullo_epi16(_mm256_sub_epi16(widened(mean + i), load(vector_q4 + i)),
                                                widened(sharpness + i));
                __m256i q6 = _mm256_and_si256(_mm256_srai_epi16(q9, 3), load(ramp + vc_max(16 + i - dimensions, 0)));
                squares = _mm256_add_epi32(squares, _mm256_madd_epi16(q6, q6));
            }
            __m128i sum = folded(squares);
            sum = _mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0x4e));
            sum = _mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0xb1));
            best_q8 = vc_max(best_q8, bank->constants_q8[n] - (_mm_cvtsi128_si32(sum) >> 5));
        }
        densities_q8[mixture] = best_q8;
    }
}

AVX2 static inline __m256i swapped(__m256i x) { return _mm256_shuffle_epi32(x, 0xb1); }

/* Four numbers, each times its factor. */
AVX2 static inline __m256i turned(const vc_complex *numbers, const int32_t *factors_q31) {
    __m256i x = load(numbers), w = load(factors_q31), x_im = swapped(x), w_im = swapped(w);
    __m256i re = _mm256_sub_epi64(_mm256_mul_epi32(x, w), _mm256_mul_epi32(x_im, w_im));
    __m256i im = _mm256_add_epi64(_mm256_mul_epi32(x, w_im), _mm256_mul_epi32(x_im, w));
    __m256i halves = _mm256_blend_epi32(swapped(re), im, 0xaa);
    return _mm256_add_epi32(halves, halves);
}

AVX2 static void butterflies(vc_complex all[VC_FFT_SIZE]) {
    const __m256i conjugate = _mm256_setr_epi32(1, -1, 1, -1, 1, -1, 1, -1);
    for (int quarter = 8; quarter < VC_FFT_SIZE; quarter *= 4) {
        const int32_t *factors = VC_FACTORS_OF(quarter);
        for (vc_complex *x = all; x < all + VC_FFT_SIZE; x += 3 * quarter) {
            for (const int32_t *factor = factors; factor < factors + 2 * quarter; factor += 8, x += 4) {
                __m256i a = load(x), b = turned(x + quarter, factor + 2 * quarter);
                __m256i c = turned(x + 2 * quarter, factor), d = turned(x + 3 * quarter, factor + 4 * quarter);
                __m256i even = _mm256_add_epi32(a, b), odd = _mm256_sub_epi32(a, b), sum = _mm256_add_epi32(c, d);
                __m256i across = _mm256_sign_epi32(swapped(_mm256_sub_epi32(c, d)), conjugate); /* times -i */
                _mm256_storeu_si256((__m256i *)(void *)x, _mm256_add_epi32(even, sum));
                _mm256_storeu_si256((__m256i *)(void *)(x + quarter), _mm256_add_epi32(odd, across));
                _mm256_storeu_si256((__m256i *)(void *)(x + 2 * quarter), _mm256_sub_epi32(even, sum));
                _mm256_storeu_si256((__m256i *)(void *)(x + 3 * quarter), _mm256_sub_epi32(odd, across));
            }
        }
    }
}

const vc_kernels *vc_avx2_kernels(void) {
    static const vc_kernels avx2 = {"avx2", matvec, rectified, dot, likeliest, butterflies};
    return __builtin_cpu_supports("avx2") ? &avx2 : NULL;
}

#if __GNUC__ >= 11 && !defined(__clang__)
#define HAS_VNNI

__attribute__((target("avx2,avxvnni"))) MATVEC(vnni_matvec, SIGNED, _mm256_dpbusd_avx_epi32)
    __attribute__((target("avx2,avxvnni"))) MATVEC(vnni_rectified, RECTIFIED, _mm256_dpbusd_avx_epi32)

        const vc_kernels *vc_vnni_kernels(void) {
    static const vc_kernels vnni = {"vnni", vnni_matvec, vnni_rectified, dot, likeliest, butterflies};
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("avxvnni") ? &vnni : NULL;
}

#endif

#else

const vc_kernels *vc_avx2_kernels(void) { return NULL; }

#endif

#ifndef HAS_VNNI
const vc_kernels *vc_vnni_kernels(void) { return NULL; }
#endif
