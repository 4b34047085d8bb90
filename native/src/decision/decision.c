#include "decision.h"

#include "candidates.h"
#include "fixed.h"
#include "tuning.h"

void vc_decision_init(vc_decision *d, vc_utterance *utterance, vc_enrolled *enrolled) {
    d->wake = (vc_wake){.is_needed = utterance->graph->asleep != VC_START || enrolled->profile.has_wake};
    d->judge.utterance = utterance;
    d->judge.enrolled = enrolled;
    d->judge.threshold = VC_DEFAULT_THRESHOLD;
    d->judge.prior_q8 = d->wake.is_needed ? VC_WOKEN_PRIOR_Q8 : 0;
    d->reports_all = 0;
}

void vc_decision_reset(vc_decision *d, int64_t awake_for) {
    d->wake.until = awake_for;
    d->judge.explained_level_q8 = VC_LEAST_LOUDNESS_Q8;
    d->explained = d->after_wake = d->ready = d->held = 0;
}

void vc_decision_begin(vc_decision *d) {
    d->judge.negations = (vc_negations){0};
    d->wake.judged_end = 0;
    d->miss.reason = VC_REASON_NONE;
    d->reported = vc_now(d->judge.utterance);
}

int vc_next_result(vc_decision *d, vc_judgement *result) {
    if (!d->ready) return 0;
    *result = d->queue[0];
    d->ready--;
    for (int n = 0; n < d->ready + d->held; n++) d->queue[n] = d->queue[n + 1];
    return 1;
}

static vc_judgement *last_held(vc_decision *d) { return d->held ? &d->queue[d->ready + d->held - 1] : NULL; }

/* A held command counts as explained, so that it does not count against the next. */
static void brief_judge(vc_decision *d) {
    int64_t explained = d->explained - d->judge.utterance->origin;
    d->judge.explained = d->held ? last_held(d)->with_fillers.end : explained < 0 ? 0 : (int)explained;
    d->judge.reply_may_follow = !d->held && d->after_wake && explained >= 0;
}

static int has_room(const vc_decision *d) { return d->ready + d->held < VC_QUEUED; }

/* It accounts for the speech so far. Nothing may be held. */
static void report(vc_decision *d, vc_judgement result) {
    if (has_room(d)) d->queue[d->ready++] = result;
    d->miss.reason = VC_REASON_NONE;
    d->reported = vc_now(d->judge.utterance);
    vc_endpoint_forget(&d->judge.utterance->endpoint);
}

static void explain(vc_decision *d, const vc_judgement *result) {
    int end = result->with_fillers.end;
    vc_utterance *utterance = d->judge.utterance;
    d->explained = utterance->origin + end;
    d->after_wake = result->status == VC_WAKE;
    d->judge.explained_level_q8 = result->level_q8;
    vc_enrolled_forget(d->judge.enrolled, end - VC_EDGE_SLACK, vc_now(utterance));
    brief_judge(d);
}

/* The speech before `end` that nothing has reported, as a rejection. It has no reason if there was little. */
static vc_judgement speech_before(const vc_decision *d, int end) {
    const vc_utterance *utterance = d->judge.utterance;
    int start = vc_max(vc_max(utterance->endpoint.start, d->judge.explained), vc_log_oldest(&utterance->log));
    int is_enough = vc_logged_speech_frames(&utterance->log, start, end) >= VC_SHORTEST_SENTENCE;
    vc_judgement speech = vc_no_command(is_enough ? VC_REASON_NO_MATCH : VC_REASON_NONE);
    while (is_enough && !vc_logged_speech(&utterance->log, end - 1)) end--;
    speech.with_fillers = (vc_span){vc_max(utterance->endpoint.start, d->judge.explained), end};
    return speech;
}

/* Speech that silence parts from the next command was an utterance of its own, and so is still reported. */
static void report_earlier_miss(vc_decision *d, int start) {
    const vc_frame_log *log = &d->judge.utterance->log;
    int pause = start - VC_UTTERANCE_GAP - VC_BESIDE;
    int is_reply = d->judge.reply_may_follow && start - d->judge.explained <= VC_REPLY_WINDOW;
    if (is_reply || d->held || pause < vc_log_oldest(log) || vc_logged_speech_frames(log, pause, start - VC_BESIDE))
        return;
    vc_judgement miss = d->miss.reason ? d->miss : speech_before(d, pause);
    if (miss.reason && miss.with_fillers.end <= pause) report(d, miss);
}

static void obey(vc_decision *d, vc_judgement command) {
    vc_utterance *utterance = d->judge.utterance;
    uint32_t follow_up = utterance->graph->timing.follow_up;
    report_earlier_miss(d, command.with_fillers.start);
    for (; d->held; d->held--, d->ready++) {
        vc_judgement *earlier = &d->queue[d->ready];
        earlier->status = VC_ACCEPTED;
        earlier->reason = VC_REASON_NONE;
        earlier->confidence = earlier->confidence_in_series;
    }
    report(d, command);
    explain(d, &command);
    vc_decoder_obey(&utterance->decoder, command.with_fillers.end);
    d->wake.until = follow_up ? d->explained + follow_up : 0;
}

static void note_miss(vc_decision *d, vc_judgement miss) {
    if (miss.span.end && (!d->miss.reason || miss.log_odds_q8 > d->miss.log_odds_q8)) d->miss = miss;
}

static int overlaps_explained(const vc_decision *d, const vc_judgement *judgement) {
    return judgement->span.end && judgement->span.start + VC_EDGE_SLACK < d->judge.explained;
}

/* Whether it is the next command of the speaker whose commands are held. */
static int follows_held(vc_decision *d, const vc_judgement *next) {
    return !overlaps_explained(d, next) && next->with_fillers.start - d->judge.explained <= VC_BREATH_GAP &&
           vc_abs(next->level_q8 - last_held(d)->level_q8) <= VC_SAME_SPEAKER_Q8;
}

static void take(vc_decision *d, vc_judgement judgement) {
    if (d->held && !follows_held(d, &judgement)) { /* it was judged as if the held speech were explained */
        if (judgement.confidence_in_series < 0) return;
        d->held = 0;
        brief_judge(d);
        judgement = judgement.word ? vc_judge_enrolled(&d->judge, judgement.span, d->judge.enrolled->first)
                                   : vc_judge_command(&d->judge, judgement.span.start, &judgement.last);
    }
    if (overlaps_explained(d, &judgement)) return;
    if (!d->held && !vc_is_awake(&d->wake, d->judge.utterance->origin + judgement.with_fillers.start)) return;
    if (judgement.status == VC_ACCEPTED) {
        obey(d, judgement);
        return;
    }
    note_miss(d, judgement);
    if (judgement.confidence_in_series >= 0 && d->ready + d->held + 1 < VC_QUEUED)
        d->queue[d->ready + d->held++] = judgement;
    brief_judge(d);
}

static void hear_wake(vc_decision *d) {
    vc_judgement heard = vc_hear_wake(&d->wake, &d->judge);
    if (heard.status != VC_WAKE) return;
    d->held = 0;
    report(d, heard);
    explain(d, &heard);
}

/* Whether a command, or the rest of one, may still come of what has been said. */
static int is_busy(const vc_decision *d) {
    const vc_utterance *utterance = d->judge.utterance;
    return vc_next_candidate(&utterance->decoder) || vc_best_unfinished(&utterance->decoder).lead_q8 > 0;
}

static vc_span unreported_speech(const vc_decision *d) {
    const vc_endpoint *endpoint = &d->judge.utterance->endpoint;
    return (vc_span){endpoint->start, endpoint->end};
}

static int began_awake(const vc_decision *d) {
    return vc_is_awake(&d->wake, d->judge.utterance->origin + unreported_speech(d).start);
}

/* A wake phrase is not given the long pause that a command is. */
static int has_ended(const vc_decision *d) {
    const vc_utterance *utterance = d->judge.utterance;
    int now = vc_now(utterance),
        is_asleep = !began_awake(d) && !vc_is_awake(&d->wake, vc_stream_now(utterance)) && !d->held;
    if (!vc_endpoint_is_silent(&utterance->endpoint, now)) return 0;
    return !is_busy(d) || (is_asleep && now - utterance->endpoint.end >= VC_GO_ON_WAIT);
}

/* The speech held no command. `otherwise` is the reason if nothing in it was judged. */
static void report_speech(vc_decision *d, vc_reason otherwise) {
    vc_judgement result = d->miss.reason ? d->miss : vc_no_command(began_awake(d) ? otherwise : VC_REASON_NO_WAKE);
    result.with_fillers = unreported_speech(d);
    report(d, result);
}

static vc_judgement nearest_command(vc_decision *d) {
    return vc_judge_command(&d->judge, vc_max(unreported_speech(d).start, d->judge.explained), NULL);
}

/* Where no candidate beat the garbage path, the nearest command is judged all the same. */
static void judge_nearest(vc_decision *d) {
    vc_span speech = unreported_speech(d);
    vc_judgement nearest = d->miss.reason ? d->miss : nearest_command(d);
    speech.start = vc_max(speech.start, vc_log_oldest(&d->judge.utterance->log));
    nearest = vc_surer(nearest, vc_judge_enrolled(&d->judge, speech, d->judge.enrolled->first));
    d->miss.reason = VC_REASON_NONE;
    if (!d->reports_all)
        take(d, nearest);
    else if (nearest.last.end)
        report(d, nearest);
}

static void end_utterance(vc_decision *d) {
    vc_utterance *utterance = d->judge.utterance;
    d->held = 0;
    brief_judge(d);
    if (vc_endpoint_has_speech(&utterance->endpoint) && began_awake(d)) judge_nearest(d);
    d->held = 0;
    if (vc_endpoint_has_speech(&utterance->endpoint) && !d->reports_all) report_speech(d, VC_REASON_NO_MATCH);
    utterance->is_open = 0;
}

/* Talk may go on with no candidate beating the garbage path. Its rejection then names the nearest command. */
static void note_nearest(vc_decision *d) {
    vc_judgement nearest = nearest_command(d);
    if (nearest.status == VC_REJECTED) note_miss(d, nearest);
}

/* In talk that does not stop. Words that stood out of it were meant for the device, so they are answered sooner. */
static void report_talk(vc_decision *d) {
    const vc_utterance *utterance = d->judge.utterance;
    int now = vc_now(utterance), waited = now - d->reported;
    if (d->held || !vc_endpoint_has_speech(&utterance->endpoint)) return;
    if (!d->miss.reason && waited && waited % VC_REJECTION_INTERVAL == 0 && began_awake(d)) note_nearest(d);
    if (!utterance->endpoint.run) return;
    if (d->miss.reason) {
        int stood_out = !d->miss.word && !d->miss.features_q8[VC_CONFIDENCE_INTRUSION] &&
                        d->miss.features_q8[VC_CONFIDENCE_TALK] <= -VC_CLEARLY_QUIETER_Q8;
        int is_prompt = stood_out && waited >= VC_PROMPT_REJECTION_INTERVAL && now - d->miss.span.end >= VC_BREATH_GAP;
        if (is_prompt || waited >= VC_REJECTION_INTERVAL) report(d, d->miss);
    } else if (waited >= (began_awake(d) ? VC_LONGEST_TALK : VC_LONGEST_TALK / 2)) {
        report_speech(d, VC_REASON_TOO_LONG);
    }
}

/* The decoder must not collect the paths that may yet be reported. */
static void keep_links(vc_decision *d) {
    uint16_t *kept = d->judge.utterance->decoder.kept;
    for (int n = 0; n < VC_KEPT_LINKS; n++) {
        const vc_judgement *judgement = n < d->ready + d->held ? &d->queue[n] : d->miss.reason ? &d->miss : NULL;
        kept[n] = judgement && judgement->last.end ? judgement->last.previous : VC_NO_LINK;
    }
}

void vc_decide(vc_decision *d, const vc_scores *scores, int must_end) {
    vc_utterance *utterance = d->judge.utterance;
    vc_judgement judgement;
    brief_judge(d);
    if (!utterance->is_cut_off) vc_note_negation(&d->judge.negations, utterance);
    if (d->wake.is_needed) hear_wake(d);
    int is_over = must_end || has_ended(d);
    while (vc_judge_next(&d->judge, scores, is_over, &judgement)) {
        if (!d->reports_all)
            take(d, judgement);
        else if (judgement.last.end)
            report(d, judgement);
    }
    if (d->held && vc_now(utterance) - d->judge.explained > VC_BREATH_GAP && !is_busy(d) &&
        !vc_enrolled_candidate(d->judge.enrolled, &utterance->log).end)
        d->held = 0;
    if (is_over)
        end_utterance(d);
    else if (!d->reports_all)
        report_talk(d);
    keep_links(d);
}
