/* The pairs of 16-bit products of a Cortex-M4, M7 or M33, and of the ARMv6 in a Raspberry Pi Zero. */
#include "kernels.h"

#if defined(__GNUC__) && defined(__ARM_FEATURE_SIMD32) && defined(__ARM_FEATURE_UNALIGNED) && !defined(VC_PLAIN_KERNELS)

#include "fixed.h"

#define INLINE static inline __attribute__((always_inline))

typedef uint32_t __attribute__((may_alias)) word;
typedef uint32_t __attribute__((may_alias, aligned(2))) pair;
typedef uint64_t __attribute__((may_alias, aligned(4))) words;

enum { USUAL_CHANNELS = 128, GATHERED_ROWS = 8 };

/* These are volatile to keep them in order: moved about, they need more registers than there are. */
#define INSTRUCTION(name, text)                                         \
    INLINE uint32_t name(uint32_t a, uint32_t b, uint32_t c) {          \
        uint32_t result;                                                \
        __asm__ volatile(text : "=r"(result) : "r"(a), "r"(b), "r"(c)); \
        return result;                                                  \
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

INLINE uint32_t paired(int32_t low, int32_t high) { return ((uint32_t)low & 0xffff) | (uint32_t)high << 16; }

INLINE uint32_t add_four(uint32_t sum, uint32_t w, uint64_t x) {
    sum = add_pair_of_products(sum, even_bytes(w, w, w), (uint32_t)x);
    return add_pair_of_products(sum, odd_bytes(w, w, w), (uint32_t)(x >> 32));
}

INLINE uint32_t add_eight(uint32_t sum, const int8_t *weights, uint64_t first, uint64_t second) {
    uint64_t w = *(const volatile words *)(const void *)weights;
    return add_four(add_four(sum, (uint32_t)w, first), (uint32_t)(w >> 32), second);
}

/* `wide` has the input in 16 bits, in the order 0, 2, 1, 3 in which the weights unpack. */
INLINE void multiply(const int8_t *weights, const uint64_t *wide, int rows, int columns, int32_t *sums) {
    for (const int32_t *end = sums + rows; sums < end; sums += VC_ROW_STEP, weights += (VC_ROW_STEP - 1) * columns) {
        uint32_t a = 0, b = 0, c = 0, d = 0;
        for (const volatile uint64_t *x = wide; x < wide + columns / 4;) {
#pragma GCC unroll 4
            for (int n = 0; n < VC_COLUMN_STEP / 8; n++, x += 2, weights += 8) {
                uint64_t first = x[0], second = x[1];
                a = add_eight(a, weights, first, second);
                b = add_eight(b, weights + columns, first, second);
                c = add_eight(c, weights + 2 * columns, first, second);
                d = add_eight(d, weights + 3 * columns, first, second);
            }
        }
        sums[0] = (int32_t)a, sums[1] = (int32_t)b, sums[2] = (int32_t)c, sums[3] = (int32_t)d;
    }
}

static void matvec(const int8_t *weights, const int8_t *input, int rows, int columns, int32_t *sums) {
    uint64_t wide[VC_MOST_COLUMNS / 4];
    for (int i = 0; i < columns / 4; i++, input += 4) wide[i] = paired(input[0], input[2]) | (uint64_t)paired(input[1], input[3]) << 32;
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
        for (uint8_t(*one)[2] = live; one < end; one++) {
            const int8_t *column = weights + (*one)[0];
            uint32_t x = (*one)[1];
#pragma GCC unroll 8
            for (int n = 0; n < GATHERED_ROWS; n++) sum[n] = add_low_product(sum[n], (uint32_t)column[n * COLUMNS], x);
        }
#pragma GCC unroll 8
        for (int n = 0; n < GATHERED_ROWS; n++) sums[n] = (int32_t)sum[n];
    }
}

static int64_t dot(const int16_t *a, const int16_t *b, int count) {
    int64_t sum = 0;
    for (; count >= 8; count -= 8) {
#pragma GCC unroll 4
        for (int n = 0; n < 4; n++, a += 2, b += 2)
            __asm__("smlald %Q0, %R0, %1, %2" : "+r"(sum) : "r"(*(const pair *)(const void *)a), "r"(*(const pair *)(const void *)b));
    }
    while (count--) sum += *a++ * *b++;
    return sum;
}

INLINE uint32_t add_squares(uint32_t sum, uint32_t differences, uint32_t sharpness) {
    int32_t low = (int32_t)low_product(differences, sharpness, sharpness) >> 3;
    uint32_t high = high_product(differences, sharpness, sharpness), both = eighths((uint32_t)low, high, high);
    return add_pair_of_products(sum, both, both);
}

INLINE uint32_t add_four_squares(uint32_t sum, uint32_t mean, uint32_t sharpness, uint64_t negated) {
    sum = add_squares(sum, add_even_bytes((uint32_t)negated, mean, mean), even_bytes(sharpness, sharpness, sharpness));
    return add_squares(sum, add_odd_bytes((uint32_t)(negated >> 32), mean, mean), odd_bytes(sharpness, sharpness, sharpness));
}

/* A Gaussian is given up as soon as it cannot be the likeliest. */
static int32_t likeliest(const vc_gaussians *g, const int16_t *vector_q4, int32_t least_q8) {
    uint64_t negated[64 / 4];
    int quads = g->dimensions / 4;
    for (int i = 0; i < quads; i++, vector_q4 += 4)
        negated[i] = paired(-vector_q4[0], -vector_q4[2]) | (uint64_t)paired(-vector_q4[1], -vector_q4[3]) << 32;
    for (int n = 0; n < g->count; n++) {
        const word *mean = (const word *)(const void *)g->means_q4 + n * quads;
        const word *sharpness = (const word *)(const void *)g->sharpness_q5 + n * quads;
        int32_t room_q8 = g->constants_q8[n] - least_q8;
        uint32_t squares_q12 = 0;
        for (const uint64_t *x = negated; x < negated + quads && (int32_t)(squares_q12 >> 5) < room_q8;)
            squares_q12 = add_four_squares(squares_q12, *mean++, *sharpness++, *x++);
        least_q8 += vc_max(room_q8 - (int32_t)(squares_q12 >> 5), 0);
    }
    return least_q8;
}

const vc_kernels *vc_dsp_kernels(void) {
    static const vc_kernels dsp = {"dsp", matvec, rectified, dot, likeliest, vc_butterflies_plain};
    return &dsp;
}

#else

const vc_kernels *vc_dsp_kernels(void) { return NULL; }

#endif
