/* Each tuned kernel against the plain one. Prints the name of each that this CPU ran. */
#include <string.h>

#include "check.h"
#include "kernels.h"

static int8_t pick(uint32_t *seed, int mode, int lowest) {
    if (mode == 0) return (int8_t)lowest;
    if (mode == 1) return (int8_t)(next_random(seed) & 1 ? 127 : lowest);
    return (int8_t)(lowest + (int)(next_random(seed) % (uint32_t)(128 - lowest)));
}

static void compare(vc_matvec *kernel, const char *name) {
    if (!kernel) return;
    uint32_t seed = 1;
    for (int trial = 0; trial < 200; trial++) {
        size_t rows = VC_ROW_STEP * (1 + next_random(&seed) % 20), columns = VC_COLUMN_STEP * (1 + next_random(&seed) % 16);
        size_t offset = next_random(&seed) % 4; /* exact sizes at odd addresses, for the sanitizer to watch */
        int8_t *weights = malloc(offset + rows * columns), *input = malloc(offset + columns);
        int32_t *expected = malloc(rows * sizeof(int32_t)), *sums = malloc((rows + 1) * sizeof(int32_t));
        for (size_t i = 0; i < rows * columns; i++) weights[offset + i] = pick(&seed, trial % 4, -128);
        for (size_t i = 0; i < columns; i++) input[offset + i] = pick(&seed, trial / 4 % 4, -127);
        sums[rows] = 0x5a5a5a5a;
        vc_matvec_plain(weights + offset, input + offset, (int)rows, (int)columns, expected);
        kernel(weights + offset, input + offset, (int)rows, (int)columns, sums);
        CHECK(memcmp(sums, expected, rows * sizeof(int32_t)) == 0);
        CHECK(sums[rows] == 0x5a5a5a5a);
        if (!trial) CHECK(expected[0] == 128 * 127 * (int32_t)columns);
        free(weights), free(input), free(expected), free(sums);
    }
    CHECK(kernel != vc_matvec_plain && kernel == vc_matvec_fastest());
    puts(name);
}

int main(void) {
    compare(vc_matvec_avx2(), "avx2");
    compare(vc_matvec_neon(), "neon");
    return 0;
}
