#include "judgement.h"

#include "fixed.h"
#include "tails.h"
#include "tuning.h"
#include "verifier.h"

enum { HOPELESS_Q8 = -(1 << 24) };

vc_judgement vc_no_command(vc_reason reason) {
    return (vc_judgement){.status = VC_REJECTED,
                          .reason = reason,
                          .intent = -1,
                          .confidence_in_series = -1,
                          .log_odds_q8 = HOPELESS_Q8,
                          .rivalry = VC_NO_RIVAL};
}

static int32_t threshold_of(const vc_judge *judge, int32_t intent) {
    if (intent == VC_YES) return vc_max(judge->threshold, VC_CLEAR_YES);
    int32_t own = vc_options_of(judge->utterance->graph, intent).threshold;
    return own < 0 ? judge->threshold : own;
}

/* How sure a command is: as it stands, if another command follows it, and if it had no rival. */
typedef struct {
    int32_t alone, in_series, unrivalled;
} sureness;

/* `objection` is a reason to reject it however sure it is, or VC_REASON_NONE. */
static void pronounce(const vc_judge *judge, vc_judgement *judgement, sureness sure, vc_reason objection) {
    int32_t threshold = threshold_of(judge, judgement->intent);
    if (vc_is_own_sound(judge->utterance, judgement->span.start, judgement->span.end)) objection = VC_REASON_ECHO;
    judgement->confidence = objection ? 0 : sure.alone;
    judgement->confidence_in_series = !objection && sure.in_series >= threshold ? sure.in_series : -1;
    if (!objection && sure.alone >= threshold) {
        judgement->status = VC_ACCEPTED;
        judgement->reason = VC_REASON_NONE;
    } else {
        judgement->reason = sure.unrivalled < threshold ? VC_REASON_LOW_CONFIDENCE
                            : objection                 ? objection
                                                        : VC_REASON_AMBIGUOUS;
    }
}

static int is_out_of_range(const vc_graph *graph, const vc_path *path) {
    for (const vc_link *link = path->links; link < path->links + path->length; link++)
        if (vc_arc_output(graph, link->arc) && vc_arc_output(graph, link->arc)->kind == VC_OUTPUT_OUT_OF_RANGE)
            return 1;
    return 0;
}

/* Leaves the best command in the path, and returns its rivalry. A later command may have taken the candidate's place at
 * its last node, and the candidate then has only the rivals that its links name. */
static vc_rivalry choose(vc_judge *judge, int start, const vc_link *candidate) {
    vc_utterance *utterance = judge->utterance;
    const vc_decoder *decoder = &utterance->decoder;
    vc_hypothesis nbest[VC_NBEST];
    int count = vc_nbest(decoder, start, utterance->is_cut_off, nbest),
        is_listed = !candidate || candidate == &decoder->history.links[decoder->garbage_link];
    for (int n = 0; n < count && !is_listed; n++)
        is_listed = nbest[n].last.arc == candidate->arc && nbest[n].last.end == candidate->end;
    if (candidate && !(is_listed && count)) {
        nbest[0] = (vc_hypothesis){0, 0, *candidate};
        count = 1;
    }
    return vc_choose(utterance, nbest, count, &judge->path);
}

static void keep_from(vc_path *path, int first) {
    path->length -= first;
    for (int n = 0; n < path->length; n++) path->links[n] = path->links[first + n];
}

static void keep_after_wildcards(const vc_graph *graph, vc_path *path) {
    int first = path->length, has_words = 0;
    for (; first && !vc_arc_is_wildcard(graph, path->links[first - 1].arc); first--)
        has_words |= vc_arc_role(graph, path->links[first - 1].arc) == VC_ROLE_COMMAND;
    if (has_words) keep_from(path, first);
}

/* A wake phrase may have fillers, or other tries at it, before it. */
static void keep_last_phrase(const vc_graph *graph, vc_path *path) {
    int first = vc_max(path->length - 1, 0);
    while (first && vc_arc_role(graph, path->links[first - 1].arc) == VC_ROLE_WAKE) first--;
    keep_from(path, first);
}

static void trace(vc_judge *judge, const vc_link *last, vc_setting setting) {
    const vc_graph *graph = judge->utterance->graph;
    vc_history_trace(&judge->utterance->decoder.history, last, &judge->path);
    if (graph->wildcard_count) keep_after_wildcards(graph, &judge->path);
    if (vc_arc_role(graph, last->arc) == VC_ROLE_WAKE_END)
        keep_last_phrase(graph, &judge->path);
    else if (setting == VC_WAKING) /* the trainer's commands stand in for wake phrases */
        vc_keep_role(graph, &judge->path, VC_ROLE_COMMAND);
}

static int is_second(const vc_judge *judge, vc_span with_fillers) {
    return judge->follows_command && with_fillers.start - judge->explained.end <= VC_BREATH_GAP;
}

/* After a wake phrase, talk and noise are less likely, but a rival or another word is no less so. Two commands in one
 * breath are often one sentence that the grammar lacks, so each must be surer. */
static int32_t prior_q8(const vc_judge *judge, const vc_judgement *judgement, vc_span with_fillers,
                        vc_setting setting) {
    const int16_t *features_q8 = judgement->features_q8;
    vc_entries entries = vc_turn_of(judge->utterance->graph, judgement->intent).entries;
    int is_expected = setting != VC_WAKING && judge->expected & entries;
    is_expected &=
        vc_max(features_q8[VC_CONFIDENCE_WORDS_BEFORE], features_q8[VC_CONFIDENCE_WORDS_AFTER]) <= VC_WORDED_TIE_Q8;
    int32_t doubt_q8 =
        vc_max(features_q8[VC_CONFIDENCE_WORDS_INSIDE] - VC_WORDED_TIE_Q8, 0) - features_q8[VC_CONFIDENCE_LEAD];
    int is_in_series = setting == VC_FOLLOWED || (setting == VC_ALONE && is_second(judge, with_fillers));
    return (is_expected ? vc_max(VC_WOKEN_PRIOR_Q8 - doubt_q8, 0) : 0) - (is_in_series ? VC_SERIES_DOUBT_Q8 : 0);
}

/* A real word in the speaker's own voice just before a command, as in "I'll start". One so short is rare in the
 * verifier's scenes, beside the noises that fit some word, so the verifier makes too little of it. */
static int32_t own_word_doubt_q8(const int16_t *features_q8) {
    if (features_q8[VC_CONFIDENCE_ANYWHERE] || features_q8[VC_CONFIDENCE_VOICE_BEFORE] < VC_SOFTENED_UNIT_Q8) return 0;
    return vc_max(features_q8[VC_CONFIDENCE_WORDS_BEFORE] - VC_WORDED_TIE_Q8, 0);
}

static int32_t posterior_q8(const vc_judge *judge, const vc_sentence *sentence, const vc_summary *summary,
                            vc_rivalry rivalry, vc_setting setting, vc_judgement *judgement) {
    int16_t *features_q8 = judgement->features_q8;
    vc_lead_features(&judge->utterance->log, rivalry, features_q8);
    return vc_log_odds_q8(judge->utterance->model, summary, features_q8) +
           prior_q8(judge, judgement, sentence->with_fillers, setting) - own_word_doubt_q8(features_q8);
}

vc_assessment vc_assess(vc_judge *judge, vc_judgement *judgement, vc_setting setting, vc_detours *detours) {
    int16_t *features_q8 = judgement->features_q8;
    vc_summary summary;
    trace(judge, &judgement->last, setting);
    vc_assessment found = {
        vc_read_sentence(judge->utterance, &judge->path, detours, judge->explained, setting, features_q8), 0};
    vc_summarize(&found.sentence.evidence, &summary, features_q8);
    judgement->log_odds_q8 = posterior_q8(judge, &found.sentence, &summary, VC_NO_RIVAL, setting, judgement);
    found.confidence =
        vc_logistic_q15(posterior_q8(judge, &found.sentence, &summary, judgement->rivalry, setting, judgement));
    judgement->span = found.sentence.span;
    judgement->with_fillers = found.sentence.with_fillers;
    judgement->level_q8 = found.sentence.evidence.foreground.level_q8;
    return found;
}

/* Real words can only count against a candidate, so most of those in other talk are spared the second search. So is one
 * whose confidence is under `least` already. */
static vc_assessment weigh(vc_judge *judge, vc_judgement *judgement, vc_setting setting, int32_t least) {
    vc_assessment first = vc_assess(judge, judgement, setting, NULL);
    if (!judge->detours || judgement->log_odds_q8 < judge->hopeless_q8 || first.confidence < least) return first;
    return vc_assess(judge, judgement, setting, judge->detours);
}

/* The confidence that it would have if another command followed it. Under the threshold that is never reported, so real
 * words are not tried: in unbroken talk they would make the busiest second. */
static int32_t weigh_followed(vc_judge *judge, vc_judgement judgement) {
    vc_assessment followed = weigh(judge, &judgement, VC_FOLLOWED, threshold_of(judge, judgement.intent));
    return followed.sentence.is_question ? 0 : followed.confidence;
}

static vc_reason objection_to(const vc_judge *judge, const vc_judgement *judgement, const vc_sentence *sentence) {
    const vc_utterance *utterance = judge->utterance;
    vc_span before = {judge->explained.end, judgement->span.start};
    if (sentence->is_question || vc_is_negated(&judge->negations, utterance, &sentence->evidence.foreground, before))
        return VC_REASON_NEGATED;
    if (is_out_of_range(utterance->graph, &judge->path)) return VC_REASON_OUT_OF_RANGE;
    int may_share_verb = is_second(judge, judgement->with_fillers) && !judgement->features_q8[VC_CONFIDENCE_ANYWHERE];
    return may_share_verb && vc_is_tail(utterance->graph, &judge->path, judgement->intent) ? VC_REASON_AMBIGUOUS
                                                                                           : VC_REASON_NONE;
}

void vc_verify(vc_judge *judge, vc_judgement *judgement, vc_setting setting) {
    if (vc_options_of(judge->utterance->graph, judgement->intent).anywhere || judgement->intent == VC_NO)
        setting = VC_ANYWHERE;
    vc_assessment alone = weigh(judge, judgement, setting, 0);
    vc_reason objection = objection_to(judge, judgement, &alone.sentence);
    sureness sure = {alone.confidence, alone.confidence, vc_logistic_q15(judgement->log_odds_q8)};
    int goes_on = setting == VC_ALONE && judgement->features_q8[VC_CONFIDENCE_PEAK_AFTER] > -VC_DEEPEST_Q8;
    if (goes_on && !objection && sure.alone < threshold_of(judge, judgement->intent))
        sure.in_series = weigh_followed(judge, *judgement);
    pronounce(judge, judgement, sure, objection);
}

vc_judgement vc_any_words(const vc_judge *judge, vc_judgement command) {
    pronounce(judge, &command, (sureness){VC_CONFIDENCE_ONE, -1, VC_CONFIDENCE_ONE}, VC_REASON_NONE);
    return command;
}

vc_judgement vc_judge_command(vc_judge *judge, int start, const vc_link *candidate) {
    const vc_utterance *utterance = judge->utterance;
    const vc_graph *graph = utterance->graph;
    vc_judgement judgement = vc_no_command(VC_REASON_NO_MATCH);
    judgement.rivalry = choose(judge, start, candidate);
    vc_span span = vc_command_span(graph, &judge->path); /* a graph whose fillers lead to an end may give none */
    if (vc_logged_speech_frames(&utterance->log, span.start, span.end) < VC_SHORTEST_SPEECH) return judgement;
    judgement.last = judge->path.links[judge->path.length - 1];
    judgement.intent = vc_intent_after(graph, judgement.last.arc);
    vc_verify(judge, &judgement, VC_ALONE);
    return judgement;
}

vc_judgement vc_judge_enrolled(vc_judge *judge, vc_span words, int start) {
    const vc_utterance *utterance = judge->utterance;
    const vc_frame_log *log = &utterance->log;
    vc_judgement judgement = vc_no_command(VC_REASON_NO_MATCH);
    vc_foreground foreground = vc_foreground_of(log, words, VC_FAINTEST_SOUND_Q8);
    vc_span around = {vc_max(vc_unexplained_from(log, &foreground, judge->explained.end, words.start), start),
                      words.end};
    vc_enrolled_match inside = vc_enrolled_command(judge->enrolled, log, &foreground, words);
    vc_enrolled_match in_series = vc_enrolled_command(judge->enrolled, log, &foreground, around);
    vc_enrolled_match match =
        vc_enrolled_command(judge->enrolled, log, &foreground, (vc_span){around.start, log->count});
    if (inside.word && vc_options_of(utterance->graph, inside.word->intent).anywhere) match = inside;
    if (!match.word) return judgement;
    judgement.word = match.word;
    judgement.level_q8 = foreground.level_q8;
    judgement.intent = match.word->intent;
    judgement.span = judgement.with_fillers = match.span;
    judgement.log_odds_q8 =
        vc_log2_q8((uint64_t)match.unrivalled + 1) - vc_log2_q8((uint64_t)(VC_CONFIDENCE_ONE - match.unrivalled));
    judgement.log_odds_q8 = judgement.log_odds_q8 * VC_THOUSANDTHS(693, 8) >> 8; /* from bits to nats */
    sureness sure = {match.confidence, in_series.word == match.word ? in_series.confidence : -1, match.unrivalled};
    int is_negated =
        vc_is_negated(&judge->negations, utterance, &foreground, (vc_span){judge->explained.end, match.span.start});
    if (is_negated) sure.unrivalled = inside.unrivalled; /* the negation has counted against it as other words */
    pronounce(judge, &judgement, sure, is_negated ? VC_REASON_NEGATED : VC_REASON_NONE);
    return judgement;
}

vc_judgement vc_judge_wake(vc_judge *judge, const vc_link *last) {
    vc_judgement judgement = vc_no_command(VC_REASON_LOW_CONFIDENCE);
    trace(judge, last, VC_WAKING);
    if (!judge->path.length || vc_link_start(judge->path.links) < vc_log_oldest(&judge->utterance->log))
        return judgement;
    judgement.last = *last;
    judgement.confidence = weigh(judge, &judgement, VC_WAKING, 0).confidence;
    if (judgement.confidence >= judge->threshold) {
        judgement.status = VC_WAKE;
        judgement.reason = VC_REASON_NONE;
    }
    return judgement;
}
