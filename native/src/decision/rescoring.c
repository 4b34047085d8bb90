#include "rescoring.h"

#include "fixed.h"
#include "tones.h"

typedef struct {
    const vc_utterance *utterance;
    vc_path *best;
    int32_t search_q8, length_q8, total_q8; /* of the best */
    vc_rivalry rivalry;                     /* of the best with the next */
    int states, has_digits;                 /* of the search's best */
} contest;

static int32_t tone_score_q8(const vc_utterance *utterance, const vc_path *path) {
    int32_t sum = 0, weight = utterance->model->classifier.weight_q8;
    for (int n = 0; weight && n < path->length; n++) sum += vc_min(vc_tone_odds_q8(utterance, path, n), 0);
    return (sum * weight) >> 8;
}

static int has_digits(const vc_graph *graph, const vc_path *path) {
    int count = 0;
    for (int n = 0; n < path->length; n++) count += vc_arc_has(graph, path->links[n].arc, VC_SYLLABLE_DISTINCTIVE);
    return count != 0;
}

/* Of the command's own syllables. */
static int states_of(const vc_graph *graph, const vc_path *path) {
    int count = 0;
    for (const vc_link *link = path->links; link < path->links + path->length; link++)
        if (vc_arc_role(graph, link->arc) == VC_ROLE_COMMAND)
            count += VC_SYLLABLE_STATES - vc_first_place(graph, link->arc);
    return count;
}

static int within_a_syllable(int states) { return vc_clamp(states, -VC_SYLLABLE_STATES, VC_SYLLABLE_STATES); }

static int is_under_a_syllable(int states) { return vc_abs(states) < VC_SYLLABLE_STATES - 1; }

/* That `other` has. One phone more is as easily dropped as a syllable: the n of "fifteen", or a British r. */
static int more_states(const vc_graph *graph, const vc_path *path, const vc_path *other) {
    int more = states_of(graph, other) - states_of(graph, path);
    return within_a_syllable(is_under_a_syllable(more) ? VC_SYLLABLE_STATES * more : more);
}

/* The search drops a sound that runs into its neighbour far more often than it adds one, as in "unlock" or a digit that
 * is said twice. */
static int32_t bonus_q8(const contest *c, const vc_path *path) {
    return c->utterance->model->length_bonus_q8[c->has_digits && has_digits(c->utterance->graph, path)];
}

static int32_t length_score_q8(const contest *c, const vc_path *path) {
    int states = states_of(c->utterance->graph, path);
    if (c->best->length && is_under_a_syllable(states - states_of(c->utterance->graph, c->best))) return c->length_q8;
    return within_a_syllable(states - c->states) * bonus_q8(c, path) / VC_SYLLABLE_STATES;
}

static int sound_alike(const vc_graph *graph, const vc_link *a, const vc_link *b) {
    const vc_syllable *x = vc_arc_syllable(graph, a->arc), *y = vc_arc_syllable(graph, b->arc);
    return x->initial == y->initial && x->final == y->final && x->tones & y->tones;
}

/* No voice can tell such commands apart, so the first is taken and they do not count as rivals. */
static int are_homophones(const vc_graph *graph, const vc_path *a, const vc_path *b) {
    for (int n = 0; n < a->length && a->length == b->length; n++)
        if (!sound_alike(graph, &a->links[n], &b->links[n])) return 0;
    return a->length == b->length;
}

/* Add the command's syllables in `path` that `other` does not have at the same time. */
static void add_differences(const vc_graph *graph, const vc_path *path, const vc_path *other, vc_rivalry *rivalry) {
    for (const vc_link *link = path->links; link < path->links + path->length; link++) {
        int is_shared = vc_arc_role(graph, link->arc) != VC_ROLE_COMMAND,
            middle = (vc_link_start(link) + link->end) / 2;
        for (const vc_link *peer = other->links; peer < other->links + other->length && !is_shared; peer++)
            is_shared = vc_link_start(peer) <= middle && middle < peer->end && sound_alike(graph, link, peer);
        if (is_shared) continue;
        const vc_output *output = vc_arc_output(graph, link->arc);
        vc_span *span = &rivalry->deciding;
        *span =
            (vc_span){vc_min(vc_link_start(link), span->end ? span->start : link->end), vc_max(span->end, link->end)};
        rivalry->is_number |=
            vc_arc_has(graph, link->arc, VC_SYLLABLE_DISTINCTIVE) || (output && output->kind == VC_VALUE_INTEGER);
    }
}

/* The bonus for one phone more may leave the shorter command in doubt, but never makes the longer one win: the search
 * also adds a phone, as where "fifty" meets "minutes". */
static vc_rivalry rivalry_of(const contest *c, const vc_path *better, const vc_path *worse, int32_t lead_q8) {
    const vc_graph *graph = c->utterance->graph;
    int more = states_of(graph, worse) - states_of(graph, better);
    if (more > 0 && is_under_a_syllable(more)) lead_q8 = vc_max(lead_q8 - bonus_q8(c, worse), 0);
    if (lead_q8 >= VC_CLEAR_LEAD_Q8) return VC_NO_RIVAL;
    vc_rivalry rivalry = {lead_q8, {0, 0}, more_states(graph, better, worse), 0};
    add_differences(graph, better, worse, &rivalry);
    add_differences(graph, worse, better, &rivalry);
    return rivalry;
}

/* Returns 1 if it is the new best. */
static int enter(contest *c, const vc_path *path, int32_t search_q8) {
    const vc_graph *graph = c->utterance->graph;
    if (!path->length || vc_link_start(path->links) < vc_log_oldest(&c->utterance->log)) return 0;
    if (!c->best->length) {
        c->states = states_of(graph, path);
        c->has_digits = has_digits(graph, path);
    }
    int32_t length_q8 = length_score_q8(c, path), total = search_q8 + tone_score_q8(c->utterance, path) + length_q8;
    if (c->best->length && !are_homophones(graph, path, c->best)) {
        int wins = total > c->total_q8;
        vc_rivalry rivalry = rivalry_of(c, wins ? path : c->best, wins ? c->best : path, vc_abs(total - c->total_q8));
        if (wins || rivalry.lead_q8 < c->rivalry.lead_q8) c->rivalry = rivalry;
    }
    if (c->best->length && total <= c->total_q8) return 0;
    *c->best = *path;
    c->search_q8 = search_q8;
    c->length_q8 = length_q8;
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

vc_rivalry vc_choose(vc_utterance *utterance, const vc_hypothesis *nbest, int count, vc_path *path) {
    vc_history *history = &utterance->decoder.history;
    vc_path other;
    contest c = {utterance, path, 0, 0, 0, VC_NO_RIVAL, 0, 0};
    path->length = 0;
    for (int n = 0; n < count && nbest[0].score_q8 - nbest[n].score_q8 < VC_FARTHEST_RIVAL_Q8; n++) {
        vc_history_trace(history, &nbest[n].last, &other);
        enter(&c, &other, nbest[n].score_q8);
    }
    enter_rivals(&c, history, &other);
    return c.rivalry;
}
