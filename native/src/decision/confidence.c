#include "confidence.h"

#include "fixed.h"
#include "tones.h"

enum {
    FARTHEST_Q8 = 16 * 256, /* deviations */
    SURE_TONE_Q8 = 2 * 256,
    BESIDE = 4,            /* frames */
    UNHEEDED_Q8 = 4 * 256, /* 12 dB below the path; a frame counts in full from 9 dB above that */
    HEEDED_Q8 = 3 * 256
};

static int32_t deviations_q8(int32_t x_q8, int32_t mean_q8, int32_t deviation_q8) {
    return vc_clamp((x_q8 - mean_q8) * 256 / deviation_q8, -FARTHEST_Q8, FARTHEST_Q8);
}

/* A term of equation 5-10, then of 5-19, then 5-15. `half` is 0 for the initial and 1 for the final. */
static int32_t normalized_q8(const vc_utterance *utterance, const vc_link *link, int half) {
    const vc_model *model = utterance->model;
    const vc_syllable *syllable = vc_arc_syllable(utterance->graph, link->arc);
    vc_unit unit = model->units[half ? syllable->final : syllable->initial];
    int32_t score =
        deviations_q8(link->fit.ratio_q4[half] * 16 / link->fit.frames[half], unit.mean_q8, unit.deviation_q8);
    for (uint32_t n = 0; n < model->group_count; n++)
        if (utterance->mean_hz <= model->groups[n].highest_hz)
            return deviations_q8(score, model->groups[n].mean_q8, model->groups[n].deviation_q8);
    return score;
}

int32_t vc_syllable_fit_q8(const vc_utterance *utterance, const vc_link *link) {
    return (normalized_q8(utterance, link, 0) + normalized_q8(utterance, link, 1)) / 2;
}

void vc_command_features(const vc_utterance *utterance, const vc_path *path,
                         int32_t features_q8[VC_CONFIDENCE_FEATURES]) {
    int32_t sum = 0, weakest = FARTHEST_Q8, frames = 0, free_loop = 0, tones = 0;
    for (int n = 0; n < path->length; n++) {
        const vc_link *link = &path->links[n];
        for (int half = 0; half < 2; half++) {
            int32_t score = normalized_q8(utterance, link, half);
            sum += score;
            weakest = vc_min(weakest, score);
            frames += link->fit.frames[half];
        }
        free_loop += vc_logged_free_loop_q8(utterance->log, vc_link_start(link), link->end);
        tones += vc_min(vc_tone_odds_q8(utterance, path, n), SURE_TONE_Q8);
    }
    features_q8[VC_CONFIDENCE_MEAN] = sum / (2 * path->length);
    features_q8[VC_CONFIDENCE_WEAKEST] = weakest;
    features_q8[VC_CONFIDENCE_LENGTH] = vc_log2_q8((uint64_t)path->length);
    features_q8[VC_CONFIDENCE_PACE] = vc_log2_q8((uint64_t)frames) - features_q8[VC_CONFIDENCE_LENGTH];
    features_q8[VC_CONFIDENCE_FREE_LOOP] = -free_loop / frames;
    features_q8[VC_CONFIDENCE_TONES] = tones / path->length;
}

int32_t vc_lead_feature_q8(int32_t lead_q8) {
    return (int32_t)vc_sqrt((uint64_t)lead_q8 << 8) - (int32_t)vc_sqrt((uint64_t)VC_CLEAR_LEAD_Q8 << 8);
}

static int32_t mean_level_q8(const vc_frame_log *log, const vc_path *path) {
    int32_t sum = 0, frames = 0;
    for (const vc_link *link = path->links; link < path->links + path->length; link++)
        for (int frame = vc_link_start(link); frame < link->end; frame++, frames++) sum += vc_logged_level(log, frame);
    return sum * 256 / frames;
}

/* log2(1 + (x / unit)^2) */
static int32_t softened_q8(int64_t x, int64_t unit) {
    return vc_log2_q8((uint64_t)(unit * unit + x * x)) - vc_log2_q8((uint64_t)(unit * unit));
}

void vc_outside_features(const vc_utterance *utterance, const vc_path *path, int start, int end,
                         int32_t features_q8[VC_CONFIDENCE_FEATURES]) {
    const vc_frame_log *log = utterance->log;
    int32_t unexplained = 0, intrusion = 0, unheeded_q8 = mean_level_q8(log, path) - UNHEEDED_Q8;
    for (int n = 0; n <= path->length; n++) {
        int from = n ? path->links[n - 1].end : start, to = n < path->length ? vc_link_start(&path->links[n]) : end;
        unexplained += vc_endpoint_speech(utterance->endpoint, from, to);
        for (int frame = vc_max(from + (n ? BESIDE : 0), start); frame < to - (n < path->length ? BESIDE : 0); frame++)
            intrusion += vc_logged_sureness(log, frame) *
                         vc_clamp(256 * vc_logged_level(log, frame) - unheeded_q8, 0, HEEDED_Q8);
    }
    features_q8[VC_CONFIDENCE_UNEXPLAINED] = softened_q8(unexplained, 4);
    features_q8[VC_CONFIDENCE_INTRUSION] = softened_q8(intrusion, 2 * VC_SURELY_SPEECH * HEEDED_Q8);
}

int32_t vc_confidence_q15(const vc_model *model, const int32_t features_q8[VC_CONFIDENCE_FEATURES], int32_t prior_q8) {
    int64_t logit_q16 = 0;
    for (uint32_t n = 0; n < model->feature_count; n++) logit_q16 += model->confidence_q8[n] * features_q8[n];
    return vc_logistic_q15((int32_t)(logit_q16 >> 8) + model->confidence_q8[model->feature_count] + prior_q8);
}
