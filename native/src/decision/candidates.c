#include "candidates.h"

#include "fixed.h"
#include "tuning.h"

/* Whether an unfinished path that began before `end` is doing better than the commands that have ended. A wildcard
 * takes in any words, so it holds nothing up for long. */
static int is_contested(const vc_utterance *utterance, int end) {
    vc_unfinished best = vc_best_unfinished(&utterance->decoder);
    if (best.is_wild && vc_now(utterance) - end >= VC_GO_ON_WAIT + VC_WAIT) return 0;
    return best.lead_q8 > VC_COMMAND_COST_Q8 && best.since < end - VC_EDGE_SLACK;
}

/* Whether enough has been heard after some words to tell if their speaker goes on. The scorer's look-ahead has not been
 * scored yet, but its loudness is known, so in a quiet room it counts, and in any room a sound as loud as the words
 * is waited for. */
static int has_waited(const vc_utterance *utterance, const vc_scores *scores, vc_span words) {
    const vc_frame_log *log = &utterance->log;
    int now = vc_now(utterance), age = now - words.end;
    if (age <= VC_EDGE_SLACK || age + scores->coming_frames < VC_WAIT) return 0;
    if (age >= VC_GO_ON_WAIT || words.start < vc_log_oldest(log)) return 1;
    vc_foreground foreground = vc_foreground_of(log, words, VC_FAINTEST_WORD_Q8);
    if (vc_heeded_frames(log, &foreground, (vc_span){now - VC_EDGE_SLACK, now})) return 0;
    return scores->coming_q8 <= (age < VC_WAIT
                                     ? foreground.least_q8
                                     : vc_max(foreground.least_q8, foreground.level_q8 - VC_OVER_BACKGROUND_Q8));
}

/* A command that is found anywhere does not wait to hear what follows it, unless that may make it another command. */
static int is_due(const vc_utterance *utterance, const vc_link *candidate) {
    const vc_graph *graph = utterance->graph;
    if (!vc_is_prompt(graph, candidate->arc)) return 0;
    int wait = vc_node_goes_on(graph, graph->arcs[candidate->arc].target) ? VC_WAIT : VC_WAKE_WAIT;
    if (vc_now(utterance) - candidate->end < wait) return 0;
    vc_unfinished best = vc_best_unfinished(&utterance->decoder);
    return best.is_aside || best.is_wild || !is_contested(utterance, candidate->end);
}

static int is_ready(const vc_utterance *utterance, const vc_scores *scores, const vc_link *candidate, vc_span span) {
    const vc_graph *graph = utterance->graph;
    const vc_link *latest = &utterance->decoder.history.links[utterance->decoder.garbage_link];
    if (is_due(utterance, candidate) || (latest != candidate && is_due(utterance, latest))) return 1;
    int may_go_on = vc_node_goes_on(graph, graph->arcs[candidate->arc].target);
    if (may_go_on && vc_now(utterance) - span.end < vc_min(VC_GO_ON_WAIT, (int32_t)graph->timing.pause)) return 0;
    return has_waited(utterance, scores, span) && !is_contested(utterance, span.end);
}

static int is_word_ready(const vc_utterance *utterance, const vc_scores *scores, vc_span word) {
    int age = vc_now(utterance) - word.end;
    if (utterance->graph->intent_count && age < VC_GO_ON_WAIT && is_contested(utterance, word.end)) return 0;
    return age >= VC_WAIT && has_waited(utterance, scores, word);
}

vc_judgement vc_surer(vc_judgement command, vc_judgement word) {
    if (!word.word || command.reason == VC_REASON_NEGATED || command.reason == VC_REASON_OUT_OF_RANGE) return command;
    if (!command.last.end || word.confidence > command.confidence) return word;
    return command.status != VC_ACCEPTED && word.confidence_in_series > command.confidence_in_series ? word : command;
}

static vc_judgement judge_word(vc_judge *judge, vc_span word) {
    judge->enrolled->judged_end = word.end;
    return vc_judge_enrolled(judge, word, judge->enrolled->first);
}

/* Without the fillers before it, which may reach far back. */
static vc_span span_of(const vc_utterance *utterance, const vc_link *last) {
    vc_span span = {vc_link_start(last), last->end};
    for (const vc_link *link = last; link; link = vc_link_before(&utterance->decoder.history, link))
        if (vc_arc_role(utterance->graph, link->arc) == VC_ROLE_COMMAND) span.start = vc_link_start(link);
    return span;
}

int vc_judge_next(vc_judge *judge, const vc_scores *scores, int is_last, vc_judgement *judgement) {
    const vc_utterance *utterance = judge->utterance;
    vc_link *candidate = vc_next_candidate(&utterance->decoder);
    vc_span word = vc_enrolled_candidate(judge->enrolled, &utterance->log), span = {0, 0};
    if (candidate) span = span_of(utterance, candidate);
    int overlap = word.start < span.end - VC_EDGE_SLACK && span.start < word.end - VC_EDGE_SLACK;
    int word_is_first = word.end && !overlap && (!candidate || word.end < span.end);
    if (word_is_first &&
        (is_last || judge->enrolled->profile.head->matcher == VC_SEVQM || is_word_ready(utterance, scores, word))) {
        *judgement = judge_word(judge, word);
        return 1;
    }
    if (!candidate || !(is_last || is_ready(utterance, scores, candidate, span))) return 0;
    *judgement = vc_judge_command(judge, span.start, candidate);
    vc_settle(candidate);
    if (overlap) *judgement = vc_surer(*judgement, judge_word(judge, word));
    return 1;
}
