#include "enrolled.h"

#include "fixed.h"
#include "lpc.h"
#include "tuning.h"

static vc_frame_kind kind_of(const vc_enrolled *enrolled) { return (vc_frame_kind)enrolled->profile.head->frame_kind; }

static int uses_dtw(const vc_profile *profile, uint32_t pattern) {
    return profile->head->matcher == VC_DTW || vc_word_of(profile, pattern)->kind == VC_WAKE_WORD;
}

void vc_enrolled_place(vc_enrolled *enrolled, const vc_profile *profile, const vc_model *model, vc_arena *arena) {
    const vc_profile_head *head = profile->head;
    enrolled->profile = *profile;
    enrolled->delay = model->delay;
    enrolled->newest = enrolled->first = 0;
    enrolled->cells = vc_take(arena, profile->frame_count, sizeof(vc_cell));
    enrolled->aligned = vc_take(arena, profile->template_count, sizeof(vc_dtw_path));
    enrolled->distances_q8 = vc_take(arena, profile->template_count, sizeof(int32_t));
    enrolled->heard = vc_take(arena, head && head->matcher == VC_SEVQM ? VC_HEARD_ROOM : 0, sizeof(vc_template_frame));
    enrolled->waiting =
        vc_take(arena, head && head->frame_kind == VC_LPC ? (size_t)model->delay + 1 : 0, sizeof(vc_template_frame));
}

void vc_enrolled_listen(vc_enrolled *enrolled, const vc_samples *samples, vc_frontend *frontend) {
    if (!enrolled->profile.head || kind_of(enrolled) != VC_LPC) return;
    enrolled->newest = (enrolled->newest + 1) % (enrolled->delay + 1);
    vc_template_frame_lpc(samples, frontend->position - VC_FRAME, (int32_t *)frontend->scratch,
                          &enrolled->waiting[enrolled->newest]);
}

void vc_enrolled_start(vc_enrolled *enrolled, int frame) {
    enrolled->first = enrolled->judged_end = frame;
    vc_dtw_start(enrolled->cells, enrolled->profile.frame_count);
    for (uint32_t n = 0; n < enrolled->profile.template_count; n++) enrolled->aligned[n].end = 0;
}

void vc_enrolled_forget(vc_enrolled *enrolled, int start, int now) {
    vc_dtw_forget(enrolled->cells, enrolled->profile.frame_count, start, now);
    for (uint32_t n = 0; n < enrolled->profile.template_count; n++)
        if (enrolled->aligned[n].start < start) enrolled->aligned[n].end = 0;
}

static void remember(vc_enrolled *enrolled, int frame, const vc_template_frame *entry) {
    enum { DROPPED = VC_HEARD_ROOM - VC_LONGEST_TAKE };
    if (frame - enrolled->first == VC_HEARD_ROOM) {
        for (int n = DROPPED; n < VC_HEARD_ROOM; n++) enrolled->heard[n - DROPPED] = enrolled->heard[n];
        enrolled->first += DROPPED;
    }
    enrolled->heard[frame - enrolled->first] = *entry;
}

/* The distance of a frame from what is not the word: from silence, or from other talk once the word's limit is known.
 */
static int32_t garbage_q4(const vc_word *word, const vc_scores *scores) {
    int32_t silence_q4 = -scores->pause_q8 * VC_DTW_PAUSE_WEIGHT_Q8 >> 12;
    if (word->kind == VC_WAKE_WORD) return vc_clamp(silence_q4, word->limit_q8 / 64, word->limit_q8 / 16);
    return word->limit_q8 ? vc_min(silence_q4, word->limit_q8 * VC_DTW_GARBAGE_Q8 >> 12) : silence_q4;
}

/* A match that beats the garbage also takes the place of a better one that was over before it began. */
static int replaces(const vc_word *word, vc_dtw_path found, vc_dtw_path best) {
    if (!found.end || !best.end) return found.end != 0;
    return found.gain_q4 > best.gain_q4 || (word->limit_q8 && found.gain_q4 > 0 && found.start >= best.end);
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
    if (profile->head->matcher == VC_SEVQM) remember(enrolled, frame, &entry);
    vc_heard_frame heard = {kind_of(enrolled), &entry, scores->state_q8, frame};
    for (uint32_t n = 0; n < profile->template_count; n++) {
        const vc_template *pattern = &profile->templates[n];
        const vc_word *word = vc_word_of(profile, n);
        if (!uses_dtw(profile, n) || !(woken || word->kind == VC_WAKE_WORD)) continue;
        vc_dtw_path found = vc_dtw_step(enrolled->cells + pattern->first, profile->frames + pattern->first,
                                        pattern->length, heard, garbage_q4(word, scores));
        if (replaces(word, found, enrolled->aligned[n])) enrolled->aligned[n] = found;
    }
}

static int32_t confidence_of(const vc_profile *profile, const vc_word *word, int32_t distance_q8) {
    return vc_logistic_q15((profile->head->gain_q8 * (word->limit_q8 - distance_q8)) >> 8);
}

vc_enrolled_match vc_enrolled_wake(const vc_enrolled *enrolled, int frames, int wait) {
    const vc_profile *profile = &enrolled->profile;
    vc_enrolled_match best = {NULL, 0, 0, {0, 0}};
    int latest = 0; /* end of a take that is heard: one that is shorter than the rest must not cut them off */
    for (uint32_t n = 0; profile->has_wake && n < profile->template_count; n++) {
        vc_dtw_path aligned = enrolled->aligned[n];
        const vc_word *word = vc_word_of(profile, n);
        if (word->kind != VC_WAKE_WORD || !aligned.end) continue;
        int32_t confidence = confidence_of(profile, word, 16 * aligned.distance_q4 / (aligned.end - aligned.start));
        if (aligned.gain_q4 > 0) latest = vc_max(latest, aligned.end);
        if (confidence > best.confidence)
            best = (vc_enrolled_match){word, confidence, confidence, {aligned.start, aligned.end}};
    }
    if (vc_max(latest, best.span.end) + wait > frames) best.word = NULL;
    return best;
}

/* The words that ended `wait` frames ago, if nothing as loud has followed. */
static vc_span just_said(const vc_frame_log *log, int wait, int over_talk) {
    vc_span after = {log->count - wait, log->count}, last = {after.start - VC_BREATH_GAP / 2, after.start},
            none = {0, 0};
    if (last.start < 0 || !vc_logged_speech(log, last.end - 1)) return none;
    vc_foreground foreground = vc_foreground_of(log, last, VC_FAINTEST_SOUND_Q8);
    if ((over_talk && !foreground.has_talk) || !vc_is_heeded(log, &foreground, last.end - 1) ||
        vc_heeded_frames(log, &foreground, after))
        return none;
    return (vc_span){vc_sentence_start(log, &foreground, (vc_span){last.end - VC_LONGEST_TAKE, last.end}), last.end};
}

vc_span vc_enrolled_candidate(const vc_enrolled *enrolled, const vc_frame_log *log) {
    const vc_profile *profile = &enrolled->profile;
    vc_dtw_path best = {0};
    if (profile->template_count && profile->head->matcher == VC_SEVQM) {
        /* SEVQM cannot spot a word. So it is given whatever has just stood out of other talk, and a sentence after
         * which the utterance stays open because a command might go on. */
        vc_span found = just_said(log, VC_WAIT, 1);
        if (!found.end) found = just_said(log, VC_GO_ON_WAIT - VC_EDGE_SLACK, 0);
        return found.end > enrolled->judged_end ? found : (vc_span){0, 0};
    }
    for (uint32_t n = 0; n < profile->template_count; n++) {
        vc_dtw_path aligned = enrolled->aligned[n];
        int is_new = aligned.end > enrolled->judged_end && aligned.start >= vc_log_oldest(log);
        if (is_new && vc_word_of(profile, n)->kind != VC_WAKE_WORD && aligned.gain_q4 > best.gain_q4) best = aligned;
    }
    return (vc_span){best.start, best.end};
}

static int are_both_heeded(const vc_frame_log *log, const vc_foreground *foreground, int first) {
    return vc_heeded_frames(log, foreground, (vc_span){first, first + 2}) == 2;
}

vc_take_view vc_enrolled_take(const vc_enrolled *enrolled, const vc_frame_log *log, const vc_foreground *foreground,
                              vc_span span) {
    if (span.start < enrolled->first || span.end <= span.start) return (vc_take_view){enrolled->heard, 0};
    if (kind_of(enrolled) == VC_LPC)
        return vc_crossing_endpoints(
            (vc_take_view){enrolled->heard + span.start - enrolled->first, span.end - span.start});
    while (span.start + 1 < span.end && !are_both_heeded(log, foreground, span.start)) span.start++;
    while (span.end > span.start + 1 && !are_both_heeded(log, foreground, span.end - 2)) span.end--;
    return (vc_take_view){enrolled->heard + span.start - enrolled->first, span.end - span.start};
}

/* A match is as far as its mean says, or as its worst part does. Other words beside it are such a part. */
static void measure_by_dtw(vc_enrolled *enrolled, const vc_frame_log *log, const vc_foreground *foreground,
                           vc_span span) {
    vc_foreground words = *foreground; /* without breaths and echoes */
    words.least_q8 = vc_max(words.least_q8, words.level_q8 - VC_FAINTEST_WORD_Q8);
    for (uint32_t n = 0; n < enrolled->profile.template_count; n++) {
        vc_dtw_path aligned = enrolled->aligned[n];
        enrolled->distances_q8[n] = VC_UNMATCHED_Q8;
        if (aligned.end <= span.start || aligned.start >= span.end ||
            vc_word_of(&enrolled->profile, n)->kind == VC_WAKE_WORD)
            continue;
        int unexplained = vc_heeded_frames(log, foreground, (vc_span){span.start, aligned.start}) +
                          vc_heeded_frames(log, foreground, (vc_span){aligned.end, span.end});
        int32_t sum_q8 = 16 * aligned.distance_q4 + unexplained * VC_UNEXPLAINED_Q8;
        int others = vc_heeded_frames(log, &words, (vc_span){span.start, aligned.start - VC_EDGE_SLACK}) +
                     vc_heeded_frames(log, &words, (vc_span){aligned.end + VC_EDGE_SLACK, span.end});
        int32_t worst_q8 = vc_max(16 * aligned.worst_q4, others * VC_UNEXPLAINED_Q8 / VC_PART_FRAMES);
        if (!vc_word_of(&enrolled->profile, n)->limit_q8) worst_q8 = 0; /* its limit is being found from the mean */
        enrolled->distances_q8[n] =
            vc_min(vc_max(sum_q8 / (aligned.end - aligned.start), worst_q8 * VC_WORST_PART_Q8 >> 8), VC_UNMATCHED_Q8);
    }
}

vc_enrolled_match vc_enrolled_command(vc_enrolled *enrolled, const vc_frame_log *log, const vc_foreground *foreground,
                                      vc_span span) {
    const vc_profile *profile = &enrolled->profile;
    const int32_t *distances_q8 = enrolled->distances_q8;
    vc_enrolled_match match = {NULL, 0, 0, {0, 0}};
    uint32_t best = 0;
    if (!profile->template_count) return match;
    if (profile->head->matcher == VC_DTW) {
        measure_by_dtw(enrolled, log, foreground, span);
    } else {
        vc_take_view take = vc_enrolled_take(enrolled, log, foreground, span);
        vc_sevq_match(profile, take, enrolled->distances_q8);
        match.span.start = enrolled->first + (int)(take.frames - enrolled->heard);
        match.span.end = match.span.start + take.length;
    }
    for (uint32_t n = 1; n < profile->template_count; n++)
        if (distances_q8[n] < distances_q8[best]) best = n;
    if (distances_q8[best] == VC_UNMATCHED_Q8) return match;
    if (profile->head->matcher == VC_DTW)
        match.span = (vc_span){enrolled->aligned[best].start, enrolled->aligned[best].end};
    match.word = vc_word_of(profile, best);
    int32_t next_q8 = VC_UNMATCHED_Q8;
    for (uint32_t n = 0; n < profile->template_count; n++)
        if (vc_word_of(profile, n) != match.word) next_q8 = vc_min(next_q8, distances_q8[n]);
    match.unrivalled = confidence_of(profile, match.word, distances_q8[best]);
    match.confidence =
        vc_min(match.unrivalled,
               2 * vc_logistic_q15(VC_ENROLLED_LEAD_GAIN * (next_q8 - distances_q8[best])) - VC_CONFIDENCE_ONE);
    return match;
}
