#include <stddef.h>

#include "kernels.h"

#if defined(__GNUC__) && (defined(__x86_64__) || defined(__i386__)) && !defined(VC_PLAIN_KERNELS)

#include <cpuid.h>
#include <immintrin.h>

/* maddubs multiplies unsigned by signed, so the weight's sign moves to the input. A pair of products is at most
 * 2 * 128 * 127, so it never saturates. */
__attribute__((target("avx2"))) static inline __m256i accumulate(__m256i sum, const int8_t *weights, __m256i input) {
    __m256i w = _mm256_loadu_si256((const __m256i *)(const void *)weights);
    __m256i pairs = _mm256_maddubs_epi16(_mm256_abs_epi8(w), _mm256_sign_epi8(input, w));
    return _mm256_add_epi32(sum, _mm256_madd_epi16(pairs, _mm256_set1_epi16(1)));
}

__attribute__((target("avx2"))) static void matvec(const int8_t *weights, const int8_t *input, int rows, int columns,
                                                   int32_t *sums) {
    for (int row = 0; row < rows; row += VC_ROW_STEP, weights += VC_ROW_STEP * columns) {
        __m256i a = _mm256_setzero_si256(), b = a, c = a, d = a;
        for (int i = 0; i < columns; i += VC_COLUMN_STEP) {
            __m256i x = _mm256_loadu_si256((const __m256i *)(const void *)(input + i));
            a = accumulate(a, weights + i, x);
            b = accumulate(b, weights + columns + i, x);
            c = accumulate(c, weights + 2 * columns + i, x);
            d = accumulate(d, weights + 3 * columns + i, x);
        }
        __m256i halves = _mm256_hadd_epi32(_mm256_hadd_epi32(a, b), _mm256_hadd_epi32(c, d));
        __m128i total = _mm_add_epi32(_mm256_castsi256_si128(halves), _mm256_extracti128_si256(halves, 1));
        _mm_storeu_si128((__m128i *)(void *)(sums + row), total);
    }
}

vc_matvec *vc_matvec_avx2(void) {
    unsigned a, b, c, d;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE)) return NULL;
    __asm__("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
    if ((a & 6) != 6) return NULL; /* the system does not save the 256-bit registers */
    return __get_cpuid_count(7, 0, &a, &b, &c, &d) && (b & bit_AVX2) ? matvec : NULL;
}

#else

vc_matvec *vc_matvec_avx2(void) { return NULL; }

#endif
