#include "series.h"

#include "dialogue.h"
#include "fixed.h"
#include "rejections.h"
#include "tuning.h"

static void obey(vc_decision *d, vc_judgement command) {
    vc_utterance *utterance = d->judge.utterance;
    uint32_t follow_up = utterance->graph->timing.follow_up;
    vc_report_earlier_miss(d, command.with_fillers.start);
    for (; d->held; d->held--, d->ready++) {
        vc_judgement *earlier = &d->queue[d->ready];
        earlier->status = VC_ACCEPTED;
        earlier->reason = VC_REASON_NONE;
        earlier->confidence = earlier->confidence_in_series;
    }
    vc_report(d, command);
    vc_explain(d, &command);
    vc_decoder_obey(&utterance->decoder, command.with_fillers.end);
    if (!command.is_woken) return; /* a command that needs no wake phrase lets no other in */
    if (follow_up)
        vc_open_wake(&d->wake, d->explained + follow_up);
    else
        vc_close_wake(&d->wake);
}

static int overlaps_explained(const vc_decision *d, const vc_judgement *judgement) {
    return judgement->span.end && judgement->span.start + VC_EDGE_SLACK < d->judge.explained.end;
}

/* Whether it is the next command of the speaker whose commands are held. */
static int follows_held(vc_decision *d, const vc_judgement *next) {
    return !overlaps_explained(d, next) && next->with_fillers.start - d->judge.explained.end <= VC_BREATH_GAP &&
           vc_abs(next->level_q8 - vc_last_held(d)->level_q8) <= VC_OTHER_VOICE_Q8;
}

/* A no counts wherever it stands, and accounts for no speech: in 不要开灯 it must still call the command off. */
static void take_no(vc_decision *d, vc_judgement no) {
    if (no.log_odds_q8 < VC_LIKELY_NO_Q8 || no.reason == VC_REASON_ECHO ||
        vc_is_own_sound(d->judge.utterance, no.span.start, no.span.end) ||
        !(vc_open_entries(d, d->judge.utterance->origin + no.span.start) & VC_ANSWERS))
        return;
    d->held = 0;
    vc_brief_judge(d);
    if (overlaps_explained(d, &no)) return;
    no.status = VC_REJECTED;
    no.reason = VC_REASON_DECLINED;
    vc_report(d, no);
}

/* As in "don't go ahead". One that ends as a question does is the device's own. */
static int is_negated_yes(const vc_decision *d, const vc_judgement *judgement) {
    return judgement->intent == VC_YES && judgement->reason == VC_REASON_NEGATED &&
           vc_arc_role(d->judge.utterance->graph, judgement->last.arc) != VC_ROLE_NEGATION;
}

int vc_take_judgement(vc_decision *d, vc_judgement judgement) {
    if (judgement.intent == VC_NO || is_negated_yes(d, &judgement)) {
        take_no(d, judgement);
        return 0;
    }
    if (d->held && !follows_held(d, &judgement)) { /* it was judged as if the held speech were explained */
        if (judgement.confidence_in_series < 0) return 0;
        d->held = 0;
        vc_brief_judge(d);
        judgement = judgement.word ? vc_judge_enrolled(&d->judge, judgement.span, d->judge.enrolled->first)
                                   : vc_judge_command(&d->judge, judgement.span.start, &judgement.last);
    }
    if (overlaps_explained(d, &judgement) || judgement.intent == VC_NO) return 0;
    const vc_utterance *utterance = d->judge.utterance;
    int64_t start = utterance->origin + (d->held ? d->queue[d->ready] : judgement).with_fillers.start;
    if (!(vc_open_entries(d, start) & vc_turn_of(utterance->graph, judgement.intent).entries)) return 0;
    judgement.is_woken = vc_is_woken(d, start);
    if (judgement.status == VC_ACCEPTED) {
        obey(d, judgement);
        return 1;
    }
    int32_t least_q8 = vc_began_awake(d) ? VC_NEAR_MISS_Q8 : 0; /* asleep, other talk lacks only the wake phrase */
    if (judgement.is_woken || judgement.log_odds_q8 >= least_q8) vc_note_miss(d, judgement);
    if (judgement.confidence_in_series >= 0 && judgement.intent != VC_YES && d->ready + d->held + 1 < VC_QUEUED)
        d->queue[d->ready + d->held++] = judgement;
    vc_brief_judge(d);
    return 0;
}
