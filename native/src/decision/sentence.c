#include "sentence.h"

#include "fixed.h"
#include "tuning.h"

static vc_span span_of(const vc_link *first, const vc_link *last) { return (vc_span){vc_link_start(first), last->end}; }

static vc_span path_span(const vc_path *path) { return span_of(path->links, path->links + path->length - 1); }

void vc_keep_role(const vc_graph *graph, vc_path *path, vc_role role) {
    int kept = 0;
    for (const vc_link *link = path->links; link < path->links + path->length; link++)
        if (vc_arc_role(graph, link->arc) == role) path->links[kept++] = *link;
    path->length = kept;
}

vc_span vc_command_span(const vc_graph *graph, const vc_path *path) {
    vc_span span = {0, 0};
    for (const vc_link *link = path->links; link < path->links + path->length; link++)
        if (vc_arc_role(graph, link->arc) == VC_ROLE_COMMAND)
            span = (vc_span){span.end ? span.start : vc_link_start(link), link->end};
    return span;
}

/* Whether a long pause or other words come between two syllables. */
static int are_apart(const vc_evidence *evidence, const vc_link *first, const vc_link *second) {
    vc_span gap = {first->end, vc_link_start(second)};
    return gap.end - gap.start > VC_SENTENCE_GAP ||
           vc_heeded_frames(&evidence->utterance->log, &evidence->foreground, gap) > VC_EDGE_SLACK;
}

/* The link after the filler or negation that begins with the `first`. */
static int end_of_phrase(const vc_graph *graph, const vc_path *path, int first) {
    int end = first;
    uint32_t node;
    do node = graph->arcs[path->links[end++].arc].target;
    while (end < path->length && !vc_node_is_entry(graph, node) && !vc_node_is_end(graph, node) &&
           vc_arc_role(graph, path->links[end].arc) == vc_arc_role(graph, path->links[first].arc));
    return end;
}

/* A filler or a negation must be the speaker's, and fit. A filler must also beat real words: those that only spell it
 * again fit no better. In Mandarin nearly any syllable is a word, so some always fit a little better, and only a clear
 * lead counts. */
static int was_said(const vc_evidence *evidence, int first, int end) {
    const vc_utterance *utterance = evidence->utterance;
    const vc_link *links = evidence->path->links;
    vc_role role = vc_arc_role(utterance->graph, links[first].arc);
    int32_t margin_q8 = 0, other_word_q8 = utterance->model->tones > 1 ? VC_CLEAR_LEAD_Q8 : VC_OTHER_WORD_Q8;
    for (int n = first; n < end; n++) {
        const vc_detour *words = evidence->detours && role == VC_ROLE_FILLER ? &evidence->detours->replacing[n] : NULL;
        if (words && words->gain_q1 > 0 && 128 * words->acoustic_q1 > other_word_q8) return 0;
        margin_q8 += vc_syllable_fit_q8(utterance, &links[n]) - VC_WORST_FILLER_Q8;
    }
    return role < VC_ROLE_WAKE && margin_q8 >= 0 &&
           vc_heeded_frames(&utterance->log, &evidence->foreground, span_of(links + first, links + end - 1));
}

/* Drop the wake phrase, and the fillers that were not said or belong to an earlier sentence. Returns whether any was.
 */
static int drop_doubtful_fillers(const vc_evidence *evidence, vc_path *path, int command_start) {
    const vc_graph *graph = evidence->utterance->graph;
    int kept = 0, length = path->length;
    for (int n = 0; n < length;) {
        int is_command = vc_arc_role(graph, path->links[n].arc) == VC_ROLE_COMMAND;
        int end = is_command ? n + 1 : end_of_phrase(graph, path, n);
        if (!is_command && !was_said(evidence, n, end)) n = end;
        for (; n < end; n++) {
            const vc_link *link = &path->links[n];
            if (kept && vc_link_start(link) <= command_start && are_apart(evidence, &path->links[kept - 1], link))
                kept = 0;
            path->links[kept++] = *link;
        }
    }
    path->length = kept;
    return kept < length;
}

int vc_unexplained_from(const vc_frame_log *log, const vc_foreground *foreground, int explained, int start) {
    vc_span since = {vc_max(explained, start - VC_BREATH_GAP), start};
    return vc_min(vc_sentence_start(log, foreground, since),
                  vc_max(vc_max(since.start, vc_log_oldest(log)), start - VC_SENTENCE_GAP));
}

/* Settle the sentence's foreground for the path as it now is, and return the frames in which other words count. */
static vc_span surroundings(vc_sentence *sentence, int explained, vc_setting setting) {
    const vc_utterance *utterance = sentence->evidence.utterance;
    vc_span around = sentence->with_fillers = path_span(sentence->evidence.path);
    sentence->evidence.foreground =
        vc_foreground_since(&utterance->log, around.start, sentence->span, VC_FAINTEST_WORD_Q8);
    around.start = vc_min(
        around.start, vc_unexplained_from(&utterance->log, &sentence->evidence.foreground, explained, around.start));
    if (setting == VC_ALONE) around.end = vc_now(utterance);
    return around;
}

/* Take the fillers out of the path, and let the detours before and after them count as before and after the command. */
static void keep_own(const vc_graph *graph, vc_path *path, vc_detours *detours) {
    int kept = 0;
    for (int n = 0; n < path->length; n++) {
        vc_role role = vc_arc_role(graph, path->links[n].arc);
        int is_own = role != VC_ROLE_FILLER && role != VC_ROLE_NEGATION;
        if (is_own && detours) detours->replacing[kept] = detours->replacing[n];
        if (is_own) path->links[kept++] = path->links[n];
        if (detours && (is_own || detours->inserted[n + 1].gain_q1 > detours->inserted[kept].gain_q1))
            detours->inserted[kept] = detours->inserted[n + 1];
    }
    path->length = kept;
}

vc_sentence vc_read_sentence(const vc_utterance *utterance, vc_path *path, vc_detours *detours, vc_explained explained,
                             vc_setting setting, int16_t features_q8[VC_CONFIDENCE_FEATURES]) {
    vc_span span = setting == VC_WAKING ? path_span(path) : vc_command_span(utterance->graph, path), around;
    vc_sentence sentence = {
        {utterance, path, vc_foreground_of(&utterance->log, span, VC_FAINTEST_WORD_Q8), NULL}, span, span, 0};
    vc_evidence *evidence = &sentence.evidence;
    if (setting != VC_WAKING) drop_doubtful_fillers(evidence, path, span.start);
    do {
        around = surroundings(&sentence, explained.end, setting);
        if (!(evidence->detours = detours)) break;
        vc_span searched = {around.start, vc_min(around.end, sentence.with_fillers.end + VC_BREATH_GAP)};
        vc_find_detours(detours, utterance, &evidence->foreground, path,
                        setting >= VC_ANYWHERE ? sentence.with_fillers : searched);
    } while (setting != VC_WAKING && drop_doubtful_fillers(evidence, path, span.start));

    int is_another_voice = evidence->foreground.level_q8 < explained.level_q8 - VC_OTHER_VOICE_Q8;
    vc_span earlier = {is_another_voice ? 0 : explained.end, sentence.with_fillers.start};
    features_q8[VC_CONFIDENCE_EARLIER] = around.start < earlier.end ? vc_earlier_feature_q8(evidence, earlier) : 0;
    vc_outside_features(evidence, around, features_q8);
    features_q8[VC_CONFIDENCE_ANYWHERE] = setting >= VC_ANYWHERE ? 256 : 0;
    if (setting >= VC_ANYWHERE)
        features_q8[VC_CONFIDENCE_UNEXPLAINED] = features_q8[VC_CONFIDENCE_INTRUSION] =
            features_q8[VC_CONFIDENCE_FILLERS] = 0;
    sentence.is_question = vc_arc_role(utterance->graph, path->links[path->length - 1].arc) == VC_ROLE_NEGATION;
    keep_own(utterance->graph, path, detours);
    return sentence;
}
