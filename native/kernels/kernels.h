/* The hot loops. Each has a plain form, and tuned ones that match it to the bit. */
#ifndef VC_KERNELS_H
#define VC_KERNELS_H

#include <stddef.h>

#include "fft_types.h"

enum { VC_ROW_STEP = 4, VC_COLUMN_STEP = 32, VC_MOST_COLUMNS = 512 };

/* sums = weights x input. The weights lie row by row from an address that is a multiple of 4, `rows` and `columns` are
 * multiples of their steps, and no input is -128. */
typedef void vc_matvec(const int8_t *weights, const int8_t *input, int rows, int columns, int32_t *sums);

typedef int64_t vc_dot(const int16_t *a, const int16_t *b, int count);

/* Mixtures of Gaussians with diagonal covariances, over vectors in Q4. The tables begin at multiples of 4. */
typedef struct {
    int count, dimensions;       /* a multiple of 4, and at most 64 */
    const int32_t *first;        /* each mixture's first Gaussian, and one more to close the last */
    const int16_t *constants_q8; /* the log of a Gaussian's weight and height */
    const int8_t *means_q4;
    const int8_t *sharpness_q5; /* 1 / deviation */
} vc_bank;

enum { VC_LEAST_DENSITY_Q8 = 1 - (1 << 18) };

/* For each mixture, the log density of its likeliest Gaussian. Only the first `dimensions` count, a multiple of 4.
 * The vector's values are within 127 of 0. */
typedef void vc_likeliest(const vc_bank *bank, int dimensions, const int16_t *vector_q4, int32_t *densities_q8);

/* The stages of vc_fft that multiply. */
typedef void vc_butterflies(vc_complex x[VC_FFT_SIZE]);

typedef struct {
    const char *name;
    vc_matvec *matvec;
    vc_matvec *rectified; /* for an input that is never negative, and often 0 */
    vc_dot *dot;
    vc_likeliest *likeliest;
    vc_butterflies *butterflies;
} vc_kernels;

vc_matvec vc_matvec_plain;
vc_dot vc_dot_plain;
vc_likeliest vc_likeliest_plain;
vc_butterflies vc_butterflies_plain;

/* The rest of a vc_kernels that tunes only the matrices. */
#define VC_OTHER_KERNELS_PLAIN vc_dot_plain, vc_likeliest_plain, vc_butterflies_plain

/* Each gives its kernels if this build has them and this CPU can run them, or else NULL. */
const vc_kernels *vc_vnni_kernels(void);
const vc_kernels *vc_avx2_kernels(void);
const vc_kernels *vc_dotprod_kernels(void);
const vc_kernels *vc_neon_kernels(void);
const vc_kernels *vc_dsp_kernels(void);
const vc_kernels *vc_plain_kernels(void);

/* The first of those. It takes a few instructions, so nothing need keep the answer. */
const vc_kernels *vc_fastest_kernels(void);

#endif
