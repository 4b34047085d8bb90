#include "fixed.h"

int32_t vc_log2_q8(uint64_t x) {
    int excess = vc_bit_length(x >> 32);
    return x ? vc_small_log2_q8((uint32_t)(x >> excess)) + 256 * excess : 0;
}

uint32_t vc_sqrt(uint64_t x) {
    uint64_t root = 0;
    if (!x) return 0;
    for (uint64_t bit = (uint64_t)1 << ((vc_bit_length(x) - 1) & ~1); bit; bit >>= 2) {
        if (x >= root + bit) {
            x -= root + bit;
            root += 2 * bit;
        }
        root >>= 1;
    }
    return (uint32_t)root;
}

int32_t vc_logistic_q15(int32_t x_q8) {
    int32_t size = vc_abs(vc_clamp(x_q8, -2559, 2559));
    const uint16_t *at = vc_logistic_table_q15 + (size >> 6);
    int32_t value = at[0] + (((at[1] - at[0]) * (size & 63)) >> 6);
    return x_q8 < 0 ? 32768 - value : value;
}
