#include "scorer.h"

#include "fixed.h"
#include "mixtures.h"
#include "rhythm.h"

static int has_network(const vc_scorer *scorer) { return scorer->model->layers.channels != 0; }

void vc_scorer_place(vc_scorer *scorer, const vc_model *model, vc_arena *arena) {
    scorer->model = model;
    scorer->needs = NULL;
    if (has_network(scorer)) {
        vc_network_place(&scorer->network, &model->layers, arena);
    } else {
        scorer->logits_q12 =
            vc_take(arena, (size_t)(model->states + model->tones * model->tone_parts), sizeof(int32_t));
        scorer->needs = vc_take(arena, (size_t)model->states, 1);
    }
}

void vc_scorer_start(vc_scorer *scorer) {
    vc_context_start(&scorer->context);
    if (has_network(scorer)) vc_network_start(&scorer->network);
    for (int state = 0; scorer->needs && state < scorer->model->states; state++) scorer->needs[state] = 0;
    scorer->waiting = 0;
}

static const int32_t *score_oldest(vc_scorer *scorer) {
    vc_mixtures_score(scorer->model, &scorer->context, scorer->waiting - 1, scorer->needs, scorer->logits_q12);
    return scorer->logits_q12;
}

static const int32_t *given(vc_scorer *scorer, const int32_t *logits) {
    scorer->waiting -= logits != NULL;
    return logits;
}

const int32_t *vc_scorer_push(vc_scorer *scorer, const int16_t features[VC_FEATURES]) {
    vc_context_push(&scorer->context, features);
    scorer->waiting++;
    if (has_network(scorer)) return given(scorer, vc_network_push(&scorer->network, features));
    return given(scorer, scorer->waiting > VC_MIXTURES_DELAY ? score_oldest(scorer) : NULL);
}

const int32_t *vc_scorer_drain(vc_scorer *scorer) {
    if (!scorer->waiting) return NULL;
    return given(scorer, has_network(scorer) ? vc_network_drain(&scorer->network) : score_oldest(scorer));
}

void vc_scorer_prosody(const vc_scorer *scorer, vc_scores *scores) {
    const int16_t *frame = vc_context_frame(&scorer->context, scorer->waiting);
    scores->loudness_q8 = frame[VC_STATIC_LOUDNESS];
    scores->coming_frames = (int16_t)scorer->waiting;
    scores->coming_q8 = INT16_MIN;
    for (int age = 0; age < scorer->waiting; age++)
        scores->coming_q8 =
            (int16_t)vc_max(scores->coming_q8, vc_context_frame(&scorer->context, age)[VC_STATIC_LOUDNESS]);
    scores->log_hz_q8 = frame[VC_STATIC_PITCH];
    vc_rhythm_score(scorer->model->kernels, &scorer->model->rhythm, &scorer->context, scorer->waiting,
                    scores->rhythm_q8);
}
