#include "negation.h"

#include "confidence.h"
#include "fixed.h"
#include "tuning.h"

void vc_note_negation(vc_negations *negations, const vc_utterance *utterance) {
    const vc_link *link = vc_decoder_at_start(&utterance->decoder);
    if (!link || link->end != vc_now(utterance) || vc_arc_role(utterance->graph, link->arc) != VC_ROLE_NEGATION) return;
    if (vc_syllable_fit_q8(utterance, link) < VC_WORST_FILLER_Q8) return;
    vc_span said = {vc_link_start(link), link->end};
    if (said.start + VC_EDGE_SLACK > negations->spans[0].end) /* or else it is the latest one again, a little longer */
        for (int n = VC_NEGATIONS - 1; n; n--) negations->spans[n] = negations->spans[n - 1];
    negations->spans[0] = said;
}

int vc_is_negated(const vc_negations *negations, const vc_utterance *utterance, const vc_foreground *foreground, vc_span before) {
    const vc_frame_log *log = &utterance->log;
    int hold = vc_max((int)utterance->graph->timing.pause, VC_NEGATION_HOLD) + VC_PAUSE_SLACK;
    for (const vc_span *said = negations->spans; said < negations->spans + VC_NEGATIONS; said++) {
        int middle = (said->start + said->end) / 2;
        if (!said->end || middle < before.start || middle >= before.end || before.end - said->end > hold) continue;
        int is_speakers = 3 * vc_heeded_frames(log, foreground, *said) > said->end - said->start;
        if (is_speakers && vc_heeded_frames(log, foreground, (vc_span){said->end, before.end}) <= VC_NEGATION_REACH) return 1;
    }
    return 0;
}
