/* The pairs of 16-bit products of a Cortex-M4, M7 or M33, and of the ARMv6 in a Raspberry Pi Zero. */
#include "kernels.h"

#if defined(__GNUC__) && defined(__ARM_FEATURE_SIMD32) && defined(__ARM_FEATURE_UNALIGNED) && !defined(VC_PLAIN_KERNELS)

#include "fixed.h"

/* For reading several bytes or 16-bit numbers at once. */
typedef uint32_t __attribute__((may_alias)) word;
typedef uint32_t __attribute__((may_alias, aligned(2))) pair;
typedef uint64_t __attribute__((may_alias, aligned(4))) words;

/* Two words. As four 16-bit numbers they are in the order in which bytes unpack: 0 and 2, then 1 and 3. */
typedef struct {
    uint32_t even, odd;
} quad;

/* A function for each instruction. They are volatile to keep them in order: moved about, they need more registers than
 * there are. */
#define UNARY(name, text)                                                                                              \
    VC_INLINE uint32_t name(uint32_t a) {                                                                              \
        uint32_t result;                                                                                               \
        __asm__ volatile(text : "=r"(result) : "r"(a));                                                                \
        return result;                                                                                                 \
    }
#define BINARY(name, text)                                                                                             \
    VC_INLINE uint32_t name(uint32_t a, uint32_t b) {                                                                  \
        uint32_t result;                                                                                               \
        __asm__ volatile(text : "=r"(result) : "r"(a), "r"(b));                                                        \
        return result;                                                                                                 \
    }
#define ACCUMULATING(name, text)                                                                                       \
    VC_INLINE uint32_t name(uint32_t sum, uint32_t a, uint32_t b) {                                                    \
        __asm__ volatile(text : "+r"(sum) : "r"(a), "r"(b));                                                           \
        return sum;                                                                                                    \
    }

/* "low" and "high" are a word's signed 16-bit halves, and a result in brackets is (low, high). */
UNARY(even_bytes, "sxtb16 %0, %1")                         /* (byte 0, byte 2) */
UNARY(odd_bytes, "sxtb16 %0, %1, ror #8")                  /* (byte 1, byte 3) */
BINARY(add_even_bytes, "sxtab16 %0, %1, %2")               /* a + even_bytes(b), in each half */
BINARY(add_odd_bytes, "sxtab16 %0, %1, %2, ror #8")        /* a + odd_bytes(b), in each half */
BINARY(subtract_halves, "ssub16 %0, %1, %2")               /* a - b, in each half */
BINARY(low_product, "smulbb %0, %1, %2")                   /* a.low * b.low */
BINARY(high_product, "smultt %0, %1, %2")                  /* a.high * b.high */
BINARY(low_halves, "pkhbt %0, %1, %2, lsl #16")            /* (a.low, b.low) */
BINARY(high_halves, "pkhtb %0, %2, %1, asr #16")           /* (a.high, b.high) */
BINARY(low_and_eighth, "pkhbt %0, %1, %2, lsl #13")        /* (a.low, b >> 3) */
BINARY(add_high_half, "add %0, %1, %2, lsr #16")           /* a + b.high, which is not negative */
BINARY(high_word, "smmul %0, %1, %2")                      /* vc_high_product(a, b) */
ACCUMULATING(add_product, "mla %0, %1, %2, %0")            /* sum + a * b */
ACCUMULATING(add_low_product, "smlabb %0, %1, %2, %0")     /* sum + a.low * b.low */
ACCUMULATING(add_pair_of_products, "smlad %0, %1, %2, %0") /* sum + a.low * b.low + a.high * b.high */

/* In one instruction where that needs no more than 4-byte alignment. */
VC_INLINE quad two_words(const void *from) {
    quad both;
#ifdef __thumb2__
    __asm__ volatile("ldrd %0, %1, %2" : "=r"(both.even), "=r"(both.odd) : "m"(*(const words *)from));
#else
    both.even = ((const volatile word *)from)[0];
    both.odd = ((const volatile word *)from)[1];
#endif
    return both;
}

VC_INLINE void put_two_words(void *to, uint32_t first, uint32_t second) {
#ifdef __thumb2__
    __asm__ volatile("strd %1, %2, %0" : "=m"(*(words *)to) : "r"(first), "r"(second));
#else
    ((word *)to)[0] = first;
    ((word *)to)[1] = second;
#endif
}

/* Adds the products of four weights, the bytes of w, with four inputs. */
VC_INLINE uint32_t add_four(uint32_t sum, uint32_t w, quad x) {
    uint32_t unpacked;
    __asm__ volatile("sxtb16 %1, %2\n smlad %0, %1, %3, %0\n sxtb16 %1, %2, ror #8\n smlad %0, %1, %4, %0"
                     : "+r"(sum), "=&r"(unpacked)
                     : "r"(w), "r"(x.even), "r"(x.odd));
    return sum;
}

VC_INLINE uint32_t add_eight(uint32_t sum, const int8_t *weights, quad first, quad second) {
    quad w = two_words(weights);
    return add_four(add_four(sum, w.even, first), w.odd, second);
}

/* Sums four rows at once, so that each input is loaded once for all of them. */
VC_INLINE void multiply(const int8_t *weights, const quad *wide, int rows, int columns, int32_t *sums) {
    for (const int32_t *end = sums + rows; sums < end; sums += VC_ROW_STEP, weights += (VC_ROW_STEP - 1) * columns) {
        uint32_t a = 0, b = 0, c = 0, d = 0;
        for (const quad *x = wide; x < wide + columns / 4; weights += VC_COLUMN_STEP) {
            __asm__("" : "+r"(weights)); /* hides it, or the compiler keeps an address for every load */
#pragma GCC unroll 4
            for (int i = 0; i < VC_COLUMN_STEP; i += 8) {
                /* One instruction loads eight inputs and moves on. It fills registers in the order of their numbers. */
                register uint32_t x0 __asm__("r2"), x1 __asm__("r3"), x2 __asm__("r4"), x3 __asm__("r5");
                __asm__ volatile("ldm %4!, {%0, %1, %2, %3}"
                                 : "=&r"(x0), "=&r"(x1), "=&r"(x2), "=&r"(x3), "+r"(x)
                                 :
                                 : "memory");
                quad first = {x0, x1}, second = {x2, x3};
                a = add_eight(a, weights + i, first, second);
                b = add_eight(b, weights + i + columns, first, second);
                c = add_eight(c, weights + i + 2 * columns, first, second);
                d = add_eight(d, weights + i + 3 * columns, first, second);
            }
        }
        sums[0] = (int32_t)a, sums[1] = (int32_t)b, sums[2] = (int32_t)c, sums[3] = (int32_t)d;
    }
}

static void widen(const int8_t *input, int columns, quad *wide) {
    for (int i = 0; i < columns / 4; i++) {
        uint32_t four;
        __builtin_memcpy(&four, input + 4 * i, sizeof four);
        wide[i] = (quad){even_bytes(four), odd_bytes(four)};
    }
}

static void matvec(const int8_t *weights, const int8_t *input, int rows, int columns, int32_t *sums) {
    quad wide[VC_MOST_COLUMNS / 4];
    widen(input, columns, wide);
    /* With a width that is known here, the rows' addresses take no registers. */
    if (columns == VC_USUAL_CHANNELS)
        multiply(weights, wide, rows, VC_USUAL_CHANNELS, sums);
    else if (columns == 2 * VC_USUAL_CHANNELS)
        multiply(weights, wide, rows, 2 * VC_USUAL_CHANNELS, sums);
    else
        multiply(weights, wide, rows, columns, sums);
}

#ifdef __thumb2__
#define LOAD_EIGHT(offset) "ldrd %[u], %[v], [%[w], #" offset "]\n"
#else
#define LOAD_EIGHT(offset) "ldr %[u], [%[w], #" offset "]\n ldr %[v], [%[w], #" offset "+4]\n"
#endif
/* Four weights in three instructions: (w0 + x1)(w1 + x0) is their two products, and w0 w1 + x0 x1 besides. */
#define PAIRED_FOUR(sum, w, even, odd)                                                                                 \
    "sxtab16 %[t], " odd ", " w "\n sxtab16 " w ", " even ", " w ", ror #8\n"                                          \
    "smlad " sum ", %[t], " w ", " sum "\n"
#define PAIRED_ROW(sum, offset)                                                                                        \
    LOAD_EIGHT(offset) PAIRED_FOUR(sum, "%[u]", "r2", "r3") PAIRED_FOUR(sum, "%[v]", "r4", "r5")
/* Of four rows that are VC_USUAL_CHANNELS long. */
#define PAIRED_COLUMNS(at)                                                                                             \
    "ldm %[x]!, {r2-r5}\n" PAIRED_ROW("%[a]", at) PAIRED_ROW("%[b]", at "+128") PAIRED_ROW("%[c]", at "+256")          \
        PAIRED_ROW("%[d]", at "+384")

static void paired(const int8_t *weights, const int32_t *pair_sums, const int8_t *input, int rows, int32_t *sums) {
    enum { QUADS = VC_USUAL_CHANNELS / 4 };
    quad wide[QUADS];
    uint32_t own = 0; /* the input's pair sum */
    widen(input, VC_USUAL_CHANNELS, wide);
    for (int i = 0; i < QUADS; i++) own = add_pair_of_products(own, wide[i].even, wide[i].odd);
    for (const int32_t *end = sums + rows; sums < end; sums += VC_ROW_STEP, pair_sums += VC_ROW_STEP) {
        quad ab = two_words(pair_sums), cd = two_words(pair_sums + 2);
        uint32_t a = -own - ab.even, b = -own - ab.odd, c = -own - cd.even, d = -own - cd.odd, first, second, crossed;
        const quad *x = wide;
        do
            __asm__ volatile(PAIRED_COLUMNS("0") PAIRED_COLUMNS("8") PAIRED_COLUMNS("16")
                                 PAIRED_COLUMNS("24") "add %[w], %[w], #32"
                             : [a] "+r"(a), [b] "+r"(b), [c] "+r"(c), [d] "+r"(d), [x] "+r"(x), [w] "+r"(weights),
                               [u] "=&r"(first), [v] "=&r"(second), [t] "=&r"(crossed)
                             :
                             : "r2", "r3", "r4", "r5", "memory");
        while (x < wide + QUADS);
        put_two_words(sums, a, b);
        put_two_words(sums + 2, c, d);
        weights += (VC_ROW_STEP - 1) * VC_USUAL_CHANNELS;
    }
}

/* Reading only the weights whose input is not 0 takes 2.4 instructions for each, against 1.2 for each of all. */
enum {
    GATHERED_COLUMNS = 2 * VC_USUAL_CHANNELS,
    GATHERED_ROWS = 8,
    MOST_GATHERED = GATHERED_COLUMNS * 7 / 16,
    GATHER_STEP = 4
};

/* Returns 0 if too many inputs are not 0. It is not inlined, so that its list is off the stack when matvec runs. */
__attribute__((noinline)) static int gather(const int8_t *weights, const int8_t *input, int rows, int32_t *sums) {
    uint32_t nonzero[MOST_GATHERED + GATHER_STEP], *end = nonzero; /* each is (input, column) */
    for (uint32_t first = 0; first < GATHERED_COLUMNS; first += GATHER_STEP) {
#pragma GCC unroll 4
        for (uint32_t i = first; i < first + GATHER_STEP; i++) {
            uint32_t x = (uint8_t)input[i];
            if (x) *end++ = low_halves(x, i);
        }
        if (end > nonzero + MOST_GATHERED) return 0;
    }
    while (end == nonzero || (end - nonzero) % GATHER_STEP) *end++ = 0;
    for (; rows; rows -= GATHERED_ROWS, weights += GATHERED_ROWS * GATHERED_COLUMNS, sums += GATHERED_ROWS) {
        uint32_t sum[GATHERED_ROWS] = {0};
        const uint32_t *next = nonzero;
        do {
#pragma GCC unroll 4
            for (int i = 0; i < GATHER_STEP; i++) {
                uint32_t x = *(const volatile uint32_t *)next++;
                const int8_t *column = (const int8_t *)add_high_half((uintptr_t)weights, x);
#pragma GCC unroll 8
                for (int n = 0; n < GATHERED_ROWS; n++)
                    sum[n] = add_low_product(sum[n], (uint32_t)column[n * GATHERED_COLUMNS], x);
            }
        } while (next < end);
#pragma GCC unroll 8
        for (int n = 0; n < GATHERED_ROWS; n++) sums[n] = (int32_t)sum[n];
    }
    return 1;
}

static void rectified(const int8_t *weights, const int8_t *input, int rows, int columns, int32_t *sums) {
    if (columns != GATHERED_COLUMNS || rows % GATHERED_ROWS || !gather(weights, input, rows, sums))
        matvec(weights, input, rows, columns, sums);
}

/* One output of vc_rescale, where `unit` is 2^shift and `half` is half of that. */
VC_INLINE uint32_t rescaled(uint32_t sum, uint32_t scale_q24, uint32_t bias_q12, uint32_t step, uint32_t unit,
                            uint32_t half) {
    int32_t units = (int32_t)high_word(sum << 8, high_word(scale_q24 << 7, step));
    return add_product(bias_q12 + half, (uint32_t)VC_SATURATED(units, VC_SCALED_BITS), unit);
}

static void rescale(int32_t *sums, int rows, const vc_scaling *scaling) {
    const int32_t *scale_q24 = scaling->scale_q24, *bias_q12 = scaling->bias_q12;
    uint32_t step = (uint32_t)scaling->step, unit = 1u << scaling->shift, half = unit / 2;
    for (const int32_t *end = sums + rows; sums < end;
         sums += VC_ROW_STEP, scale_q24 += VC_ROW_STEP, bias_q12 += VC_ROW_STEP) {
        __asm__("" : "+r"(sums), "+r"(scale_q24), "+r"(bias_q12)); /* as in multiply() */
#pragma GCC unroll 2
        for (int i = 0; i < VC_ROW_STEP; i += 2) {
            quad sum = two_words(sums + i), scale = two_words(scale_q24 + i), bias = two_words(bias_q12 + i);
            uint32_t even = rescaled(sum.even, scale.even, bias.even, step, unit, half);
            put_two_words(sums + i, even, rescaled(sum.odd, scale.odd, bias.odd, step, unit, half));
        }
    }
}

/* sum + a[0] * b[0] + a[1] * b[1] */
VC_INLINE int64_t add_wide_pair(int64_t sum, const void *a, const void *b) {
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

/* Adds the square of (difference * sharpness) >> 3, for both halves. */
VC_INLINE uint32_t add_squares(uint32_t sum, uint32_t differences, uint32_t sharpness) {
    int32_t low = (int32_t)low_product(differences, sharpness) >> 3;
    uint32_t both = low_and_eighth((uint32_t)low, high_product(differences, sharpness));
    return add_pair_of_products(sum, both, both);
}

/* The same for four dimensions. The vector is negated, since bytes can be added as they unpack, but not subtracted. */
VC_INLINE uint32_t add_four_squares(uint32_t sum, uint32_t mean, uint32_t sharpness, quad negated) {
    sum = add_squares(sum, add_even_bytes(negated.even, mean), even_bytes(sharpness));
    return add_squares(sum, add_odd_bytes(negated.odd, mean), odd_bytes(sharpness));
}

VC_INLINE void densities(const vc_bank *bank, int quads, const quad *negated, int32_t *densities_q8) {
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
        uint32_t low = subtract_halves(0, *(const pair *)(const void *)(vector_q4 + 4 * i));
        uint32_t high = subtract_halves(0, *(const pair *)(const void *)(vector_q4 + 4 * i + 2));
        negated[i] = (quad){low_halves(low, high), high_halves(low, high)};
    }
    switch (dimensions) { /* the usual ones, unrolled */
    case 12: densities(bank, 3, negated, densities_q8); break;
    case 16: densities(bank, 4, negated, densities_q8); break;
    case 32: densities(bank, 8, negated, densities_q8); break;
    default: densities(bank, dimensions / 4, negated, densities_q8);
    }
}

const vc_kernels *vc_dsp_kernels(void) {
    static const vc_kernels dsp = {"dsp", matvec, rectified, dot, likeliest, vc_fft_plain, rescale, 0, paired};
    return &dsp;
}

#else

const vc_kernels *vc_dsp_kernels(void) { return NULL; }

#endif
