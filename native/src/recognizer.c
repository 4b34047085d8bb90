/* The public calls that take audio, and the order in which the stages run. */
#include "decision.h"

enum {
    PRE_ROLL = 16, /* frames given back when the gate opens: its own delay, and a soft first consonant */
    HANGOVER = 10, /* frames scored after it shuts */
    WAKE_WAIT = 3, /* frames after the wake phrase, to see that its last syllable is over */
    WOKEN = 300    /* and for which it lets a command begin: 6 s */
};

static void place(vc_recognizer *r, vc_arena *arena, const vc_model *model, const vc_graph *graph,
                  const vc_profile *profile) {
    union {
        vc_scorer scorer;
        vc_scores scores;
        vc_decoder decoder;
        vc_free_loop free_loop;
        vc_enrolled enrolled;
    } counted; /* stands in when there is no memory yet */
    vc_take(arena, 1, sizeof *r);
    vc_scorer_place(r ? &r->scorer : &counted.scorer, model, arena);
    vc_scores_place(r ? &r->scores : &counted.scores, model, arena);
    vc_decoder_place(r ? &r->decoder : &counted.decoder, model, graph, arena);
    vc_free_loop_place(r ? &r->free_loop : &counted.free_loop, model, arena);
    vc_enrolled_place(r ? &r->enrolled : &counted.enrolled, profile, model, arena);
}

static int platform_is_supported(void) {
    const uint32_t one = 1;
    return *(const uint8_t *)&one == 1 && -7 >> 1 == -4;
}

static vc_error load(const vc_config *config, vc_model *model, vc_graph *graph, vc_profile *profile, size_t *size) {
    if (!platform_is_supported()) return VC_ERROR_PLATFORM;
    if (!config || !config->model || !config->graph) return VC_ERROR_ARGUMENT;
    if (((uintptr_t)config->model | (uintptr_t)config->graph | (uintptr_t)config->profile) % 4)
        return VC_ERROR_ARGUMENT;
    vc_error error = vc_model_load(model, config->model, config->model_size);
    if (!error) error = vc_graph_load(graph, config->graph, config->graph_size, model);
    if (!error) error = vc_profile_load(profile, config->profile, config->profile_size, model);
    if (error) return error;
    vc_arena arena = {NULL, 0};
    place(NULL, &arena, model, graph, profile);
    *size = arena.used;
    return VC_OK;
}

vc_error vc_memory_size(const vc_config *config, size_t *size) {
    vc_model model;
    vc_graph graph;
    vc_profile profile;
    return size ? load(config, &model, &graph, &profile, size) : VC_ERROR_ARGUMENT;
}

vc_error vc_init(const vc_config *config, void *memory, size_t size, vc_recognizer **recognizer) {
    if (!memory || (uintptr_t)memory % 8 || !recognizer) return VC_ERROR_ARGUMENT;
    vc_recognizer *r = memory;
    vc_profile profile;
    size_t needed;
    *recognizer = NULL;
    if (size < sizeof *r) return VC_ERROR_MEMORY;
    vc_error error = load(config, &r->model, &r->graph, &profile, &needed);
    if (error) return error;
    if (size < needed) return VC_ERROR_MEMORY;
    vc_arena arena = {memory, 0};
    place(r, &arena, &r->model, &r->graph, &profile);
    r->threshold = VC_DEFAULT_THRESHOLD;
    vc_reset(r);
    *recognizer = r;
    return VC_OK;
}

vc_error vc_set_threshold(vc_recognizer *recognizer, int32_t threshold) {
    if (!recognizer || threshold < 0 || threshold > VC_CONFIDENCE_ONE) return VC_ERROR_ARGUMENT;
    recognizer->threshold = threshold;
    return VC_OK;
}

void vc_reset(vc_recognizer *r) {
    vc_samples_init(&r->samples);
    vc_gate_start(&r->gate);
    vc_frontend_start(&r->frontend, &r->model.methods, 0);
    vc_endpoint_start(&r->endpoint);
    r->phase = VC_STREAMING;
    r->running = r->concluded = 0;
    r->fed = r->sound_end = r->scored = r->woken_end = 0;
    r->path.length = r->result.slot_count = 0;
    r->word = NULL;
}

static void watch_gate(vc_recognizer *r) {
    if (!vc_gate_step(&r->gate, &r->samples)) return;
    r->sound_end = r->fed / VC_FRAME;
    if (r->running) return;
    r->running = 1;
    r->scored = r->sound_end > PRE_ROLL ? r->sound_end - PRE_ROLL : 0;
    vc_frontend_start(&r->frontend, &r->model.methods, (uint32_t)(r->scored * VC_FRAME));
    vc_scorer_start(&r->scorer);
}

/* Returns 1 if there is a result. */
static int end_utterance(vc_recognizer *r, vc_ending ending) {
    if (ending != VC_WAS_NOTHING) {
        vc_conclude(r, ending);
        vc_frontend_forget(&r->frontend); /* the next one may be someone else's */
        if (r->result.status == VC_ACCEPTED) r->woken_end = 0;
    }
    r->concluded = ending != VC_WAS_NOTHING;
    if (!r->concluded) vc_endpoint_start(&r->endpoint);
    return r->concluded;
}

static int hear_wake(vc_recognizer *r, int wait) {
    if (!vc_needs_wake(r) || !r->endpoint.frames || !vc_hear_wake(r, wait)) return 0;
    r->woken_end = r->result.end / VC_FRAME + WOKEN;
    return 1;
}

void vc_search_frame(vc_recognizer *r) {
    if (!r->endpoint.frames) {
        r->woken = !vc_needs_wake(r) || r->scored < r->woken_end;
        r->origin = r->scored - 1;
        r->wake_tried = 0;
        vc_decoder_start(&r->decoder, r->woken);
        vc_free_loop_start(&r->free_loop);
        vc_enrolled_start(&r->enrolled, 0);
    }
    vc_decoder_step(&r->decoder, &r->scores);
    vc_log_frame(&r->log, r->endpoint.frames, &r->scores, r->model.tones,
                 vc_free_loop_step_q4(&r->free_loop, &r->scores));
}

/* Talk with no wake is cut where no wake phrase is under way or just over, before the limit can cut one in two. */
static int is_time_to_cut(const vc_recognizer *r) {
    if (r->woken || r->endpoint.frames < VC_MAX_FRAMES / 2) return 0;
    const vc_link *last = vc_decoder_at_start(&r->decoder);
    if (vc_decoder_in_wake(&r->decoder) || vc_enrolled_in_wake(&r->enrolled)) return 0;
    return !(last && last->end + WAKE_WAIT >= r->endpoint.frames);
}

static int decode_frame(vc_recognizer *r, const int32_t *logits_q12) {
    vc_scores_from_logits(&r->scores, &r->model, logits_q12);
    r->scored++;
    int found = 0;
    if (r->endpoint.frames || !vc_is_deep_silence(&r->scores)) {
        vc_scorer_prosody(&r->scorer, &r->scores);
        vc_search_frame(r);
        vc_enrolled_step(&r->enrolled, &r->scorer, &r->scores, r->endpoint.frames, r->woken);
        vc_ending ending = vc_endpoint_step(&r->endpoint, &r->scores, vc_decoder_progress(&r->decoder));
        if (ending == VC_GOES_ON && is_time_to_cut(r)) ending = vc_endpoint_now(&r->endpoint);
        found = ending == VC_GOES_ON ? hear_wake(r, WAKE_WAIT) : end_utterance(r, ending);
    }
    int is_searching = r->endpoint.frames && !r->concluded;
    if (is_searching && r->scorer.needs) vc_decoder_needs(&r->decoder, r->scorer.needs);
    if (!is_searching && r->scored >= r->sound_end + HANGOVER) r->running = 0;
    return found;
}

/* Run the stages until there is a result, which returns 1, or until they need more samples. */
static int advance(vc_recognizer *r) {
    if (r->concluded) vc_endpoint_start(&r->endpoint);
    r->concluded = 0;
    while (r->running && r->phase != VC_DRAINED) {
        int16_t features[VC_FEATURES];
        const int32_t *logits = NULL;
        if (r->phase == VC_DRAINING_SCORER) {
            if (!(logits = vc_scorer_drain(&r->scorer))) {
                if (hear_wake(r, 0)) return 1;
                r->phase = VC_DRAINED;
                return end_utterance(r, vc_endpoint_now(&r->endpoint));
            }
        } else if (vc_frontend_next(&r->frontend, &r->samples, r->phase != VC_STREAMING, features)) {
            vc_enrolled_listen(&r->enrolled, &r->samples, &r->frontend);
            logits = vc_scorer_push(&r->scorer, features);
        } else if (r->phase == VC_STREAMING) {
            return 0;
        } else {
            r->phase = VC_DRAINING_SCORER;
        }
        if (logits && decode_frame(r, logits)) return 1;
    }
    return 0;
}

size_t vc_feed(vc_recognizer *r, const int16_t *samples, size_t count, const vc_result **result) {
    if (r->phase != VC_STREAMING) vc_reset(r);
    /* The stages move only on whole frames, which is what makes the size of the chunks irrelevant. */
    int found = r->fed % VC_FRAME == 0 && advance(r);
    size_t taken = 0;
    while (!found && taken < count) {
        size_t wanted = VC_FRAME - (size_t)(r->fed % VC_FRAME), piece = count - taken < wanted ? count - taken : wanted;
        vc_samples_write(&r->samples, samples + taken, (int)piece);
        taken += piece;
        r->fed += piece;
        if (piece == wanted) {
            watch_gate(r);
            found = advance(r);
        }
    }
    *result = found ? &r->result : NULL;
    return taken;
}

const vc_result *vc_flush(vc_recognizer *r) {
    if (r->phase == VC_STREAMING) {
        if (r->fed % VC_FRAME == 0 && advance(r)) return &r->result;
        vc_samples_pad(&r->samples, VC_FRONTEND_REACH);
        r->phase = VC_DRAINING_FRONTEND;
    }
    if (advance(r)) return &r->result;
    vc_reset(r);
    return NULL;
}
