/* Each tuned kernel against the plain one. Prints the name of each set that this CPU ran, the one in use first. */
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
    int rows = VC_ROW_STEP * pick(3, 1, 8),
        columns = trial / 16 % 3 ? 128 << trial / 16 % 2 : VC_COLUMN_STEP * pick(3, 1, 16);
    int8_t *weights = bytes(rows * columns, trial % 4, -128), *input = bytes(columns, trial / 4 % 4, lowest_input);
    int32_t expected[8 * VC_ROW_STEP], sums[8 * VC_ROW_STEP + 1];
    sums[rows] = 0x5a5a5a5a;
    vc_matvec_plain(weights, input, rows, columns, expected);
    kernel(weights, input, rows, columns, sums);
    CHECK(memcmp(sums, expected, (size_t)rows * sizeof *sums) == 0 && sums[rows] == 0x5a5a5a5a);
    if (!trial) CHECK(expected[0] == -128 * lowest_input * columns);
    free(weights), free(input);
}

static void compare_dot(vc_dot *kernel, int trial) {
    int count = pick(3, 1, 300), odd = trial / 16 % 2;
    int16_t *a = shorts(count + odd, trial % 4, -32768, 32767), *b = shorts(count, trial / 4 % 4, -32768, 32767);
    CHECK(kernel(a + odd, b, count) == vc_dot_plain(a + odd, b, count));
    if (!trial) CHECK(vc_dot_plain(a, b, count) == (int64_t)count << 30);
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

static void compare_butterflies(vc_butterflies *kernel, int trial) {
    vc_complex expected[VC_FFT_SIZE], found[VC_FFT_SIZE];
    for (int i = 0; i < VC_FFT_SIZE; i++)
        found[i] = expected[i] =
            (vc_complex){pick(trial % 4, -(1 << 22), 1 << 22), pick(trial / 4 % 4, -(1 << 22), 1 << 22)};
    vc_butterflies_plain(expected);
    kernel(found);
    CHECK(memcmp(found, expected, sizeof found) == 0);
}

int main(void) {
    const vc_kernels *sets[] = {vc_vnni_kernels(), vc_avx2_kernels(), vc_dotprod_kernels(), vc_neon_kernels(),
                                vc_dsp_kernels()};
    const vc_kernels *fastest = NULL;
    for (size_t n = 0; n < sizeof sets / sizeof *sets; n++) {
        if (!sets[n]) continue;
        for (int trial = 0; trial < 192; trial++) {
            compare_matvec(sets[n]->matvec, -127, trial);
            compare_matvec(sets[n]->rectified, 0, trial);
            compare_dot(sets[n]->dot, trial);
            compare_likeliest(sets[n]->likeliest, trial);
            compare_butterflies(sets[n]->butterflies, trial);
        }
        if (!fastest) fastest = sets[n];
        puts(sets[n]->name);
    }
    CHECK(vc_fastest_kernels() == (fastest ? fastest : vc_plain_kernels()));
    return 0;
}
