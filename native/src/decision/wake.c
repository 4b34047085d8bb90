#include "wake.h"

#include "fixed.h"
#include "tuning.h"

static vc_judgement hear_enrolled(vc_wake *wake, vc_judge *judge) {
    int now = vc_now(judge->utterance);
    vc_enrolled_match match = vc_enrolled_wake(judge->enrolled, now, 0);
    if (!match.word || match.confidence < judge->threshold) return vc_no_command(VC_REASON_NO_MATCH);
    if (vc_is_own_sound(judge->utterance, match.span.start, match.span.end)) return vc_no_command(VC_REASON_ECHO);
    vc_decoder_admit(&judge->utterance->decoder); /* a command in the same breath begins during the wait */
    if (!judge->utterance->is_cut_off && !vc_enrolled_wake(judge->enrolled, now, VC_WAKE_WAIT).word)
        return vc_no_command(VC_REASON_NO_MATCH);
    wake->word = match.word;
    return (vc_judgement){.status = VC_WAKE,
                          .intent = -1,
                          .confidence = match.confidence,
                          .level_q8 = vc_level_q8(&judge->utterance->log, match.span),
                          .span = match.span,
                          .with_fillers = match.span};
}

static vc_judgement hear_phrase(vc_wake *wake, vc_judge *judge) {
    vc_utterance *utterance = judge->utterance;
    const vc_link *last = vc_decoder_at(&utterance->decoder, VC_START);
    int is_new = last && vc_arc_role(utterance->graph, last->arc) == VC_ROLE_WAKE_END && last->end != wake->judged_end;
    if (!is_new || (!utterance->is_cut_off && last->end + VC_WAKE_WAIT > vc_now(utterance)))
        return vc_no_command(VC_REASON_NO_MATCH);
    wake->judged_end = last->end;
    vc_judgement heard = vc_judge_wake(judge, last);
    if ((heard.span.start + heard.span.end) / 2 < judge->explained.end)
        return vc_no_command(VC_REASON_NO_MATCH); /* the last one again */
    if (heard.status != VC_WAKE) return heard;
    if (vc_is_own_sound(utterance, heard.span.start, heard.span.end)) return vc_no_command(VC_REASON_ECHO);
    vc_decoder_wake(&utterance->decoder);
    wake->word = NULL;
    wake->arc_count = vc_min(judge->path.length, VC_LONGEST_WAKE);
    for (int n = 0; n < wake->arc_count; n++) wake->arcs[n] = judge->path.links[n].arc;
    return heard;
}

vc_judgement vc_hear_wake(vc_wake *wake, vc_judge *judge) {
    vc_judgement heard = hear_enrolled(wake, judge);
    if (heard.status != VC_WAKE) heard = hear_phrase(wake, judge);
    if (heard.status == VC_WAKE)
        vc_open_wake(wake, judge->utterance->origin + heard.span.end + judge->utterance->graph->timing.wake);
    return heard;
}
