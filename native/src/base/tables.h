/* Constant tables. tools/make_tables.py has their formulas and writes tables.c. */
#ifndef VC_TABLES_H
#define VC_TABLES_H

#include <stdint.h>

/* sqrt(1/2) - 1. The root itself is too large for Q32. */
#define VC_ROOT_OF_HALF_LESS_1_Q32 (-1257966796)

/* The twiddle factors of the FFT stage that joins four transforms of q points, for q of 8, 32 or 128. With
 * w = exp(-2 pi i / 4q) they are w^k, then w^2k, then w^3k, for k below q, each as its real and imaginary part.
 * A stage takes 6q numbers, so those before it take 6 (8 + 32 + ... + q / 4) = 2 (q - 8). */
#define VC_FACTORS_OF(quarter) (vc_factor_table_q31 + 2 * ((quarter) - 8))

extern const int32_t vc_factor_table_q31[1008];
extern const uint16_t vc_swap_table[480];        /* the pairs of places whose nine bits are each other's reverse */
extern const int16_t vc_window_table_q15[400];   /* a 25 ms Hann window */
extern const uint16_t vc_mel_edge_table_q4[42];  /* filter edges before warping, in FFT bins */
extern const int16_t vc_low_pass_table_q15[15];  /* 1.2 kHz, ahead of the pitch function */
extern const int16_t vc_dct_table_q10[14 * 40];  /* cos(pi k (i + 1/2) / 40), for cepstrum k and band i */
extern const uint16_t vc_log2_table_q15[33];     /* log2(1 + i / 32) */
extern const uint16_t vc_logistic_table_q15[41]; /* 1 / (1 + exp(-i / 4)) */

#endif
