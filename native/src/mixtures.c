#include "mixtures.h"

#include "fixed.h"

static int16_t scorable(int32_t x_q4) { return (int16_t)vc_clamp(x_q4, -VC_FARTHEST_Q4, VC_FARTHEST_Q4); }

/* The pitch up to `steps` frames away, as far as the voice goes on without a jump. */
static int32_t pitch_towards(const vc_context *context, int age, int direction, int steps) {
    int32_t pitch = vc_context_frame(context, age)[VC_STATIC_PITCH];
    for (int n = 1; n <= steps; n++) {
        int32_t next = vc_context_frame(context, age - n * direction)[VC_STATIC_PITCH];
        if (vc_abs(next - pitch) >= 64) break;
        pitch = next;
    }
    return pitch;
}

int vc_tone_stream(const vc_context *context, int age, int16_t vector_q4[VC_TONE_STREAM]) {
    const int16_t *frame = vc_context_frame(context, age);
    int32_t before = pitch_towards(context, age, -1, 3), after = pitch_towards(context, age, 1, 3);
    /* Each is scaled to a deviation of about 1. */
    vector_q4[0] = scorable(frame[VC_STATIC_RELATIVE_PITCH] / 32);
    vector_q4[1] = scorable(3 * (pitch_towards(context, age, 1, 1) - pitch_towards(context, age, -1, 1)) / 2);
    vector_q4[2] = scorable(after + before - 2 * frame[VC_STATIC_PITCH]);
    vector_q4[3] = scorable(2 * (after - before) / 3);
    return frame[VC_STATIC_PITCH] != 0;
}

/* Ni's equation 2: the space's weight, times its density if it has one. */
static void score_tones(const vc_mixtures *m, const vc_context *context, int age, int32_t *logits_q12) {
    int16_t vector[VC_TONE_STREAM];
    int voiced = vc_tone_stream(context, age, vector);
    for (int n = 0; n < m->tones.count; n++) logits_q12[n] = 16 * (voiced ? vc_mixture_q8(&m->tones, n, vector) : m->unvoiced_q8[n]);
}

void vc_mixtures_score(const vc_model *model, const vc_context *context, int age, int32_t *logits_q12) {
    const vc_mixtures *m = &model->mixtures;
    int dimensions = m->projection.rows;
    int16_t now[VC_MAX_ROWS], earlier[VC_MAX_ROWS], later[VC_MAX_ROWS], residual[VC_MAX_ROWS];
    vc_project(&m->projection, context, age, now);
    for (int state = 0; state < model->states; state++)
        logits_q12[state] = (m->plain_weight_q8 * vc_mixture_q8(&m->plain, state, now)) >> 4;
    score_tones(m, context, age, logits_q12 + model->states);
    if (!m->lag) return;

    vc_project(&m->projection, context, age + m->lag, earlier);
    vc_project(&m->projection, context, age - m->lag, later);
    for (int state = 0; state < model->states; state++) {
        const int8_t *beta = m->betas_q6 + state * 2 * dimensions;
        for (int i = 0; i < dimensions; i++) /* w of Ou's equation 2 */
            residual[i] = scorable(now[i] - ((beta[i] * earlier[i] + beta[dimensions + i] * later[i] + 32) >> 6));
        logits_q12[state] += (m->residual_weight_q8 * vc_mixture_q8(&m->residual, state, residual)) >> 4; /* 9 */
    }
}
