/* The kernels in portable C, arranged for a 32-bit CPU with few registers and no vectors. */
#include "fixed.h"
#include "kernels.h"

enum { ROWS = 8 }; /* are summed at once, so that each input is loaded once for all of them */

typedef struct {
    int32_t a, b, c, d, e, f, g, h;
} eight_sums;

/* Adds x times the weights of one column, in eight rows that lie `stride` apart. */
VC_INLINE void add_column(eight_sums *sum, const int8_t *column, int stride, int32_t x) {
    sum->a += column[0] * x;
    sum->b += column[stride] * x;
    sum->c += column[2 * stride] * x;
    sum->d += column[3 * stride] * x;
    sum->e += column[4 * stride] * x;
    sum->f += column[5 * stride] * x;
    sum->g += column[6 * stride] * x;
    sum->h += column[7 * stride] * x;
}

VC_INLINE void store(int32_t *sums, eight_sums sum) {
    sums[0] = sum.a, sums[1] = sum.b, sums[2] = sum.c, sums[3] = sum.d;
    sums[4] = sum.e, sums[5] = sum.f, sums[6] = sum.g, sums[7] = sum.h;
}

/* For any shape. */
static void four_rows_at_once(const int8_t *weights, const int8_t *input, int rows, int columns, int32_t *sums) {
    for (int row = 0; row < rows; row += VC_ROW_STEP, weights += VC_ROW_STEP * columns) {
        int32_t a = 0, b = 0, c = 0, d = 0;
        VC_UNROLLED
        for (int i = 0; i < columns; i++) {
            a += weights[i] * input[i];
            b += weights[columns + i] * input[i];
            c += weights[2 * columns + i] * input[i];
            d += weights[3 * columns + i] * input[i];
        }
        sums[row] = a, sums[row + 1] = b, sums[row + 2] = c, sums[row + 3] = d;
    }
}

void vc_matvec_plain(const int8_t *weights, const int8_t *input, int rows, int columns, int32_t *sums) {
    /* With a width that is known here, one pointer reaches all eight rows. */
    for (; columns == VC_USUAL_CHANNELS && rows >= ROWS; rows -= ROWS, sums += ROWS, weights += ROWS * columns) {
        eight_sums sum = {0};
        VC_UNROLLED
        for (int i = 0; i < VC_USUAL_CHANNELS; i++) add_column(&sum, weights + i, VC_USUAL_CHANNELS, input[i]);
        store(sums, sum);
    }
    four_rows_at_once(weights, input, rows, columns, sums);
}

typedef struct {
    uint8_t column, value;
} nonzero;

enum { MOST_GATHERED = 256 }; /* the columns that a byte can number */

VC_INLINE void gather(const int8_t *weights, const nonzero *inputs, int count, int rows, int columns, int32_t *sums) {
    for (const int32_t *end = sums + rows; sums < end; sums += ROWS, weights += ROWS * columns) {
        eight_sums sum = {0};
        for (const nonzero *x = inputs; x < inputs + count; x++)
            add_column(&sum, weights + x->column, columns, x->value);
        store(sums, sum);
    }
}

/* Reads only the weights whose input is not 0. */
void vc_rectified_plain(const int8_t *weights, const int8_t *input, int rows, int columns, int32_t *sums) {
    nonzero inputs[MOST_GATHERED];
    int count = 0;
    if (columns > MOST_GATHERED || rows % ROWS) {
        vc_matvec_plain(weights, input, rows, columns, sums);
        return;
    }
    for (int i = 0; i < columns; i++)
        if (input[i]) inputs[count++] = (nonzero){(uint8_t)i, (uint8_t)input[i]};
    if (columns == 2 * VC_USUAL_CHANNELS)
        gather(weights, inputs, count, rows, 2 * VC_USUAL_CHANNELS, sums);
    else
        gather(weights, inputs, count, rows, columns, sums);
}

void vc_rescale_plain(int32_t *restrict sums, int rows, const vc_scaling *scaling) {
    const int32_t *scale_q24 = scaling->scale_q24, *bias_q12 = scaling->bias_q12;
    int32_t step = scaling->step, unit = 1 << scaling->shift, half = unit / 2;
    VC_UNROLLED
    for (int i = 0; i < rows; i++) {
        int32_t units = vc_high_product(sums[i] * 256, vc_high_product(scale_q24[i] << 7, step));
        sums[i] = VC_SATURATED(units, VC_SCALED_BITS) * unit + half + bias_q12[i];
    }
}

/* Two 32-bit sums stand in for one of 64 bits, whose carries are slow without a carry flag: the sum modulo 2^32, and
 * the sum of the terms' upper halves. A term is two products, which can reach 2^31, so it is negated to fit. */
int64_t vc_dot_plain(const int16_t *a, const int16_t *b, int count) {
    uint32_t wrapped = 0;
    int32_t uppers = 0;
    VC_UNROLLED
    for (int i = 0; i < count / 2; i++) {
        int32_t term = -(a[2 * i] * b[2 * i]) - a[2 * i + 1] * b[2 * i + 1];
        wrapped += (uint32_t)term;
        uppers += term >> 16;
    }
    uint32_t lowers = wrapped - ((uint32_t)uppers << 16);
    int32_t last = count % 2 ? a[count - 1] * b[count - 1] : 0;
    return last - ((int64_t)uppers * 65536 + lowers);
}

void vc_likeliest_plain(const vc_bank *bank, int dimensions, const int16_t *vector_q4, int32_t *densities_q8) {
    for (int mixture = 0; mixture < bank->count; mixture++) {
        int32_t best_q8 = VC_LEAST_DENSITY_Q8;
        for (int n = bank->first[mixture]; n < bank->first[mixture + 1]; n++) {
            const int8_t *mean = bank->means_q4 + n * bank->dimensions;
            const int8_t *sharpness = bank->sharpness_q5 + n * bank->dimensions;
            int32_t squares_q12 = 0;
            VC_UNROLLED
            for (int i = 0; i < dimensions; i++) {
                int16_t deviations_q9 = (int16_t)((mean[i] - vector_q4[i]) * sharpness[i]);
                int16_t deviations_q6 = (int16_t)(deviations_q9 >> 3);
                squares_q12 += deviations_q6 * deviations_q6;
            }
            best_q8 = vc_max(best_q8, bank->constants_q8[n] - (squares_q12 >> 5)); /* halved, in Q8 */
        }
        densities_q8[mixture] = best_q8;
    }
}

const vc_kernels *vc_plain_kernels(void) {
    static const vc_kernels plain = {"plain", vc_matvec_plain, vc_rectified_plain, VC_OTHER_KERNELS_PLAIN};
    return &plain;
}

const vc_kernels *vc_choose_kernels(void) {
    const vc_kernels *found = vc_vnni_kernels();
    if (!found) found = vc_avx512_kernels();
    if (!found) found = vc_avx2_kernels();
    if (!found) found = vc_sse2_kernels();
    if (!found) found = vc_dotprod_kernels();
    if (!found) found = vc_neon_kernels();
    if (!found) found = vc_dsp_kernels();
    return found ? found : vc_plain_kernels();
}
