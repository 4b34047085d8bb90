#include "rhythm.h"

#include "fixed.h"

enum { FARTHEST_Q8 = 8 * 256, BATCH = 32 };

void vc_rhythm_score(const vc_kernels *kernels, const vc_rhythm *rhythm, const vc_context *context, int age,
                     int16_t *scores_q8) {
    const vc_rhythm_head *head = rhythm->head;
    vc_likeliest *likeliest = kernels->likeliest;
    int16_t vector[VC_MAX_ROWS];
    int32_t background_q8, densities_q8[BATCH];
    int count = vc_rhythm_count(rhythm);
    if (!count) return;
    vc_project(kernels, &rhythm->projection, context, age, vector);
    vc_bank some = vc_some_of(rhythm->bank, count, 1);
    likeliest(&some, some.dimensions, vector, &background_q8);
    for (int n = 0; n < count; n++) {
        if (n % BATCH == 0) {
            some = vc_some_of(rhythm->bank, n, vc_min(count - n, BATCH));
            likeliest(&some, some.dimensions, vector, densities_q8);
        }
        int32_t ratio_q8 = vc_clamp(densities_q8[n % BATCH] - background_q8, -FARTHEST_Q8, FARTHEST_Q8);
        /* An edge's score stands for the log of a probability, so it is never above 0. */
        scores_q8[n] = (int16_t)(n < head->edges ? vc_min(head->alpha_q8 + ((head->beta_q8 * ratio_q8) >> 8), 0)
                                                 : (head->gamma_q8 * ratio_q8) >> 8);
    }
}
