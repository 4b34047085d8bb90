#include "negation.h"

#include "confidence.h"
#include "fixed.h"
#include "neighbours.h"
#include "tuning.h"

/* Whether a link is the part of a negation that comes just before `rest`. */
static int continues(const vc_utterance *utterance, const vc_link *link, vc_span rest) {
    return link && vc_arc_role(utterance->graph, link->arc) == VC_ROLE_NEGATION &&
           rest.start - link->end <= VC_EDGE_SLACK && rest.end - vc_link_start(link) <= VC_NEGATION_HOLD;
}

static void note_at(vc_negations *negations, const vc_utterance *utterance, uint32_t entry) {
    const vc_link *link = vc_decoder_at(&utterance->decoder, entry);
    if (!link || link->end != vc_now(utterance)) return;
    vc_span said = {link->end, link->end};
    int32_t fit_q8 = 0, gain_q8 = 0, syllables = 0;
    for (; continues(utterance, link, said); link = vc_link_before(&utterance->decoder.history, link), syllables++) {
        said.start = vc_link_start(link);
        fit_q8 += vc_syllable_fit_q8(utterance, link);
        gain_q8 += vc_change_gain_q8(&utterance->log, link);
    }
    if (!syllables || fit_q8 < syllables * VC_WORST_FILLER_Q8) return;
    if (said.start + VC_EDGE_SLACK >
        negations->said[0].span.end) /* or else it is the latest one again, a little longer */
        for (int n = VC_NEGATIONS - 1; n; n--) negations->said[n] = negations->said[n - 1];
    negations->said[0] = (vc_negation){said, gain_q8 <= syllables * VC_CLEAR_NEGATION_Q8};
}

void vc_note_negation(vc_negations *negations, const vc_utterance *utterance) {
    note_at(negations, utterance, VC_START);
    if (utterance->graph->asleep != VC_START) note_at(negations, utterance, utterance->graph->asleep);
}

int vc_is_negated(const vc_negations *negations, const vc_utterance *utterance, const vc_foreground *foreground,
                  vc_span before) {
    const vc_frame_log *log = &utterance->log;
    int hold = vc_max((int)utterance->graph->timing.pause, VC_NEGATION_HOLD) + VC_PAUSE_SLACK;
    for (const vc_negation *negation = negations->said; negation < negations->said + VC_NEGATIONS; negation++) {
        const vc_span *said = &negation->span;
        int middle = (said->start + said->end) / 2;
        if (!said->end || middle < before.start || middle >= before.end || before.end - said->end > hold) continue;
        int is_speakers = 3 * vc_heeded_frames(log, foreground, *said) > said->end - said->start;
        int between = vc_heeded_frames(log, foreground, (vc_span){said->end, before.end});
        if (is_speakers && between <= (negation->is_clear ? VC_SHORTEST_SENTENCE : VC_PAUSE_SLACK)) return 1;
    }
    return 0;
}
