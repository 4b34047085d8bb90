#include "confidence.h"

#include "fixed.h"
#include "tones.h"

enum { FARTHEST_Q8 = 16 * 256, SURE_TONE_Q8 = 2 * 256 };

static int32_t deviations_q8(int32_t x_q8, int32_t mean_q8, int32_t deviation_q8) {
    return vc_clamp((x_q8 - mean_q8) * 256 / deviation_q8, -FARTHEST_Q8, FARTHEST_Q8);
}

/* A term of equation 5-10, then of 5-19, then 5-15. `half` is 0 for the initial and 1 for the final. */
static int32_t normalized_q8(const vc_utterance *utterance, const vc_link *link, int half) {
    const vc_model *model = utterance->model;
    const vc_syllable *syllable = vc_arc_syllable(utterance->graph, link->arc);
    vc_unit unit = model->units[half ? syllable->final : syllable->initial];
    int32_t score = deviations_q8(link->fit.ratio_q4[half] * 16 / link->fit.frames[half], unit.mean_q8, unit.deviation_q8);
    for (uint32_t n = 0; n < model->group_count; n++)
        if (utterance->mean_hz <= model->groups[n].highest_hz)
            return deviations_q8(score, model->groups[n].mean_q8, model->groups[n].deviation_q8);
    return score;
}

int32_t vc_syllable_fit_q8(const vc_utterance *utterance, const vc_link *link) {
    return (normalized_q8(utterance, link, 0) + normalized_q8(utterance, link, 1)) / 2;
}

static int32_t root_q8(int32_t x_q8) { return (int32_t)vc_sqrt((uint64_t)vc_max(x_q8, 0) << 8); }

void vc_confidence_clues(const vc_utterance *utterance, const vc_path *path, int unexplained, int32_t lead_q8,
                         int32_t clues_q8[VC_CLUES]) {
    int32_t sum = 0, weakest = FARTHEST_Q8, frames = 0, free_loop = 0, most_lost = 0, tone = SURE_TONE_Q8;
    for (int n = 0; n < path->length; n++) {
        const vc_link *link = &path->links[n];
        for (int half = 0; half < 2; half++) {
            int32_t score = normalized_q8(utterance, link, half);
            sum += score;
            weakest = vc_min(weakest, score);
            frames += link->fit.frames[half];
        }
        int32_t free_q8 = vc_recorded_free_loop_q8(utterance->recording, vc_link_start(link), link->end);
        free_loop += free_q8;
        most_lost = vc_max(most_lost, free_q8 - 16 * (link->fit.ratio_q4[0] + link->fit.ratio_q4[1]));
        tone = vc_min(tone, vc_tone_odds_q8(utterance, path, n));
    }
    clues_q8[VC_CLUE_MEAN] = sum / (2 * path->length);
    clues_q8[VC_CLUE_WEAKEST] = weakest;
    clues_q8[VC_CLUE_LENGTH] = vc_log2_q8((uint64_t)path->length);
    clues_q8[VC_CLUE_UNEXPLAINED] = vc_log2_q8((uint64_t)(16 + unexplained * unexplained)) - 4 * 256;
    clues_q8[VC_CLUE_PACE] = vc_log2_q8((uint64_t)frames) - clues_q8[VC_CLUE_LENGTH];
    clues_q8[VC_CLUE_MEAN_BY_LENGTH] = clues_q8[VC_CLUE_MEAN] * clues_q8[VC_CLUE_LENGTH] / 256;
    clues_q8[VC_CLUE_FREE_LOOP] = -free_loop / frames;
    clues_q8[VC_CLUE_WORST_SYLLABLE] = root_q8(most_lost);
    clues_q8[VC_CLUE_TONE] = tone;
    clues_q8[VC_CLUE_LEAD] = root_q8(lead_q8) - root_q8(VC_CLEAR_LEAD_Q8);
}

int32_t vc_confidence_q15(const vc_model *model, const int32_t clues_q8[VC_CLUES]) {
    int64_t logit_q16 = 0;
    for (uint32_t n = 0; n < model->clue_count; n++) logit_q16 += model->confidence_q8[n] * clues_q8[n];
    return vc_logistic_q15((int32_t)(logit_q16 >> 8) + model->confidence_q8[model->clue_count]);
}
