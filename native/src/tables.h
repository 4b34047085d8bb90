/* Constant tables. tools/make_tables.py has their formulas and writes tables.c. */
#ifndef VC_TABLES_H
#define VC_TABLES_H

#include <stdint.h>

extern const int32_t vc_sine_table_q30[384];      /* sin(2 pi i / 512) */
extern const uint8_t vc_reversed_table[256];      /* i with its eight bits reversed */
extern const int16_t vc_window_table_q15[200];    /* the first half of a 25 ms Hann window */
extern const uint16_t vc_mel_edge_table_q4[42];   /* filter edges before warping, in FFT bins */
extern const int16_t vc_low_pass_table_q15[15];   /* 1.2 kHz, ahead of the pitch function */
extern const int16_t vc_cosine_table_q10[160];    /* cos(2 pi i / 160), for the cepstra of 40 bands */
extern const uint16_t vc_log2_table_q15[33];      /* log2(1 + i / 32) */
extern const uint16_t vc_logistic_table_q15[41];  /* 1 / (1 + exp(-i / 4)) */

#endif
