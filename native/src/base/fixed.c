#include "fixed.h"

enum { LOGISTIC_REACH_Q8 = 10 * 256 - 1 }; /* the table ends at 10 */

int32_t vc_log2_q8(uint64_t x) {
    if (!x) return 0;
    int excess = vc_bit_length(x >> 32); /* the bits to drop, for x to fit in 32 */
    return vc_small_log2_q8((uint32_t)(x >> excess)) + 256 * excess;
}

/* Finds the root's bits from the highest down, as in long division. `square` is the square of the bit being tried,
 * `root` is twice that bit times the bits found so far, and x is what their square leaves over. */
uint32_t vc_sqrt(uint64_t x) {
    if (!x) return 0;
    uint64_t root = 0;
    for (uint64_t square = (uint64_t)1 << (vc_bit_length(x) - 1) / 2 * 2; square; square /= 4) {
        uint64_t growth = root + square;               /* of the root's square, if the bit is set */
        uint64_t if_set = 0 - (uint64_t)(x >= growth); /* a mask, since no CPU could predict this as a branch */
        x -= growth & if_set;
        root = root / 2 + (square & if_set);
    }
    return (uint32_t)root;
}

/* The table has only the positive half, since f(-x) = 1 - f(x). */
int32_t vc_logistic_q15(int32_t x_q8) {
    int32_t size_q8 = vc_abs(vc_clamp(x_q8, -LOGISTIC_REACH_Q8, LOGISTIC_REACH_Q8));
    int32_t value_q15 = vc_interpolate(vc_logistic_table_q15, (uint32_t)size_q8, 6);
    return x_q8 < 0 ? 32768 - value_q15 : value_q15;
}
