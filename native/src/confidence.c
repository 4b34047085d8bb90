#include "confidence.h"

#include "fixed.h"

enum { FARTHEST_Q8 = 16 * 256 }; /* deviations */

/* A term of equation 5-10, then of 5-19. */
static int32_t normalized_q8(vc_unit unit, int32_t ratio_q4, int32_t frames) {
    int32_t per_frame_q8 = ratio_q4 * 16 / frames;
    return vc_clamp((per_frame_q8 - unit.mean_q8) * 256 / unit.deviation_q8, -FARTHEST_Q8, FARTHEST_Q8);
}

void vc_confidence_clues(const vc_model *model, const vc_graph *graph, const vc_path *path, int unexplained,
                         int32_t clues_q8[VC_CLUES]) {
    int32_t sum = 0, weakest = FARTHEST_Q8, frames = 0;
    for (const vc_link *link = path->links; link < path->links + path->length; link++) {
        const vc_syllable *syllable = vc_arc_syllable(graph, link->arc);
        for (int n = 0; n < 2; n++) {
            vc_unit unit = model->units[n ? syllable->final : syllable->initial];
            int32_t score = normalized_q8(unit, link->fit.ratio_q4[n], link->fit.frames[n]);
            sum += score;
            weakest = vc_min(weakest, score);
            frames += link->fit.frames[n];
        }
    }
    clues_q8[VC_CLUE_MEAN] = sum / (2 * path->length);
    clues_q8[VC_CLUE_WEAKEST] = weakest;
    clues_q8[VC_CLUE_LENGTH] = vc_log2_q8((uint64_t)path->length);
    clues_q8[VC_CLUE_UNEXPLAINED] = vc_log2_q8((uint64_t)(16 + unexplained * unexplained)) - 4 * 256;
    clues_q8[VC_CLUE_PACE] = vc_log2_q8((uint64_t)frames) - clues_q8[VC_CLUE_LENGTH];
}

int32_t vc_confidence_q15(const vc_model *model, const int32_t clues_q8[VC_CLUES]) {
    int32_t logit_q16 = 0;
    for (int n = 0; n < VC_CLUES; n++) logit_q16 += model->confidence_q8[n] * clues_q8[n];
    return vc_logistic_q15((logit_q16 >> 8) + model->confidence_q8[VC_CLUES]);
}
