#include "scores.h"

#include "fixed.h"

static int32_t highest(const int32_t *values, int count) {
    int32_t best = values[0];
    for (int i = 1; i < count; i++) best = vc_max(best, values[i]);
    return best;
}

static int32_t ratio_q8(int32_t logit_q12, int32_t best_q12, int32_t worst_q8) {
    return vc_max((logit_q12 - best_q12) >> 4, -worst_q8);
}

void vc_scores_from_logits(vc_scores *scores, const vc_model *model, const int32_t *logits_q12) {
    const vc_search *search = model->search;
    int states = model->shape.states;
    int32_t speech = highest(logits_q12 + 1, states - 1), best = vc_max(speech, logits_q12[VC_SILENCE]);
    for (int i = 0; i < states; i++)
        scores->state_q8[i] = (int16_t)ratio_q8(logits_q12[i], best, search->worst_state_q8);
    scores->pause_q8 = (int16_t)ratio_q8(logits_q12[VC_SILENCE], best, search->worst_pause_q8);
    scores->speech_q8 = vc_saturate16((speech - logits_q12[VC_SILENCE]) >> 4);

    const int32_t *tones = logits_q12 + states;
    int32_t best_tone = highest(tones, model->shape.tones);
    scores->tones_q8[0] = INT16_MIN;
    for (int tone = 0; tone < model->shape.tones; tone++) {
        int32_t score = (ratio_q8(tones[tone], best_tone, search->worst_tone_q8) * search->tone_weight_q8) >> 8;
        for (int others = 0; others < 1 << tone; others++)
            scores->tones_q8[others | 1 << tone] = (int16_t)vc_max(score, scores->tones_q8[others]);
    }
}
