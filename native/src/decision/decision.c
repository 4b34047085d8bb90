#include "decision.h"

#include "confidence.h"
#include "fixed.h"
#include "rescoring.h"

enum {
    WORST_FILLER_Q8 = -2 * 256, /* deviations; one that fits worse is other talk */
    WAKE_PRIOR_Q8 = 128,        /* log odds: a false wake does no harm unless a false command follows it */
    WOKEN_PRIOR_Q8 = 384,       /* and what follows a wake phrase is far likelier to be a command */
    LEAD_GAIN_Q8 = 192,         /* a lead of 1.5 nats allows a confidence of one half */
    ENROLLED_WAKE_WAIT = 2      /* frames, which a command in the same breath loses */
};

vc_utterance vc_utterance_of(const vc_recognizer *r) {
    return (vc_utterance){&r->model, &r->graph, &r->log, &r->endpoint, vc_frontend_mean_hz(&r->frontend)};
}

static vc_role role_of(const vc_recognizer *r, const vc_link *link) { return vc_arc_role(&r->graph, link->arc); }

static void set_times(vc_recognizer *r, int first, int end) {
    r->result.start = (r->origin + (uint64_t)first) * VC_FRAME;
    r->result.end = (r->origin + (uint64_t)end) * VC_FRAME;
}

void vc_keep_command(vc_recognizer *r) {
    int kept = 0;
    for (const vc_link *link = r->path.links; link < r->path.links + r->path.length; link++)
        if (role_of(r, link) == VC_ROLE_COMMAND) r->path.links[kept++] = *link;
    r->path.length = kept;
}

/* Drop the words around the command that fit too badly to have been said. Returns whether a negation is left. */
static int drop_doubtful_fillers(vc_recognizer *r, const vc_utterance *utterance) {
    int kept = 0, negated = 0;
    for (const vc_link *link = r->path.links; link < r->path.links + r->path.length; link++) {
        if (role_of(r, link) != VC_ROLE_COMMAND && vc_syllable_fit_q8(utterance, link) < WORST_FILLER_Q8) continue;
        int start = vc_link_start(link),
            is_speech = 2 * vc_endpoint_speech(&r->endpoint, start, link->end) > link->end - start;
        negated |= role_of(r, link) == VC_ROLE_NEGATION && is_speech;
        r->path.links[kept++] = *link;
    }
    r->path.length = kept;
    return negated;
}

/* Leaves the command in the path, sets the confidence, and gives the reason to reject. */
static vc_reason judge(vc_recognizer *r) {
    vc_utterance utterance = vc_utterance_of(r);
    int32_t lead_q8 = vc_choose(&utterance, &r->decoder, r->phase == VC_DRAINED, &r->path);
    int negated = drop_doubtful_fillers(r, &utterance);
    if (r->path.length)
        vc_outside_features(&utterance, &r->path, r->endpoint.forgotten, r->endpoint.frames, r->features_q8);
    vc_keep_command(r);
    if (r->path.length && r->path.links[0].end <= r->endpoint.forgotten) r->path.length = 0; /* before the wake */
    if (!r->path.length) return VC_REASON_NO_MATCH;
    vc_command_features(&utterance, &r->path, r->features_q8);
    r->features_q8[VC_CONFIDENCE_LEAD] = 0;
    int32_t prior_q8 = vc_needs_wake(r) ? WOKEN_PRIOR_Q8 : 0;
    int32_t unrivalled = vc_confidence_q15(&r->model, r->features_q8, prior_q8);
    r->features_q8[VC_CONFIDENCE_LEAD] = vc_lead_feature_q8(lead_q8);
    if (negated) return unrivalled >= r->threshold ? VC_REASON_NEGATED : VC_REASON_LOW_CONFIDENCE;
    /* However well it fits, a command is no surer than its lead over the next one allows. */
    int32_t most = 2 * vc_logistic_q15((lead_q8 * LEAD_GAIN_Q8) >> 8) - VC_CONFIDENCE_ONE;
    r->result.confidence = vc_min(vc_confidence_q15(&r->model, r->features_q8, prior_q8), most);
    if (r->result.confidence >= r->threshold) return VC_REASON_NONE;
    return unrivalled >= r->threshold ? VC_REASON_AMBIGUOUS : VC_REASON_LOW_CONFIDENCE;
}

/* If an enrolled word is surer than the grammar's command, make it the result and return 1. */
static int judge_enrolled(vc_recognizer *r) {
    vc_utterance utterance = vc_utterance_of(r);
    vc_enrolled_match match = vc_enrolled_command(&r->enrolled, &utterance);
    vc_result *result = &r->result;
    if (!match.word || result->reason == VC_REASON_NEGATED ||
        (r->path.length && match.confidence <= result->confidence))
        return 0;
    r->word = match.word;
    r->path.length = 0;
    result->confidence = match.confidence;
    if (match.confidence < r->threshold) {
        result->reason = match.unrivalled >= r->threshold ? VC_REASON_AMBIGUOUS : VC_REASON_LOW_CONFIDENCE;
        return 1;
    }
    *result = (vc_result){VC_ACCEPTED,
                          VC_REASON_NONE,
                          match.word->intent,
                          r->enrolled.profile.strings + match.word->name,
                          0,
                          match.confidence,
                          0,
                          0};
    set_times(r, match.start, match.end);
    return 1;
}

void vc_conclude(vc_recognizer *r, vc_ending ending) {
    vc_result *result = &r->result;
    *result = (vc_result){VC_REJECTED, VC_REASON_NONE, -1, NULL, 0, 0, 0, 0};
    r->path.length = 0;
    r->word = NULL;
    result->reason = !r->woken ? VC_REASON_NO_WAKE : ending == VC_RAN_OVER ? VC_REASON_TOO_LONG : judge(r);
    set_times(r, r->endpoint.first_speech, r->endpoint.speech_end);
    if ((r->woken && ending != VC_RAN_OVER && judge_enrolled(r)) || result->reason) return;
    const vc_link *last = &r->path.links[r->path.length - 1];
    int32_t intent = r->graph.nodes[r->graph.arcs[last->arc].target].intent;
    if (intent < 0) { /* only in a graph whose fillers lead to an end */
        result->reason = VC_REASON_NO_MATCH;
        return;
    }
    result->status = VC_ACCEPTED;
    intent = result->intent = (int32_t)vc_ending_of(&r->graph, intent).intent;
    result->intent_name = r->graph.strings + r->graph.intents[intent];
    result->slot_count = vc_count_slots(r);
    set_times(r, vc_link_start(r->path.links), last->end);
}

static void wake_up(vc_recognizer *r, int32_t confidence, int start, int end) {
    r->result = (vc_result){VC_WAKE, VC_REASON_NONE, -1, NULL, 0, confidence, 0, 0};
    r->path.length = 0;
    r->word = NULL;
    set_times(r, start, end);
    vc_endpoint_forget(&r->endpoint, end);
    vc_enrolled_start(&r->enrolled, r->endpoint.frames);
    r->woken = 1;
}

/* The decoder knows nothing of an enrolled wake word, so it begins again after one. */
static int hear_enrolled_wake(vc_recognizer *r, int wait) {
    vc_enrolled_match match = vc_enrolled_wake(&r->enrolled, r->endpoint.frames, vc_min(wait, ENROLLED_WAKE_WAIT));
    if (!match.word || match.confidence < r->threshold) return 0;
    wake_up(r, match.confidence, match.start, match.end);
    vc_endpoint_forget(&r->endpoint, r->endpoint.frames);
    vc_decoder_start(&r->decoder, 1);
    r->decoder.frames = r->endpoint.frames;
    return 1;
}

int vc_hear_wake(vc_recognizer *r, int wait) {
    if (hear_enrolled_wake(r, wait)) return 1;
    const vc_link *last = vc_decoder_at_start(&r->decoder);
    if (!last || role_of(r, last) != VC_ROLE_WAKE_END || last->end + wait > r->endpoint.frames ||
        last->end == r->wake_tried)
        return 0;
    r->wake_tried = last->end;
    vc_utterance utterance = vc_utterance_of(r);
    vc_path *path = &r->path;
    vc_history_trace(&r->decoder.history, last, path);
    int first = path->length - 1;
    if (first < 0) return 0;
    while (first && role_of(r, &path->links[first - 1]) == VC_ROLE_WAKE) first--;
    path->length -= first;
    for (int n = 0; n < path->length; n++) path->links[n] = path->links[first + n];
    int start = vc_link_start(path->links);
    vc_outside_features(&utterance, path, start, last->end, r->features_q8);
    vc_command_features(&utterance, path, r->features_q8);
    r->features_q8[VC_CONFIDENCE_LEAD] = 0;
    path->length = 0;
    int32_t confidence = vc_confidence_q15(&r->model, r->features_q8, WAKE_PRIOR_Q8);
    if (confidence < r->threshold || (start + last->end) / 2 < r->endpoint.forgotten)
        return 0; /* or it is the last one again */
    wake_up(r, confidence, start, last->end);
    return 1;
}
