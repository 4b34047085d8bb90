#include "rejections.h"

#include "dialogue.h"
#include "fixed.h"
#include "tuning.h"

vc_span vc_unreported_speech(const vc_decision *d) {
    const vc_endpoint *endpoint = &d->judge.utterance->endpoint;
    return (vc_span){endpoint->start, endpoint->end};
}

int vc_began_awake(const vc_decision *d) {
    vc_entries open = vc_open_entries(d, d->judge.utterance->origin + vc_unreported_speech(d).start);
    return (open & ~(vc_entries)VC_WITHOUT_WAKE) != 0;
}

void vc_note_miss(vc_decision *d, vc_judgement miss) {
    if (miss.span.end && (!d->miss.reason || miss.log_odds_q8 > d->miss.log_odds_q8)) d->miss = miss;
}

/* The speech before `end` that nothing has reported, as a rejection. It has no reason if there was little. */
static vc_judgement speech_before(const vc_decision *d, int end) {
    const vc_utterance *utterance = d->judge.utterance;
    int start = vc_max(vc_max(utterance->endpoint.start, d->judge.explained.end), vc_log_oldest(&utterance->log));
    int is_enough = vc_logged_speech_frames(&utterance->log, start, end) >= VC_SHORTEST_SENTENCE;
    vc_judgement speech = vc_no_command(!is_enough                                  ? VC_REASON_NONE
                                        : vc_is_woken(d, utterance->origin + start) ? VC_REASON_NO_MATCH
                                                                                    : VC_REASON_NO_WAKE);
    while (is_enough && !vc_logged_speech(&utterance->log, end - 1)) end--;
    speech.with_fillers = (vc_span){vc_max(utterance->endpoint.start, d->judge.explained.end), end};
    return speech;
}

void vc_report_earlier_miss(vc_decision *d, int start) {
    const vc_frame_log *log = &d->judge.utterance->log;
    int pause = start - VC_UTTERANCE_GAP - VC_EDGE_SLACK;
    if (d->held || pause < vc_log_oldest(log) || vc_logged_speech_frames(log, pause, start - VC_EDGE_SLACK)) return;
    vc_judgement speech = speech_before(d, pause), miss = d->miss.reason ? d->miss : speech;
    if (!miss.reason || miss.with_fillers.end > pause) return;
    if (d->wake.is_needed && speech.reason) miss.with_fillers = speech.with_fillers;
    vc_report(d, miss);
}

void vc_report_speech(vc_decision *d, vc_reason otherwise) {
    int is_woken = vc_is_woken(d, d->judge.utterance->origin + vc_unreported_speech(d).start);
    vc_judgement result = d->miss.reason ? d->miss : vc_no_command(is_woken ? otherwise : VC_REASON_NO_WAKE);
    result.with_fillers = vc_unreported_speech(d);
    vc_report(d, result);
}

vc_judgement vc_nearest_command(vc_decision *d) {
    return vc_judge_command(&d->judge, vc_max(vc_unreported_speech(d).start, d->judge.explained.end), NULL);
}

/* Talk may go on with no candidate beating the garbage path. Its rejection then names the nearest command. */
static void note_nearest(vc_decision *d) {
    vc_judgement nearest = vc_nearest_command(d);
    if (nearest.status == VC_REJECTED && vc_is_woken(d, d->judge.utterance->origin + vc_unreported_speech(d).start))
        vc_note_miss(d, nearest);
}

void vc_report_talk(vc_decision *d) {
    const vc_utterance *utterance = d->judge.utterance;
    int now = vc_now(utterance), waited = now - d->reported;
    if (d->held || !vc_endpoint_has_speech(&utterance->endpoint)) return;
    if (!d->miss.reason && waited && waited % VC_REJECTION_INTERVAL == 0 && vc_began_awake(d)) note_nearest(d);
    if (!utterance->endpoint.run) return;
    if (d->miss.reason) {
        int stood_out = !d->miss.word && !d->miss.features_q8[VC_CONFIDENCE_INTRUSION] &&
                        !d->miss.features_q8[VC_CONFIDENCE_ANYWHERE] &&
                        !(utterance->graph->wildcard_count && vc_best_unfinished(&utterance->decoder).is_wild) &&
                        d->miss.features_q8[VC_CONFIDENCE_TALK] <= -VC_OVER_BACKGROUND_Q8;
        int is_prompt = stood_out && waited >= VC_PROMPT_REJECTION_INTERVAL && now - d->miss.span.end >= VC_BREATH_GAP;
        if (!is_prompt && waited < VC_REJECTION_INTERVAL) return;
        if (d->wake.is_needed) d->miss.with_fillers = vc_unreported_speech(d); /* a transcriber needs all of it */
        vc_report(d, d->miss);
    } else if (waited >= (vc_began_awake(d) ? VC_LONGEST_TALK : VC_LONGEST_TALK / 2)) {
        vc_report_speech(d, VC_REASON_TOO_LONG);
    }
}
