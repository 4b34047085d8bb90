/* Syllable rhythm (Liu 2011, chapter 4): how much a frame sounds like the edge between two syllables, and like the
 * inside of one. Both are likelihood ratios against a background mixture, which stands for P(o) in equation 4-4. */
#ifndef VC_RHYTHM_H
#define VC_RHYTHM_H

#include "gaussians.h"

static inline int vc_rhythm_count(const vc_rhythm *rhythm) { return rhythm->head ? rhythm->bank.count - 1 : 0; }

/* Writes vc_rhythm_count() scores, weighted as in equations 4-11 and 4-12. */
void vc_rhythm_score(const vc_kernels *kernels, const vc_rhythm *rhythm, const vc_context *context, int age,
                     int16_t *scores_q8);

/* `before` is the last syllable's final, or VC_SILENCE. */
static inline int32_t vc_edge_q8(const vc_rhythm *rhythm, const int16_t *scores_q8, int before, int initial) {
    if (!rhythm->head) return 0;
    int edge = rhythm->units[before].edge + rhythm->units[initial].edge;
    return edge < rhythm->head->edges ? scores_q8[edge] : 0;
}

static inline int32_t vc_nucleus_q8(const vc_rhythm *rhythm, const int16_t *scores_q8, int initial, int final) {
    if (!rhythm->head) return 0;
    int nucleus = rhythm->units[initial].nucleus + rhythm->units[final].nucleus;
    return nucleus < rhythm->head->nuclei ? scores_q8[rhythm->head->edges + nucleus] : 0;
}

#endif
