#include "mixtures.h"

#include "beam.h"
#include "scorer.h"
#include "tuning.h"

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
static void score_tones(const vc_mixtures *m, vc_likeliest *likeliest, const vc_context *context, int age,
                        int32_t *logits_q12) {
    int16_t vector[VC_TONE_STREAM];
    int voiced = vc_tone_stream(context, age, vector);
    if (voiced) likeliest(&m->tones, VC_TONE_STREAM, vector, logits_q12);
    for (int n = 0; n < m->tones.count; n++) logits_q12[n] = 16 * (voiced ? logits_q12[n] : m->unvoiced_q8[n]);
}

typedef struct {
    int16_t now[VC_MAX_ROWS], earlier[VC_MAX_ROWS], later[VC_MAX_ROWS];
} projections;

static int32_t full_score_q12(const vc_mixtures *m, vc_likeliest *likeliest, int state, const projections *x) {
    int dimensions = m->projection.rows;
    int32_t plain_q8, residual_q8 = 0;
    vc_bank one = vc_some_of(m->plain, state, 1);
    likeliest(&one, dimensions, x->now, &plain_q8);
    if (m->lag) {
        int16_t residual[VC_MAX_ROWS];
        const int8_t *beta = m->betas_q6 + state * 2 * dimensions;
        VC_UNROLLED
        for (int i = 0; i < dimensions; i++) { /* w of Ou's equation 2 */
            int32_t w =
                VC_SATURATED(x->now[i] - ((beta[i] * x->earlier[i] + beta[dimensions + i] * x->later[i] + 32) >> 6), 8);
            residual[i] = (int16_t)(w + (w < -VC_FARTHEST_Q4));
        }
        one = vc_some_of(m->residual, state, 1);
        likeliest(&one, dimensions, residual, &residual_q8);
    }
    return ((m->plain_weight_q8 * plain_q8) >> 4) + ((m->residual_weight_q8 * residual_q8) >> 4); /* equation 9 */
}

static inline int32_t claim_q8(int32_t partial_q8, uint8_t need) { return partial_q8 + 16 * need; }

/* A state is scored in full if its claim is above the cutoff, and is not the tie. */
typedef struct {
    int32_t cutoff_q8, tie_q8;
} preselection;

/* States that had no training data all tie, and their crowded bin would end the beam with most of the room unused. So
 * the bin's commonest claim, by Boyer and Moore's majority vote, is taken out of the count. */
static int32_t without_tie_q8(vc_beam *beam, int bin, const int32_t *partials_q8, const uint8_t *needs, int states) {
    int32_t top_q8 = beam->best_q8 - bin * beam->width_q8, tie_q8 = top_q8;
    for (int state = 0, votes = 0; state < states; state++) {
        int32_t claim = claim_q8(partials_q8[state], needs[state]);
        if (claim > top_q8 || claim <= top_q8 - beam->width_q8) continue;
        if (!votes) tie_q8 = claim;
        votes += claim == tie_q8 ? 1 : -1;
    }
    for (int state = 0; state < states; state++)
        beam->counts[bin] -= claim_q8(partials_q8[state], needs[state]) == tie_q8;
    return tie_q8;
}

static preselection preselect(const int32_t *partials_q8, const uint8_t *needs, int states) {
    vc_beam beam;
    int32_t best_q8 = VC_LEAST_DENSITY_Q8;
    for (int state = 0; state < states; state++) best_q8 = vc_max(best_q8, claim_q8(partials_q8[state], needs[state]));
    vc_beam_start(&beam, VC_PRESELECTION_BEAM_Q8, best_q8);
    for (int state = 0; state < states; state++) vc_beam_add(&beam, claim_q8(partials_q8[state], needs[state]));
    int32_t cutoff_q8 = vc_beam_cutoff(&beam, VC_PRESELECTED_STATES);
    int next = (best_q8 - cutoff_q8) / beam.width_q8;
    if (next == VC_BEAM_BINS || beam.counts[next] <= VC_PRESELECTED_STATES / 2)
        return (preselection){cutoff_q8, cutoff_q8};
    int32_t tie_q8 = without_tie_q8(&beam, next, partials_q8, needs, states);
    return (preselection){vc_beam_cutoff(&beam, VC_PRESELECTED_STATES), tie_q8};
}

/* `needs` is as vc_decoder_needs leaves it, and is cleared. */
static void score(const vc_model *model, const vc_context *context, int age, uint8_t *needs, int32_t *logits_q12) {
    const vc_mixtures *m = &model->scorer.mixtures;
    vc_likeliest *likeliest = model->kernels->likeliest;
    projections x;
    vc_project(model->kernels, &m->projection, context, age, x.now);
    if (m->lag) {
        vc_project(model->kernels, &m->projection, context, age + m->lag, x.earlier);
        vc_project(model->kernels, &m->projection, context, age - m->lag, x.later);
    }
    likeliest(&m->plain, vc_min(VC_PRESELECTION_DIMENSIONS, m->projection.rows), x.now, logits_q12);
    preselection chosen = preselect(logits_q12, needs, model->states);
    int32_t weight_q8 = m->plain_weight_q8 + m->residual_weight_q8;
    int64_t gained_q12 = 0;
    int scored = 0;
    /* A state that is left out gets its partial score, plus the mean by which a full score beats a partial one. That
     * mean is known only after this loop, so the lowest bit of the score marks such a state. */
    for (int state = 0; state < model->states; state++) {
        int32_t partial_q12 = ((weight_q8 >> 1) * logits_q12[state]) >> 3;
        int32_t claim = claim_q8(logits_q12[state], needs[state]);
        int is_near = claim > chosen.cutoff_q8 && claim != chosen.tie_q8;
        needs[state] = 0;
        logits_q12[state] =
            is_near || state == VC_SILENCE ? full_score_q12(m, likeliest, state, &x) & ~1 : partial_q12 | 1;
        if (is_near) gained_q12 += logits_q12[state] - partial_q12, scored++;
    }
    int32_t gain_q12 = (int32_t)(gained_q12 / scored) + VC_LEFT_OUT_BONUS_Q12;
    for (int state = 0; state < model->states; state++)
        if (logits_q12[state] & 1) logits_q12[state] += gain_q12;
    score_tones(m, likeliest, context, age, logits_q12 + model->states);
}

static int read_mixtures(vc_model *model, vc_reader *from, const void *data) {
    (void)data;
    vc_mixtures *m = &model->scorer.mixtures;
    const int32_t *head = vc_read_words(from, 3);
    if (!vc_read_outputs(from, model, VC_MAX_UNIT_STATES) || !vc_within(head[0], 0, VC_LONGEST_PREDICTION) ||
        !vc_all_within(head + 1, 2, 0, VC_MAX_WEIGHT_Q8))
        return 0;
    m->lag = head[0];
    model->delay = VC_MIXTURES_DELAY;
    model->reach = m->lag;
    m->plain_weight_q8 = head[1];
    m->residual_weight_q8 = head[2];
    if (!vc_read_affine(from, VC_CONTEXT_SIZE, &m->projection)) return 0;
    int dimensions = m->projection.rows, tones = model->tones * model->tone_parts;
    if (!vc_read_bank(from, model->states, dimensions, &m->plain)) return 0;
    if (m->lag) {
        m->betas_q6 = vc_read_words(from, model->states * 2 * dimensions / 4);
        if (!vc_read_bank(from, model->states, dimensions, &m->residual)) return 0;
    }
    m->unvoiced_q8 = vc_read_words(from, tones);
    return vc_read_bank(from, tones, VC_TONE_STREAM, &m->tones) && vc_all_within(m->unvoiced_q8, tones, -32767, 0);
}

static void place(vc_scorer *scorer, vc_arena *arena) {
    scorer->state.mixtures = vc_take(arena, (size_t)vc_logit_count(scorer->model), sizeof(int32_t));
    scorer->needs = vc_take(arena, (size_t)scorer->model->states, 1);
}

static void start(vc_scorer *scorer) {
    for (int state = 0; state < scorer->model->states; state++) scorer->needs[state] = 0;
}

static vc_logits step(vc_scorer *scorer, const int16_t *features) {
    int is_due = !features || scorer->waiting > VC_MIXTURES_DELAY;
    if (is_due) score(scorer->model, &scorer->context, scorer->waiting - 1, scorer->needs, scorer->state.mixtures);
    return (vc_logits){scorer->state.mixtures, is_due, 0};
}

const vc_scorer_kind vc_mixtures_kind = {"mixtures", "MIXT", read_mixtures, place, start, step, NULL, 1, 0};
