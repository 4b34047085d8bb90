#include "enrolled.h"

#include "fixed.h"
#include "lpc.h"
#include "mixtures.h"

enum {
    PAUSE_WEIGHT_Q4 = 21, /* a pause must pay for the parts of the distance that it lacks */
    UNEXPLAINED_Q4 = 104, /* for each frame of the speech that a template leaves out */
    UNHEEDED = 8,         /* log2 of the power: speech this far below the peak is background */
    LEAD_GAIN = 12        /* a lead of a tenth over the next word allows a confidence of one half */
};

static vc_frame_kind kind_of(const vc_enrolled *enrolled) { return (vc_frame_kind)enrolled->profile.head->frame_kind; }

static int uses_dtw(const vc_profile *profile, uint32_t pattern) {
    return profile->head->matcher == VC_DTW || vc_word_of(profile, pattern)->kind == VC_WAKE_WORD;
}

void vc_enrolled_place(vc_enrolled *enrolled, const vc_profile *profile, const vc_model *model, vc_arena *arena) {
    const vc_profile_head *head = profile->head;
    int delay = model->layers.channels ? 0 : VC_MIXTURES_DELAY;
    for (int n = 0; n < model->layers.block_count; n++) delay += model->layers.blocks[n].lookahead;
    enrolled->profile = *profile;
    enrolled->delay = delay;
    enrolled->newest = enrolled->first = 0;
    enrolled->cells = vc_take(arena, profile->frame_count, sizeof(vc_cell));
    enrolled->aligned = vc_take(arena, profile->template_count, sizeof(vc_dtw_path));
    enrolled->distances_q8 = vc_take(arena, profile->template_count, sizeof(int32_t));
    enrolled->heard = vc_take(arena, head && head->matcher == VC_SEVQM ? VC_HEARD_ROOM : 0, sizeof(vc_template_frame));
    enrolled->waiting =
        vc_take(arena, head && head->frame_kind == VC_LPC ? (size_t)delay + 1 : 0, sizeof(vc_template_frame));
}

void vc_enrolled_listen(vc_enrolled *enrolled, const vc_samples *samples, vc_frontend *frontend) {
    if (!enrolled->profile.head || kind_of(enrolled) != VC_LPC) return;
    enrolled->newest = (enrolled->newest + 1) % (enrolled->delay + 1);
    vc_template_frame_lpc(samples, frontend->position - VC_FRAME, (int32_t *)frontend->scratch,
                          &enrolled->waiting[enrolled->newest]);
}

void vc_enrolled_start(vc_enrolled *enrolled, int frame) {
    const vc_template *templates = enrolled->profile.templates;
    enrolled->first = frame;
    for (uint32_t n = 0; n < enrolled->profile.template_count; n++)
        vc_dtw_start(enrolled->cells + templates[n].first, templates[n].length, &enrolled->aligned[n]);
}

void vc_enrolled_step(vc_enrolled *enrolled, const vc_scorer *scorer, const vc_scores *scores, int frame, int woken) {
    const vc_profile *profile = &enrolled->profile;
    vc_template_frame entry;
    if (!profile->head) return;
    if (kind_of(enrolled) == VC_LPC) {
        entry = enrolled->waiting[(enrolled->newest + enrolled->delay + 1 - scorer->waiting) % (enrolled->delay + 1)];
        entry.pitch = vc_template_frame_pitch(scores->log_hz_q8);
    } else {
        vc_template_frame_outputs(scorer->model, scores, vc_context_frame(&scorer->context, scorer->waiting), &entry);
    }
    if (profile->head->matcher == VC_SEVQM && frame - enrolled->first < VC_HEARD_ROOM)
        enrolled->heard[frame - enrolled->first] = entry;
    vc_heard_frame heard = {kind_of(enrolled), &entry, scores->state_q8, frame};
    for (uint32_t n = 0; n < profile->template_count; n++) {
        const vc_template *pattern = &profile->templates[n];
        const vc_word *word = vc_word_of(profile, n);
        /* A wake word is spotted in any talk. A command competes with silence. */
        int32_t alternative_q4 =
            word->kind == VC_WAKE_WORD ? word->limit_q8 / 16 : -scores->pause_q8 * PAUSE_WEIGHT_Q4 / 256;
        if (uses_dtw(profile, n) && (woken || word->kind == VC_WAKE_WORD))
            vc_dtw_step(enrolled->cells + pattern->first, profile->frames + pattern->first, pattern->length, heard,
                        alternative_q4, &enrolled->aligned[n]);
    }
}

static int32_t confidence_of(const vc_profile *profile, const vc_word *word, int32_t distance_q8) {
    return vc_logistic_q15((profile->head->gain_q8 * (word->limit_q8 - distance_q8)) >> 8);
}

vc_enrolled_match vc_enrolled_wake(const vc_enrolled *enrolled, int frames, int wait) {
    const vc_profile *profile = &enrolled->profile;
    vc_enrolled_match best = {NULL, 0, 0, 0, 0};
    int latest = 0; /* end of a take that is heard: one that is shorter than the rest must not cut them off */
    for (uint32_t n = 0; profile->has_wake && n < profile->template_count; n++) {
        vc_dtw_path aligned = enrolled->aligned[n];
        const vc_word *word = vc_word_of(profile, n);
        if (word->kind != VC_WAKE_WORD || !aligned.end) continue;
        int32_t confidence =
            confidence_of(profile, word, 16 * aligned.path.distance_q4 / (aligned.end - aligned.path.start));
        if (aligned.path.gain_q4 > 0) latest = vc_max(latest, aligned.end);
        if (confidence > best.confidence)
            best = (vc_enrolled_match){word, confidence, confidence, aligned.path.start, aligned.end};
    }
    if (vc_max(latest, best.end) + wait > frames) best.word = NULL;
    return best;
}

int vc_enrolled_in_wake(const vc_enrolled *enrolled) {
    for (uint32_t n = 0; n < enrolled->profile.template_count; n++) {
        const vc_template *pattern = &enrolled->profile.templates[n];
        for (uint32_t j = 0; j < pattern->length && vc_word_of(&enrolled->profile, n)->kind == VC_WAKE_WORD; j++)
            if (enrolled->cells[pattern->first + j].gain_q4 > 0) return 1;
    }
    return 0;
}

static int is_speech(const vc_utterance *utterance, int frame) {
    return vc_endpoint_speech(utterance->endpoint, frame, frame + 1);
}

static int least_level(const vc_utterance *utterance) {
    int peak = 0;
    for (int frame = 0; frame < utterance->endpoint->frames; frame++)
        if (is_speech(utterance, frame)) peak = vc_max(peak, vc_logged_level(utterance->log, frame));
    return peak - UNHEEDED;
}

static int is_heeded(const vc_utterance *utterance, int frame, int least) {
    return is_speech(utterance, frame) && vc_logged_level(utterance->log, frame) > least;
}

vc_take_view vc_enrolled_take(const vc_enrolled *enrolled, const vc_utterance *utterance) {
    int first = enrolled->first, end = utterance->endpoint->frames, least = least_level(utterance);
    vc_take_view take = {enrolled->heard, end - first > VC_HEARD_ROOM ? 0 : end - first};
    if (kind_of(enrolled) == VC_LPC || !take.length) return vc_crossing_endpoints(take);
    while (first + 1 < end && !(is_heeded(utterance, first, least) && is_heeded(utterance, first + 1, least))) first++;
    while (end > first + 1 && !(is_heeded(utterance, end - 1, least) && is_heeded(utterance, end - 2, least))) end--;
    return (vc_take_view){enrolled->heard + first - enrolled->first, end - first};
}

static void measure_by_dtw(vc_enrolled *enrolled, const vc_utterance *utterance) {
    int least = least_level(utterance);
    for (uint32_t n = 0; n < enrolled->profile.template_count; n++) {
        vc_dtw_path aligned = enrolled->aligned[n];
        int32_t sum_q4 = aligned.path.distance_q4;
        enrolled->distances_q8[n] = VC_UNMATCHED_Q8;
        if (!aligned.end || vc_word_of(&enrolled->profile, n)->kind == VC_WAKE_WORD) continue;
        for (int frame = enrolled->first; frame < utterance->endpoint->frames; frame++)
            if ((frame < aligned.path.start || frame >= aligned.end) && is_heeded(utterance, frame, least))
                sum_q4 += UNEXPLAINED_Q4;
        enrolled->distances_q8[n] = vc_min(16 * sum_q4 / (aligned.end - aligned.path.start), VC_UNMATCHED_Q8);
    }
}

vc_enrolled_match vc_enrolled_command(vc_enrolled *enrolled, const vc_utterance *utterance) {
    const vc_profile *profile = &enrolled->profile;
    const int32_t *distances_q8 = enrolled->distances_q8;
    vc_enrolled_match match = {NULL, 0, 0, 0, 0};
    uint32_t best = 0;
    if (!profile->template_count) return match;
    if (profile->head->matcher == VC_DTW) {
        measure_by_dtw(enrolled, utterance);
    } else {
        vc_take_view take = vc_enrolled_take(enrolled, utterance);
        vc_sevq_match(profile, take, enrolled->distances_q8);
        match.start = enrolled->first + (int)(take.frames - enrolled->heard);
        match.end = match.start + take.length;
    }
    for (uint32_t n = 1; n < profile->template_count; n++)
        if (distances_q8[n] < distances_q8[best]) best = n;
    if (distances_q8[best] == VC_UNMATCHED_Q8) return match;
    if (profile->head->matcher == VC_DTW)
        match.start = enrolled->aligned[best].path.start, match.end = enrolled->aligned[best].end;
    match.word = vc_word_of(profile, best);
    int32_t next_q8 = VC_UNMATCHED_Q8;
    for (uint32_t n = 0; n < profile->template_count; n++)
        if (vc_word_of(profile, n) != match.word) next_q8 = vc_min(next_q8, distances_q8[n]);
    match.unrivalled = confidence_of(profile, match.word, distances_q8[best]);
    match.confidence =
        vc_min(match.unrivalled, 2 * vc_logistic_q15(LEAD_GAIN * (next_q8 - distances_q8[best])) - VC_CONFIDENCE_ONE);
    return match;
}
