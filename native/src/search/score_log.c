#include "score_log.h"

#include "fixed.h"

enum {
    LOSS_BITS = 5,
    WORST = (1 << LOSS_BITS) - 1,
    LEFT_OUT = 3 /* how much more a state that is left out loses than the last one that is kept */
};

void vc_score_log_place(vc_score_log *log, const vc_model *model, vc_arena *arena) {
    log->frames = model->words.count ? vc_take(arena, VC_SCORED_FRAMES, sizeof *log->frames) : NULL;
    log->states = model->states;
}

static inline int loss_of(int32_t score_q8) { return VC_RECTIFIED((64 - score_q8) >> 7, LOSS_BITS); }

void vc_log_scores(vc_score_log *log, int frame, const vc_scores *scores) {
    if (!log->frames) return;
    vc_scored_frame *kept = &log->frames[frame % VC_SCORED_FRAMES];
    *kept = (vc_scored_frame){.others = WORST};
    if (!scores) return;
    const int16_t *state_q8 = scores->state_q8;
    uint16_t counts[WORST + 1] = {0};
    int last = 0, room = VC_LOGGED_STATES, states = log->states; /* `last` is the greatest loss that is kept */
    VC_UNROLLED
    for (int state = 1; state < states; state++) counts[loss_of(state_q8[state])]++;
    for (; last < WORST && counts[last] < room; last++) room -= counts[last];
    int32_t least_q8 = -64 - 128 * last;
    for (int state = 1; state < states; state++) {
        if (state_q8[state] <= least_q8) continue;
        int loss = loss_of(state_q8[state]);
        if (loss < last || room-- > 0) kept->best[kept->count++] = (uint16_t)(state << LOSS_BITS | loss);
    }
    int worst = WORST;
    while (worst > last && !counts[worst]) worst--;
    kept->silence = (uint8_t)loss_of(state_q8[VC_SILENCE]);
    kept->others = (uint8_t)vc_min(last + LEFT_OUT, worst);
}

void vc_logged_scores(const vc_score_log *log, int frame, int8_t *state_q2) {
    const vc_scored_frame *kept = &log->frames[frame % VC_SCORED_FRAMES];
    int8_t others_q2 = (int8_t)(-2 * kept->others);
    VC_UNROLLED
    for (int state = 1, states = log->states; state < states; state++) state_q2[state] = others_q2;
    state_q2[VC_SILENCE] = (int8_t)(-2 * kept->silence);
    for (int n = 0; n < kept->count; n++) state_q2[kept->best[n] >> LOSS_BITS] = (int8_t)(-2 * (kept->best[n] & WORST));
}

vc_mean_losses vc_logged_losses(const vc_score_log *log, int start, int count) {
    int32_t silence = 0, others = 0;
    for (int frame = start; log->frames && frame < start + count; frame++) {
        silence += log->frames[frame % VC_SCORED_FRAMES].silence;
        others += log->frames[frame % VC_SCORED_FRAMES].others;
    }
    return (vc_mean_losses){128 * silence / count, 128 * others / count};
}
