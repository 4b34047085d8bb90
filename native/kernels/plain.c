#include "kernels.h"

void vc_matvec_plain(const int8_t *weights, const int8_t *input, int rows, int columns, int32_t *sums) {
    for (int row = 0; row < rows; row++, weights += columns) {
        int32_t sum = 0;
        for (int i = 0; i < columns; i++) sum += weights[i] * input[i];
        sums[row] = sum;
    }
}

vc_matvec *vc_matvec_fastest(void) {
    vc_matvec *kernel = vc_matvec_avx2();
    if (!kernel) kernel = vc_matvec_neon();
    return kernel ? kernel : vc_matvec_plain;
}
