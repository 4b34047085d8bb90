#include "rhythm.h"

#include "fixed.h"

enum { FARTHEST_Q8 = 8 * 256 };

static int32_t weighted_q8(const vc_rhythm *rhythm, int mixture, const int16_t *vector, int32_t background_q8,
                           int32_t weight_q8) {
    if (!weight_q8) return 0;
    int32_t ratio_q8 = vc_mixture_q8(&rhythm->bank, mixture, vector) - background_q8;
    return (weight_q8 * vc_clamp(ratio_q8, -FARTHEST_Q8, FARTHEST_Q8)) >> 8;
}

void vc_rhythm_score(const vc_rhythm *rhythm, const vc_context *context, int age, int16_t *scores_q8) {
    const vc_rhythm_head *head = rhythm->head;
    int16_t vector[VC_MAX_ROWS];
    int count = vc_rhythm_count(rhythm);
    if (!count) return;
    vc_project(&rhythm->projection, context, age, vector);
    int32_t background = vc_mixture_q8(&rhythm->bank, count, vector);
    /* An edge's score stands for the log of a probability, so it is never above 0. */
    for (int n = 0; n < head->edges; n++)
        scores_q8[n] = (int16_t)vc_min(head->alpha_q8 + weighted_q8(rhythm, n, vector, background, head->beta_q8), 0);
    for (int n = head->edges; n < count; n++) scores_q8[n] = (int16_t)weighted_q8(rhythm, n, vector, background, head->gamma_q8);
}
