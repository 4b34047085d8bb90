#include "rescoring.h"

#include "fixed.h"
#include "tones.h"
#include "tuning.h"

typedef struct {
    const vc_utterance *utterance;
    vc_path *best;
    int32_t search_q8, total_q8; /* of the best */
    int32_t second_q8;           /* the total of the next */
    int digits;                  /* of the search's best */
} contest;

static int32_t tone_score_q8(const vc_utterance *utterance, const vc_path *path) {
    int32_t sum = 0, weight = utterance->model->classifier.weight_q8;
    for (int n = 0; weight && n < path->length; n++) sum += vc_min(vc_tone_odds_q8(utterance, path, n), 0);
    return (sum * weight) >> 8;
}

static int digits_of(const vc_graph *graph, const vc_path *path) {
    int count = 0;
    for (int n = 0; n < path->length; n++) count += vc_arc_has(graph, path->links[n].arc, VC_SYLLABLE_DISTINCTIVE);
    return count;
}

/* The search drops a digit that runs into its neighbour far more often than it adds one. */
static int32_t length_score_q8(const contest *c, int digits) {
    return digits && c->digits ? vc_clamp(digits - c->digits, -1, 1) * c->utterance->model->digit_bonus_q8 : 0;
}

/* No voice can tell such commands apart, so the first is taken and they do not count as rivals. */
static int are_homophones(const vc_graph *graph, const vc_path *a, const vc_path *b) {
    for (int n = 0; n < a->length && a->length == b->length; n++) {
        const vc_syllable *x = vc_arc_syllable(graph, a->links[n].arc), *y = vc_arc_syllable(graph, b->links[n].arc);
        if (x->initial != y->initial || x->final != y->final || !(x->tones & y->tones)) return 0;
    }
    return a->length == b->length;
}

/* Returns 1 if it is the new best. */
static int enter(contest *c, const vc_path *path, int32_t search_q8) {
    if (!path->length || vc_link_start(path->links) < vc_log_oldest(&c->utterance->log)) return 0;
    int digits = digits_of(c->utterance->graph, path);
    if (!c->best->length) c->digits = digits;
    int32_t total = search_q8 + tone_score_q8(c->utterance, path) + length_score_q8(c, digits);
    if (c->best->length && !are_homophones(c->utterance->graph, path, c->best))
        c->second_q8 = vc_max(c->second_q8, vc_min(total, c->total_q8));
    if (c->best->length && total <= c->total_q8) return 0;
    *c->best = *path;
    c->search_q8 = search_q8;
    c->total_q8 = total;
    return 1;
}

/* Try each rival beginning with the rest of the best path, from the last syllable back. */
static void enter_rivals(contest *c, vc_history *history, vc_path *other) {
    for (int kept = 0; kept < c->best->length; kept++) {
        const vc_link *link = &c->best->links[c->best->length - 1 - kept];
        if (link->rival == VC_NO_LINK) continue;
        vc_history_trace(history, &history->links[link->rival], other);
        if (!other->length || other->length + kept > VC_LONGEST_PATH) continue;
        for (int n = 1; n <= kept; n++) other->links[other->length++] = link[n];
        vc_link *joint = &other->links[other->length - kept]; /* the first link after the rival, if there is one */
        if (kept) joint->previous = link->rival;
        if (enter(c, other, c->search_q8 - 32 * link->lead_q3) && kept > 1)
            history->links[joint[1].previous].previous = joint->previous;
    }
}

int32_t vc_choose(vc_utterance *utterance, const vc_hypothesis *nbest, int count, vc_path *path) {
    vc_history *history = &utterance->decoder.history;
    vc_path other;
    contest c = {utterance, path, 0, 0, VC_DEAD, 0};
    path->length = 0;
    for (int n = 0; n < count && nbest[0].score_q8 - nbest[n].score_q8 < 2 * VC_CLEAR_LEAD_Q8; n++) {
        vc_history_trace(history, &nbest[n].last, &other);
        enter(&c, &other, nbest[n].score_q8);
    }
    enter_rivals(&c, history, &other);
    return vc_min(c.total_q8 - c.second_q8, VC_CLEAR_LEAD_Q8);
}
