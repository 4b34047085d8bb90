#include "tones.h"

#include "fixed.h"
#include "gaussians.h"
#include "tuning.h"

enum { FARTHEST_Q8 = 200, SUREST_Q8 = 8 * 256 };

/* The mean log pitch of the voiced frames, or `otherwise`. */
static int32_t mean_pitch_q8(const vc_frame_log *log, int start, int end, int32_t otherwise, int *voiced) {
    int32_t sum = *voiced = 0;
    for (int frame = start; frame < end; frame++) {
        int32_t log_hz = vc_logged_log_hz_q8(log, frame);
        sum += log_hz;
        *voiced += log_hz != 0;
    }
    return *voiced ? sum / *voiced : otherwise;
}

static int part_start(const vc_link *link, int part, int parts) {
    return link->end - link->fit.frames[1] + (link->fit.frames[1] * part + parts / 2) / parts;
}

static void thirds(const vc_frame_log *log, const vc_link *link, int32_t voice_q8, int16_t *pitches, int16_t *shares) {
    int voiced;
    int32_t whole = mean_pitch_q8(log, part_start(link, 0, 3), link->end, voice_q8, &voiced);
    for (int part = 0; part < 3; part++) {
        int start = part_start(link, part, 3), end = part_start(link, part + 1, 3);
        int32_t relative = mean_pitch_q8(log, start, end, whole, &voiced) - voice_q8;
        pitches[part] = (int16_t)(6 * vc_clamp(relative, -FARTHEST_Q8, FARTHEST_Q8));
        if (shares) shares[part] = (int16_t)(256 * voiced / vc_max(end - start, 1));
    }
}

static int joined(const vc_path *path, int nth) {
    return nth >= 0 && nth + 1 < path->length &&
           vc_link_start(&path->links[nth + 1]) - path->links[nth].end <= VC_SENTENCE_GAP;
}

void vc_tone_inputs(const vc_utterance *utterance, const vc_path *path, int nth, int16_t inputs_q8[VC_TONE_INPUTS]) {
    const vc_frame_log *log = &utterance->log;
    const vc_link *link = &path->links[nth];
    /* The mean is that of the nearest syllables, since the pitch falls through a sentence. */
    int voiced, start = vc_link_start(&path->links[vc_max(nth - 3, 0)]),
                end = path->links[vc_min(nth + 3, path->length - 1)].end;
    int32_t voice_q8 = mean_pitch_q8(log, start, end, VC_TYPICAL_LOG_HZ_Q8, &voiced);
    for (int i = 0; i < VC_TONE_INPUTS; i++) inputs_q8[i] = 0;
    thirds(log, link, voice_q8, inputs_q8 + VC_TONE_PITCHES + 3, inputs_q8 + VC_TONE_VOICED);
    for (int side = 0; side < 2; side++) {
        if (!joined(path, nth - 1 + side)) continue;
        inputs_q8[VC_TONE_JOINED + side] = 256;
        thirds(log, side ? link + 1 : link - 1, voice_q8, inputs_q8 + VC_TONE_PITCHES + 6 * side, NULL);
    }
    int before = joined(path, nth - 1) ? vc_arc_syllable(utterance->graph, link[-1].arc)->tones : 0;
    for (int tone = 0; tone < VC_MAX_TONES; tone++) {
        inputs_q8[VC_TONE_BEFORE + tone] = (int16_t)(256 * (before >> tone & 1));
        for (int half = 0; half < 2; half++) {
            int from = part_start(link, half, 2), to = part_start(link, half + 1, 2);
            int32_t sum = vc_logged_tone_q8(log, tone, from, to);
            inputs_q8[VC_TONE_STREAM_SCORES + 2 * tone + half] = (int16_t)(sum / (2 * vc_max(to - from, 1)));
        }
    }
    inputs_q8[VC_TONE_LENGTH] = (int16_t)(vc_log2_q8(link->fit.frames[1]) - 3 * 256);
    inputs_q8[VC_TONE_VOICE] = (int16_t)(2 * (voice_q8 - VC_TYPICAL_LOG_HZ_Q8));
}

int32_t vc_tone_odds_q8(const vc_utterance *utterance, const vc_path *path, int nth) {
    const vc_tone_classifier *classifier = &utterance->model->classifier;
    int16_t inputs[VC_TONE_INPUTS], hidden[VC_MAX_ROWS], logits_q8[VC_MAX_TONES];
    if (!classifier->hidden.rows) return 0;
    vc_tone_inputs(utterance, path, nth, inputs);
    vc_apply(utterance->model->kernels, &classifier->hidden, inputs, hidden);
    for (int i = 0; i < classifier->hidden.rows; i++) hidden[i] = (int16_t)vc_max(hidden[i], 0);
    vc_apply(utterance->model->kernels, &classifier->output, hidden, logits_q8);
    int32_t best[2] = {INT16_MIN, INT16_MIN}, allowed = vc_arc_syllable(utterance->graph, path->links[nth].arc)->tones;
    for (int tone = 0; tone < classifier->output.rows; tone++)
        best[allowed >> tone & 1] = vc_max(best[allowed >> tone & 1], logits_q8[tone]);
    return vc_clamp(best[1] - best[0], -SUREST_Q8, SUREST_Q8);
}
