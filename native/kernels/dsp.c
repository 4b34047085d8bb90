/* The pairs of 16-bit products of a Cortex-M4, M7 or M33, and of the ARMv6 in a Raspberry Pi Zero. */
#include "kernels.h"

#if defined(__GNUC__) && defined(__ARM_FEATURE_SIMD32) && defined(__ARM_FEATURE_UNALIGNED) && !defined(VC_PLAIN_KERNELS)

#include "fixed.h"

#define INLINE static inline __attribute__((always_inline))

typedef uint32_t __attribute__((may_alias)) word;
typedef uint32_t __attribute__((may_alias, aligned(2))) pair;
typedef uint64_t __attribute__((may_alias, aligned(4))) words;

/* Four 16-bit numbers in the order in which bytes unpack: 0 and 2, then 1 and 3. */
typedef struct {
    uint32_t even, odd;
} quad;

enum { USUAL_CHANNELS = 128, GATHERED_ROWS = 8 };

/* These are volatile to keep them in order: moved about, they need more registers than there are. */
#define INSTRUCTION(name, text)                                                                                        \
    INLINE uint32_t name(uint32_t a, uint32_t b, uint32_t c) {                                                         \
        uint32_t result;                                                                                               \
        __asm__ volatile(text : "=r"(result) : "r"(a), "r"(b), "r"(c));                                                \
        return result;                                                                                                 \
    }

INSTRUCTION(add_pair_of_products, "smlad %0, %2, %3, %1")
INSTRUCTION(add_low_product, "smlabb %0, %2, %3, %1")
INSTRUCTION(even_bytes, "sxtb16 %0, %1")
INSTRUCTION(odd_bytes, "sxtb16 %0, %1, ror #8")
INSTRUCTION(add_even_bytes, "sxtab16 %0, %1, %2")
INSTRUCTION(add_odd_bytes, "sxtab16 %0, %1, %2, ror #8")
INSTRUCTION(low_product, "smulbb %0, %1, %2")
INSTRUCTION(high_product, "smultt %0, %1, %2")
INSTRUCTION(eighths, "pkhbt %0, %1, %2, lsl #13")
INSTRUCTION(negatives, "ssub16 %0, %1, %2")
INSTRUCTION(low_halves, "pkhbt %0, %1, %2, lsl #16")
INSTRUCTION(high_halves, "pkhtb %0, %1, %2, asr #16")

INLINE quad two_words(const void *from) {
    quad both;
#ifdef __thumb2__
    __asm__ volatile("ldrd %0, %1, %2" : "=r"(both.even), "=r"(both.odd) : "m"(*(const words *)from));
#else
    both.even = ((const volatile word *)from)[0], both.odd = ((const volatile word *)from)[1];
#endif
    return both;
}

INLINE uint32_t paired(int32_t low, int32_t high) { return low_halves((uint32_t)low, (uint32_t)high, (uint32_t)high); }

INLINE uint32_t add_four(uint32_t sum, uint32_t w, quad x) {
    uint32_t unpacked;
    __asm__ volatile("sxtb16 %1, %2\n smlad %0, %1, %3, %0\n sxtb16 %1, %2, ror #8\n smlad %0, %1, %4, %0"
                     : "+r"(sum), "=&r"(unpacked)
                     : "r"(w), "r"(x.even), "r"(x.odd));
    return sum;
}

INLINE uint32_t add_eight(uint32_t sum, const int8_t *weights, quad first, quad second) {
    quad w = two_words(weights);
    return add_four(add_four(sum, w.even, first), w.odd, second);
}

INLINE void multiply(const int8_t *weights, const quad *wide, int rows, int columns, int32_t *sums) {
    for (const int32_t *end = sums + rows; sums < end; sums += VC_ROW_STEP, weights += (VC_ROW_STEP - 1) * columns) {
        uint32_t a = 0, b = 0, c = 0, d = 0;
#define EIGHT_COLUMNS(n)                                                                                               \
    first = two_words(x + 2 * n), second = two_words(x + 2 * n + 1);                                                   \
    a = add_eight(a, weights + 8 * n, first, second);                                                                  \
    b = add_eight(b, weights + 8 * n + columns, first, second);                                                        \
    c = add_eight(c, weights + 8 * n + 2 * columns, first, second);                                                    \
    d = add_eight(d, weights + 8 * n + 3 * columns, first, second);
        for (const quad *x = wide; x < wide + columns / 4; x += VC_COLUMN_STEP / 4, weights += VC_COLUMN_STEP) {
            quad first, second;
            __asm__("" : "+r"(x), "+r"(weights)); /* or the compiler keeps an address for every load */
            EIGHT_COLUMNS(0) EIGHT_COLUMNS(1) EIGHT_COLUMNS(2) EIGHT_COLUMNS(3)
        }
        sums[0] = (int32_t)a, sums[1] = (int32_t)b, sums[2] = (int32_t)c, sums[3] = (int32_t)d;
    }
}

static void matvec(const int8_t *weights, const int8_t *input, int rows, int columns, int32_t *sums) {
    quad wide[VC_MOST_COLUMNS / 4];
    for (int i = 0; i < columns / 4; i++, input += 4)
        wide[i] = (quad){paired(input[0], input[2]), paired(input[1], input[3])};
    /* With a width that is known here, the rows' addresses take no registers. */
    if (columns == USUAL_CHANNELS)
        multiply(weights, wide, rows, USUAL_CHANNELS, sums);
    else if (columns == 2 * USUAL_CHANNELS)
        multiply(weights, wide, rows, 2 * USUAL_CHANNELS, sums);
    else
        multiply(weights, wide, rows, columns, sums);
}

/* Reads only the weights whose input is not 0, which takes two instructions for each, against 1.2 for all. */
static void rectified(const int8_t *weights, const int8_t *input, int rows, int columns, int32_t *sums) {
    enum { COLUMNS = 2 * USUAL_CHANNELS };
    uint8_t live[COLUMNS][2], (*end)[2] = live; /* the column, and its input */
    for (int i = 0; i < COLUMNS && columns == COLUMNS; i++)
        if (input[i]) (*end)[0] = (uint8_t)i, (*end++)[1] = (uint8_t)input[i];
    if (columns != COLUMNS || rows % GATHERED_ROWS || end - live > COLUMNS * 7 / 16) {
        matvec(weights, input, rows, columns, sums);
        return;
    }
    for (; rows; rows -= GATHERED_ROWS, weights += GATHERED_ROWS * COLUMNS, sums += GATHERED_ROWS) {
        uint32_t sum[GATHERED_ROWS] = {0};
        for (uint8_t (*one)[2] = live; one < end; one++) {
            const int8_t *column = weights + (*one)[0];
            uint32_t x = (*one)[1];
#pragma GCC unroll 8
            for (int n = 0; n < GATHERED_ROWS; n++) sum[n] = add_low_product(sum[n], (uint32_t)column[n * COLUMNS], x);
        }
#pragma GCC unroll 8
        for (int n = 0; n < GATHERED_ROWS; n++) sums[n] = (int32_t)sum[n];
    }
}

INLINE int64_t add_wide_pair(int64_t sum, const void *a, const void *b) {
    __asm__ volatile("smlald %Q0, %R0, %1, %2"
                     : "+r"(sum)
                     : "r"(*(const volatile pair *)a), "r"(*(const volatile pair *)b));
    return sum;
}

static int64_t dot(const int16_t *a, const int16_t *b, int count) {
    int64_t sum = 0;
    for (; count >= 32; count -= 32) {
#pragma GCC unroll 16
        for (int n = 0; n < 16; n++, a += 2, b += 2) sum = add_wide_pair(sum, a, b);
    }
    for (; count >= 2; count -= 2, a += 2, b += 2) sum = add_wide_pair(sum, a, b);
    return count ? sum + *a * *b : sum;
}

INLINE uint32_t add_squares(uint32_t sum, uint32_t differences, uint32_t sharpness) {
    int32_t low = (int32_t)low_product(differences, sharpness, sharpness) >> 3;
    uint32_t high = high_product(differences, sharpness, sharpness), both = eighths((uint32_t)low, high, high);
    return add_pair_of_products(sum, both, both);
}

INLINE uint32_t add_four_squares(uint32_t sum, uint32_t mean, uint32_t sharpness, quad negated) {
    sum = add_squares(sum, add_even_bytes(negated.even, mean, mean), even_bytes(sharpness, sharpness, sharpness));
    return add_squares(sum, add_odd_bytes(negated.odd, mean, mean), odd_bytes(sharpness, sharpness, sharpness));
}

INLINE void densities(const vc_bank *bank, int quads, const quad *negated, int32_t *densities_q8) {
    int n = bank->first[0], step = bank->dimensions / 4;
    const word *mean = (const word *)(const void *)bank->means_q4 + n * step;
    const word *sharpness = (const word *)(const void *)bank->sharpness_q5 + n * step;
    const int16_t *constant_q8 = bank->constants_q8 + n;
    for (int mixture = 0; mixture < bank->count; mixture++) {
        int32_t best_q8 = VC_LEAST_DENSITY_Q8;
        for (const int16_t *end = bank->constants_q8 + bank->first[mixture + 1]; constant_q8 < end;
             mean += step, sharpness += step) {
            uint32_t squares_q12 = 0;
#pragma GCC unroll 8
            for (int i = 0; i < quads; i++)
                squares_q12 = add_four_squares(squares_q12, mean[i], sharpness[i], two_words(negated + i));
            best_q8 = vc_max(best_q8, *constant_q8++ - (int32_t)(squares_q12 >> 5));
        }
        densities_q8[mixture] = best_q8;
    }
}

static void likeliest(const vc_bank *bank, int dimensions, const int16_t *vector_q4, int32_t *densities_q8) {
    quad negated[64 / 4];
    for (int i = 0; i < dimensions / 4; i++) {
        uint32_t low = negatives(0, *(const pair *)(const void *)(vector_q4 + 4 * i), 0);
        uint32_t high = negatives(0, *(const pair *)(const void *)(vector_q4 + 4 * i + 2), 0);
        negated[i] = (quad){low_halves(low, high, high), high_halves(high, low, low)};
    }
    switch (dimensions) { /* the usual ones, unrolled */
    case 12: densities(bank, 3, negated, densities_q8); break;
    case 16: densities(bank, 4, negated, densities_q8); break;
    case 32: densities(bank, 8, negated, densities_q8); break;
    default: densities(bank, dimensions / 4, negated, densities_q8);
    }
}

const vc_kernels *vc_dsp_kernels(void) {
    static const vc_kernels dsp = {"dsp", matvec, rectified, dot, likeliest, vc_butterflies_plain};
    return &dsp;
}

#else

const vc_kernels *vc_dsp_kernels(void) { return NULL; }

#endif
