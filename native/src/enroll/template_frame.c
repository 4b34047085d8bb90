#include "template_frame.h"

#include "context.h"
#include "fixed.h"
#include "tuning.h"

enum { LOWEST_LOG_HZ_Q8 = 5 * 256 + 128 };

uint8_t vc_template_frame_pitch(int32_t log_hz_q8) {
    return (uint8_t)(log_hz_q8 ? vc_clamp((log_hz_q8 - LOWEST_LOG_HZ_Q8) / 4, 1, 255) : 0);
}

static uint8_t loss_q4(int32_t ratio_q8) { return (uint8_t)vc_min(-ratio_q8 / 16, UINT8_MAX); }

void vc_template_frame_outputs(const vc_model *model, const vc_scores *scores, const int16_t *statics,
                               vc_template_frame *entry) {
    static const uint8_t root_q6[VC_CEPSTRA] = {0, 64, 91, 111, 128, 143, 157, 169, 181, 192, 202, 212, 222, 231};
    int32_t best_q8[VC_TEMPLATE_STATES];
    uint16_t *states = entry->of.outputs.states;
    *entry = (vc_template_frame){{0},
                                 vc_template_frame_pitch(scores->log_hz_q8),
                                 (uint8_t)vc_clamp(statics[0] / 64 + 80, 0, 255),
                                 {{{0}, {0}, {0}}}};
    for (int i = 1; i < VC_CEPSTRA; i++)
        entry->cepstra[i] = (int8_t)VC_SATURATED((statics[i] * root_q6[i] + 1024) >> 11, 8);
    for (int n = 0; n < VC_TEMPLATE_STATES; n++) best_q8[n] = INT16_MIN;
    for (int state = 0; state < model->states; state++) {
        int at = VC_TEMPLATE_STATES - 1;
        if (scores->state_q8[state] <= best_q8[at]) continue;
        for (; at && scores->state_q8[state] > best_q8[at - 1]; at--)
            best_q8[at] = best_q8[at - 1], states[at] = states[at - 1];
        best_q8[at] = scores->state_q8[state], states[at] = (uint16_t)state;
    }
    for (int n = 1; n < VC_TEMPLATE_STATES; n++) entry->of.outputs.behind_q4[n - 1] = loss_q4(best_q8[n]);
    for (int n = 0; n < VC_MAX_TONES; n++)
        entry->of.outputs.tones_q4[n] = n < model->tones ? loss_q4(scores->tone_q8[n]) : UINT8_MAX;
}

static int32_t behind_q4(const vc_template_frame *entry, int nth) {
    return nth ? entry->of.outputs.behind_q4[nth - 1] : 0;
}

static int32_t loss_of_q4(const vc_template_frame *heard, int state) {
    for (int n = 0; n < VC_TEMPLATE_STATES; n++)
        if (heard->of.outputs.states[n] == state) return behind_q4(heard, n);
    return VC_UNSEEN_STATE_Q4;
}

/* What the two frames lose by agreeing on a state and on a tone, and how far apart their pitches and spectra are. */
static int32_t outputs_apart_q4(const vc_template_frame *kept, const vc_template_frame *heard,
                                const int16_t *state_q8) {
    int32_t states = VC_FARTHEST_FRAME_Q4, tones = VC_FARTHEST_TONE_Q4, cepstra = 0;
    for (int n = 0; n < VC_TEMPLATE_STATES; n++) {
        int state = kept->of.outputs.states[n];
        states = vc_min(states, behind_q4(kept, n) + (state_q8 ? -state_q8[state] >> 4 : loss_of_q4(heard, state)));
    }
    for (int i = 1; i < VC_TEMPLATE_CEPSTRA; i++) cepstra += vc_abs(kept->cepstra[i] - heard->cepstra[i]);
    int32_t sum_q8 = 16 * states + VC_CEPSTRAL_WEIGHT_Q4 * cepstra;
    if (!kept->pitch) return sum_q8 >> 4;
    for (int n = 0; n < VC_MAX_TONES; n++)
        tones = vc_min(tones, kept->of.outputs.tones_q4[n] + heard->of.outputs.tones_q4[n]);
    int32_t pitch = heard->pitch ? vc_min(vc_abs(kept->pitch - heard->pitch), VC_FARTHEST_PITCH) : 0;
    return (sum_q8 + VC_TONE_WEIGHT_Q4 * tones + VC_PITCH_WEIGHT_Q4 * pitch) >> 4;
}

int32_t vc_distance_q4(vc_frame_kind kind, const vc_template_frame *kept, const vc_template_frame *heard,
                       const int16_t *state_q8) {
    if (kind == VC_OUTPUTS) return vc_min(outputs_apart_q4(kept, heard, state_q8), VC_FARTHEST_FRAME_Q4);
    int32_t squares_q10 = 0; /* Tang's weighted cepstral distance */
    for (int i = 0; i < VC_TEMPLATE_CEPSTRA; i++)
        squares_q10 += (kept->cepstra[i] - heard->cepstra[i]) * (kept->cepstra[i] - heard->cepstra[i]);
    return vc_min(squares_q10 >> 6, VC_FARTHEST_FRAME_Q4);
}
