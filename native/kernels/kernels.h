/* The hot loop of the network: a plain form, and tuned ones that match it to the bit. */
#ifndef VC_KERNELS_H
#define VC_KERNELS_H

#include <stdint.h>

enum { VC_ROW_STEP = 4, VC_COLUMN_STEP = 32 };

/* sums = weights x input. The weights lie row by row, `rows` and `columns` are multiples of their steps, and
 * no input is -128. Nothing needs to be aligned. */
typedef void vc_matvec(const int8_t *weights, const int8_t *input, int rows, int columns, int32_t *sums);

vc_matvec vc_matvec_plain;

/* Each gives its kernel if this build has it and this CPU can run it, or else NULL. */
vc_matvec *vc_matvec_avx2(void);
vc_matvec *vc_matvec_neon(void);

vc_matvec *vc_matvec_fastest(void);

#endif
