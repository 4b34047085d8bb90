/* Every set of kernels against the formulas, or else against the plain set. Prints the name of each tuned set that this
 * CPU ran, the one in use first. */
#include <string.h>

#include "check.h"
#include "kernels.h"

static uint32_t seed = 1;

/* Mode 0 gives the lowest, 1 either extreme, 2 mostly 0, and 3 anything. */
static int pick(int mode, int lowest, int highest) {
    if (mode == 0) return lowest;
    if (mode == 1) return next_random(&seed) & 1 ? highest : lowest;
    return mode == 2 && next_random(&seed) % 4 ? 0
                                               : lowest + (int)(next_random(&seed) % (uint32_t)(highest + 1 - lowest));
}

/* Exact sizes, for the sanitizer to watch. */
static int8_t *bytes(int count, int mode, int lowest) {
    int8_t *values = malloc((size_t)count);
    for (int i = 0; i < count; i++) values[i] = (int8_t)pick(mode, lowest, 127);
    return values;
}

static int16_t *shorts(int count, int mode, int lowest, int highest) {
    int16_t *values = malloc((size_t)count * sizeof *values);
    for (int i = 0; i < count; i++) values[i] = (int16_t)pick(mode, lowest, highest);
    return values;
}

static void compare_matvec(vc_matvec *kernel, int lowest_input, int trial) {
    int rows = VC_ROW_STEP * pick(3, 1, 8);
    int columns = trial / 16 % 3 ? 128 << trial / 16 % 2 : VC_COLUMN_STEP * pick(3, 1, 16);
    int8_t *weights = bytes(rows * columns, trial % 4, -128), *input = bytes(columns, trial / 4 % 4, lowest_input);
    int32_t expected[8 * VC_ROW_STEP] = {0}, sums[8 * VC_ROW_STEP + 1];
    sums[rows] = 0x5a5a5a5a;
    for (int row = 0; row < rows; row++)
        for (int i = 0; i < columns; i++) expected[row] += weights[row * columns + i] * input[i];
    kernel(weights, input, rows, columns, sums);
    CHECK(memcmp(sums, expected, (size_t)rows * sizeof *sums) == 0 && sums[rows] == 0x5a5a5a5a);
    if (!trial) CHECK(expected[0] == -128 * lowest_input * columns);
    free(weights), free(input);
}

static void compare_paired(vc_paired *kernel, int trial) {
    enum { COLUMNS = VC_USUAL_CHANNELS };
    int rows = VC_ROW_STEP * pick(3, 1, 8);
    int8_t *weights = bytes(rows * COLUMNS, trial % 4, -128), *input = bytes(COLUMNS, trial / 4 % 4, -127);
    int32_t pair_sums[8 * VC_ROW_STEP], expected[8 * VC_ROW_STEP + 1] = {0}, sums[8 * VC_ROW_STEP + 1] = {0};
    for (int row = 0; row < rows; row++) pair_sums[row] = vc_pair_sum(weights + row * COLUMNS, COLUMNS);
    vc_matvec_plain(weights, input, rows, COLUMNS, expected);
    kernel(weights, pair_sums, input, rows, sums);
    CHECK(memcmp(sums, expected, sizeof sums) == 0);
    free(weights), free(input);
}

/* A kernel that skips zeros has a limit, and rounds its list up. So try every number of inputs that are not 0. */
static void compare_each_sparsity(vc_matvec *kernel) {
    enum { ROWS = 16, COLUMNS = 2 * VC_USUAL_CHANNELS };
    int8_t *weights = bytes(ROWS * COLUMNS, 3, -128), input[COLUMNS] = {0};
    int32_t expected[ROWS] = {0}, sums[ROWS];
    for (int count = 0; count < COLUMNS; count++) {
        int next = (COLUMNS - 1 + 37 * count) % COLUMNS;
        kernel(weights, input, ROWS, COLUMNS, sums);
        CHECK(memcmp(sums, expected, sizeof sums) == 0);
        input[next] = (int8_t)pick(3, 1, 127);
        for (int row = 0; row < ROWS; row++) expected[row] += weights[row * COLUMNS + next] * input[next];
    }
    free(weights);
}

static void compare_rescale(vc_rescale *kernel, int trial) {
    enum { MOST_ROWS = 8 * VC_ROW_STEP, LARGEST_SUM = VC_MOST_COLUMNS * 128 * 127, LIMIT = 1 << (VC_SCALED_BITS - 1) };
    int32_t scales[MOST_ROWS], biases[MOST_ROWS], sums[MOST_ROWS], expected[MOST_ROWS];
    int rows = VC_ROW_STEP * pick(3, 1, 8);
    vc_scaling scaling = {scales, biases, INT32_MAX / pick(3, 1, 9), pick(3, 0, VC_MOST_RESCALE_SHIFT)};
    for (int i = 0; i < MOST_ROWS; i++) {
        scales[i] = pick(trial / 4 % 2 * 2 + 1, 0, 1 << 23) >> pick(3, 0, 8);
        biases[i] = 32 * pick(trial / 16 % 4, -(1 << 23), 1 << 23);
        expected[i] = sums[i] = pick(trial % 4, -LARGEST_SUM, LARGEST_SUM);
        int64_t units = sums[i] * ((int64_t)scales[i] * scaling.step >> 25) >> 24, unit = 1 << scaling.shift;
        if (units < -LIMIT) units = -LIMIT;
        if (units >= LIMIT) units = LIMIT - 1;
        if (i < rows) expected[i] = (int32_t)(units * unit + unit / 2 + biases[i]);
    }
    kernel(sums, rows, &scaling);
    CHECK(memcmp(sums, expected, sizeof sums) == 0);
}

static void compare_dot(vc_dot *kernel, int trial) {
    int count = trial < 2 ? 65535 : pick(3, 1, trial % 3 ? 300 : 40), odd = trial / 16 % 2;
    int16_t *a = shorts(count + odd, trial % 4, -32768, 32767), *b = shorts(count, trial / 4 % 4, -32768, 32767);
    int64_t expected = 0;
    for (int i = 0; i < count; i++) expected += a[odd + i] * b[i];
    CHECK(kernel(a + odd, b, count) == expected && kernel(a, b, 0) == 0);
    if (!trial) CHECK(expected == (int64_t)count << 30);
    free(a), free(b);
}

static void compare_likeliest(vc_likeliest *kernel, int trial) {
    static const int32_t first[] = {0, 1, 4, 6};
    int dimensions = trial % 3 ? 16 * pick(3, 1, 4) : 4 * pick(3, 1, 16),
        used = trial % 5 ? 4 * pick(3, 1, dimensions / 4) : dimensions;
    int8_t *means = bytes(6 * dimensions, trial % 4, -128), *sharpness = bytes(6 * dimensions, trial / 4 % 4, -128);
    int16_t *constants = shorts(6, 3, -32768, 32767), *vector = shorts(dimensions, trial / 16 % 4, -127, 127);
    vc_bank bank = {3 - trial % 2, dimensions, first + trial % 2, constants, means, sharpness};
    int32_t expected[3] = {0}, found[3] = {0};
    vc_likeliest_plain(&bank, used, vector, expected);
    kernel(&bank, used, vector, found);
    CHECK(memcmp(found, expected, sizeof found) == 0);
    free(means), free(sharpness), free(constants), free(vector);
}

static void compare_fft(vc_transform *kernel, int trial) {
    vc_complex expected[VC_FFT_SIZE], found[VC_FFT_SIZE];
    for (int i = 0; i < VC_FFT_SIZE; i++)
        found[i] = expected[i] =
            (vc_complex){pick(trial % 4, -(1 << 21), 1 << 21), pick(trial / 4 % 4, -(1 << 21), 1 << 21)};
    vc_fft_plain(expected);
    kernel(found);
    CHECK(memcmp(found, expected, sizeof found) == 0);
}

int main(void) {
    const vc_kernels *sets[] = {vc_vnni_kernels(),    vc_avx512_kernels(), vc_avx2_kernels(), vc_sse2_kernels(),
                                vc_dotprod_kernels(), vc_neon_kernels(),   vc_dsp_kernels(),  vc_plain_kernels()};
    const vc_kernels *fastest = NULL;
    for (size_t n = 0; n < sizeof sets / sizeof *sets; n++) {
        if (!sets[n]) continue;
        for (int trial = 0; trial < 192; trial++) {
            compare_matvec(sets[n]->matvec, -127, trial);
            compare_matvec(sets[n]->rectified, 0, trial);
            if (sets[n]->paired) compare_paired(sets[n]->paired, trial);
            compare_rescale(sets[n]->rescale, trial);
            compare_dot(sets[n]->dot, trial);
            compare_likeliest(sets[n]->likeliest, trial);
            compare_fft(sets[n]->fft, trial);
        }
        compare_each_sparsity(sets[n]->rectified);
        if (!fastest) fastest = sets[n];
        if (sets[n] != vc_plain_kernels()) puts(sets[n]->name);
    }
    CHECK(vc_choose_kernels() == fastest);
    return 0;
}
