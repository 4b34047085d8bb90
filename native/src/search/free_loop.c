#include "free_loop.h"

#include "fixed.h"

enum { LOST_Q4 = -1024 * 16 };

static uint32_t rows(const vc_model *model) { return model->ties ? model->unit_states : 0; }

static int is_final(vc_unit unit) { return unit.state_count == VC_MAX_UNIT_STATES; }

void vc_free_loop_place(vc_free_loop *loop, const vc_model *model, vc_arena *arena) {
    loop->model = model;
    loop->cells_q4 = vc_take(arena, rows(model), sizeof *loop->cells_q4);
}

void vc_free_loop_start(vc_free_loop *loop) {
    for (uint32_t row = 0; row < rows(loop->model); row++)
        for (int c = 0; c < VC_CONTEXTS; c++) loop->cells_q4[row][c] = LOST_Q4;
    loop->between_q4 = loop->best_q4 = 0;
}

/* Each cell keeps the better of its own path and the one before it. Returns the best. */
static inline int32_t advance_row(int16_t *restrict cells_q4, const int16_t *restrict before_q4,
                                  const uint16_t *restrict states, const int16_t *restrict state_q8,
                                  int32_t rounding_q8) {
    int32_t best = LOST_Q4;
    VC_ONE_VECTOR
    for (int c = 0; c < VC_CONTEXTS; c++) {
        int32_t cell = VC_SATURATED(vc_max(cells_q4[c], before_q4[c]) + ((state_q8[states[c]] + rounding_q8) >> 4), 15);
        cells_q4[c] = (int16_t)cell;
        best = vc_max(best, cell);
    }
    return best;
}

/* Move a unit's paths on by a frame, and return the best. `entering_q4` has, for each context, the path that may begin
 * it. */
static int32_t advance(vc_free_loop *loop, vc_unit unit, const int16_t *entering_q4, const vc_scores *scores) {
    int32_t best = LOST_Q4, rounding_q8 = 8 - 16 * loop->best_q4;
    for (int row = unit.first_state + unit.state_count - 1; row >= unit.first_state; row--) {
        const int16_t *before_q4 = row > unit.first_state ? loop->cells_q4[row - 1] : entering_q4;
        const uint16_t *states = loop->model->ties + row * VC_CONTEXTS;
        best = vc_max(best, advance_row(loop->cells_q4[row], before_q4, states, scores->state_q8, rounding_q8));
    }
    return best;
}

static VC_ALSO_FOR_AVX2(int32_t, step_q4, (const vc_kernels *kernels, vc_free_loop *loop, const vc_scores *scores),
                        (kernels, loop, scores)) {
    const vc_model *model = loop->model;
    int16_t to_initial[VC_CONTEXTS], to_final[VC_CONTEXTS][VC_CONTEXTS]; /* by the final's class, then the initial's */
    int32_t best = LOST_Q4;
    if (!rows(model)) return 0;
    for (int c = 0; c < VC_CONTEXTS; c++) {
        to_initial[c] = (int16_t)loop->between_q4;
        for (int k = 0; k < VC_CONTEXTS; k++) to_final[c][k] = LOST_Q4;
    }
    for (uint32_t n = 1; n < model->unit_count; n++) {
        vc_unit unit = model->units[n];
        if (is_final(unit)) continue;
        const int16_t *last = loop->cells_q4[unit.first_state + unit.state_count - 1];
        for (int c = 0; c < VC_CONTEXTS; c++)
            to_final[c][model->contexts[n]] = (int16_t)vc_max(to_final[c][model->contexts[n]], last[c]);
        best = vc_max(best, advance(loop, unit, to_initial, scores));
    }
    int32_t between = vc_max(loop->between_q4 - loop->best_q4 + ((scores->pause_q8 + 8) >> 4), LOST_Q4);
    for (uint32_t n = 1; n < model->unit_count; n++) {
        vc_unit unit = model->units[n];
        if (!is_final(unit)) continue;
        best = vc_max(best, advance(loop, unit, to_final[model->contexts[n]], scores));
        for (int c = 0; c < VC_CONTEXTS; c++)
            between = vc_max(between, loop->cells_q4[unit.first_state + unit.state_count - 1][c]);
    }
    loop->between_q4 = between;
    loop->best_q4 = vc_max(best, between);
    return -loop->best_q4;
}

int32_t vc_free_loop_step_q4(vc_free_loop *loop, const vc_scores *scores) {
    return step_q4(loop->model->kernels, loop, scores);
}
