#include "scores.h"

#include "fixed.h"
#include "rhythm.h"

void vc_scores_place(vc_scores *scores, const vc_model *model, vc_arena *arena) {
    scores->state_q8 = vc_take(arena, (size_t)model->states, sizeof(int16_t));
    scores->rhythm_q8 = vc_take(arena, (size_t)vc_rhythm_count(&model->rhythm), sizeof(int16_t));
}

static int32_t highest(const int32_t *values, int count) {
    int32_t best = values[0];
    VC_UNROLLED
    for (int i = 1; i < count; i++) best = vc_max(best, values[i]);
    return best;
}

static int32_t ratio_q8(int32_t logit_q12, int32_t best_q12, int32_t worst_q8) {
    return vc_max((logit_q12 - best_q12) >> 4, -worst_q8);
}

static void tone_scores(vc_scores *scores, const vc_model *model, const int32_t *logits_q12) {
    int32_t best = highest(logits_q12, model->tones * model->tone_parts);
    for (int tone = 0; tone < model->tones; tone++) scores->tone_q8[tone] = INT16_MIN;
    for (int part = 0; part < VC_MAX_UNIT_STATES; part++) {
        int16_t *sets = scores->tones_q8[part];
        sets[0] = INT16_MIN;
        for (int tone = 0; tone < model->tones; tone++) {
            int32_t ratio = ratio_q8(logits_q12[part % model->tone_parts * model->tones + tone], best, INT16_MAX);
            int32_t score = (vc_max(ratio, -model->search->worst_tone_q8) * model->search->tone_weight_q8) >> 8;
            scores->tone_q8[tone] = (int16_t)vc_max(scores->tone_q8[tone], ratio);
            for (int others = 0; others < 1 << tone; others++)
                sets[others | 1 << tone] = (int16_t)vc_max(score, sets[others]);
        }
    }
}

void vc_scores_from_logits(vc_scores *scores, const vc_model *model, const int32_t *logits_q12) {
    const vc_search *search = model->search;
    int states = model->states;
    int32_t speech = highest(logits_q12 + 1, states - 1), best = vc_max(speech, logits_q12[VC_SILENCE]);
    VC_UNROLLED
    for (int i = 0; i < states; i++)
        scores->state_q8[i] = (int16_t)ratio_q8(logits_q12[i], best, search->worst_state_q8);
    scores->pause_q8 = (int16_t)ratio_q8(logits_q12[VC_SILENCE], best, search->worst_pause_q8);
    scores->speech_q8 = vc_saturate16((speech - logits_q12[VC_SILENCE]) >> 4);
    tone_scores(scores, model, logits_q12 + states);
}
