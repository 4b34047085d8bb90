#include "decoder.h"

#include "beam.h"
#include "fixed.h"
#include "rhythm.h"

enum {
    NOWHERE = 0xffff,
    DEAD = -(1 << 30),
    LAST = VC_SYLLABLE_STATES - 1,
    UNHEARD_STATE_COST_Q8 = 2 * 256,
    SPOTTING_LAG_Q8 = 16 * 256 /* the farthest that a path which waits for the wake phrase may fall behind */
};

void vc_decoder_place(vc_decoder *decoder, const vc_model *model, const vc_graph *graph, vc_arena *arena) {
    decoder->model = model;
    decoder->graph = graph;
    vc_history_place(&decoder->history, graph->head->links, arena);
    decoder->arcs = vc_take(arena, graph->head->active_arcs, sizeof(vc_active_arc));
    decoder->nodes = vc_take(arena, graph->head->active_nodes, sizeof(vc_active_node));
    decoder->arc_bits = vc_take(arena, graph->arc_count / 8 + 1, 1);
    decoder->node_places = vc_take(arena, graph->node_count, sizeof(uint16_t));
    decoder->arc_count = decoder->node_count = 0;
    if (!arena->base) return;
    for (uint32_t n = 0; n <= graph->arc_count / 8; n++) decoder->arc_bits[n] = 0;
    for (uint32_t n = 0; n < graph->node_count; n++) decoder->node_places[n] = NOWHERE;
}

static int is_active(const vc_decoder *decoder, uint32_t arc) { return decoder->arc_bits[arc / 8] >> arc % 8 & 1; }

static void toggle(vc_decoder *decoder, uint32_t arc) { decoder->arc_bits[arc / 8] ^= (uint8_t)(1 << arc % 8); }

static void add_node(vc_decoder *decoder, uint32_t node, int32_t score_q8) {
    decoder->node_places[node] = (uint16_t)decoder->node_count;
    decoder->nodes[decoder->node_count++] =
        (vc_active_node){node, score_q8, score_q8, VC_NO_LINK, VC_NO_LINK, NOWHERE, NOWHERE};
}

void vc_decoder_start(vc_decoder *decoder, int woken) {
    while (decoder->arc_count) toggle(decoder, decoder->arcs[--decoder->arc_count].arc);
    while (decoder->node_count) decoder->node_places[decoder->nodes[--decoder->node_count].node] = NOWHERE;
    vc_history_start(&decoder->history);
    if (woken && decoder->graph->asleep != VC_START) add_node(decoder, VC_START, 0);
    add_node(decoder, decoder->graph->asleep, 0);
    decoder->frames = 0;
}

static int ends_command(const vc_decoder *decoder, uint32_t node) { return decoder->graph->nodes[node].intent >= 0; }

static int is_before_command(const vc_decoder *decoder, uint32_t node) {
    return node == VC_START || node == decoder->graph->asleep;
}

static int32_t best_state_q8(const vc_active_arc *active) {
    const vc_token *s = active->states;
    return vc_max(vc_max(vc_max(s[0].score_q8, s[1].score_q8), vc_max(s[2].score_q8, s[3].score_q8)), s[LAST].score_q8);
}

static inline void spend_frame(vc_token *token, int unit, int32_t score_q8) {
    token->score_q8 += score_q8;
    token->fit.frames[unit] = (uint8_t)VC_RECTIFIED(token->fit.frames[unit] + 1, 8);
    token->fit.ratio_q4[unit] = (int16_t)VC_SATURATED(token->fit.ratio_q4[unit] + ((score_q8 + 8) >> 4), 16);
}

/* Each state keeps the better of its own token and the one before it. Returns the best score. */
static int32_t advance_arc(const vc_decoder *decoder, vc_active_arc *active, const vc_scores *scores) {
    const vc_syllable *syllable = vc_arc_syllable(decoder->graph, active->arc);
    const vc_model *model = decoder->model;
    const vc_syllable_states chain = vc_arc_states(decoder->graph, model, active->arc);
    int32_t nucleus_q8 = vc_nucleus_q8(&model->rhythm, scores->rhythm_q8, syllable->initial, syllable->final),
            best_q8 = DEAD;
    for (int s = LAST; s >= chain.first; s--) {
        vc_token *token = &active->states[s];
        if (s && token[-1].score_q8 > token->score_q8) *token = token[-1];
        if (token->score_q8 == DEAD) continue;
        int in_final = s >= chain.split;
        spend_frame(token, in_final,
                    scores->state_q8[chain.states[s]] +
                        (in_final ? scores->tones_q8[s - chain.split][syllable->tones] : 0));
        best_q8 = vc_max(best_q8, token->score_q8 += nucleus_q8);
    }
    return best_q8;
}

/* The final that a node's path has come out of in the last frame, or VC_SILENCE. Only the rhythm asks. */
static int unit_before(const vc_decoder *decoder, const vc_active_node *from) {
    if (!decoder->model->rhythm.head || from->link == VC_NO_LINK) return VC_SILENCE;
    const vc_link *link = &decoder->history.links[from->link];
    return link->end + 1 == decoder->frames ? vc_arc_syllable(decoder->graph, link->arc)->final : VC_SILENCE;
}

static inline int first_place(const vc_graph *graph, uint32_t arc) {
    return graph->states ? graph->states[graph->arcs[arc].syllable].first : 0;
}

static inline int32_t first_state_q8(const vc_decoder *decoder, uint32_t arc, const vc_scores *scores) {
    const vc_graph *graph = decoder->graph;
    const vc_syllable *syllable = vc_arc_syllable(graph, arc);
    if (graph->states)
        return scores->state_q8[graph->states[graph->arcs[arc].syllable].states[first_place(graph, arc)]];
    return scores->state_q8[vc_state(decoder->model, syllable->initial, 0, syllable->final)];
}

/* What a path gains in its first frame on an arc: never above 0. */
static inline int32_t entry_q8(const vc_decoder *decoder, int before, uint32_t arc, const vc_scores *scores) {
    const vc_syllable *syllable = vc_arc_syllable(decoder->graph, arc);
    int32_t edge_q8 = vc_edge_q8(&decoder->model->rhythm, scores->rhythm_q8, before, syllable->initial);
    return edge_q8 - syllable->cost_q4 * 16 + first_state_q8(decoder, arc, scores);
}

static void enter(const vc_decoder *decoder, vc_active_arc *active, uint16_t link, int32_t score_q8,
                  const vc_scores *scores) {
    int32_t state_q8 = first_state_q8(decoder, active->arc, scores);
    active->states[first_place(decoder->graph, active->arc)] =
        (vc_token){score_q8, link, {{(int16_t)((state_q8 + 8) >> 4), 0}, {1, 0}}};
}

static void enter_again(const vc_decoder *decoder, vc_active_arc *active, const vc_scores *scores) {
    uint16_t place = decoder->node_places[active->source];
    if (place == NOWHERE) return;
    const vc_active_node *from = &decoder->nodes[place];
    int32_t present_q8 = active->states[first_place(decoder->graph, active->arc)].score_q8;
    if (from->score_q8 <= present_q8) return;
    int32_t score_q8 = from->score_q8 + entry_q8(decoder, unit_before(decoder, from), active->arc, scores);
    if (score_q8 > present_q8) enter(decoder, active, from->link, score_q8, scores);
}

/* Count the arcs that the nodes' tokens would make active. Those that cannot pass the cutoff so far are not tried. */
static void count_newcomers(const vc_decoder *decoder, const vc_scores *scores, vc_beam *beam) {
    int32_t cutoff_q8 = vc_beam_cutoff(beam, decoder->graph->head->active_arcs);
    for (const vc_active_node *from = decoder->nodes; from < decoder->nodes + decoder->node_count; from++) {
        if (from->score_q8 <= cutoff_q8) continue;
        const vc_node *node = &decoder->graph->nodes[from->node];
        int before = unit_before(decoder, from);
        for (uint32_t arc = node[0].first_arc, end = node[1].first_arc; arc < end; arc++)
            if (!is_active(decoder, arc)) vc_beam_add(beam, from->score_q8 + entry_q8(decoder, before, arc, scores));
    }
}

/* The last arc takes the place of one that dies. */
static void prune_arcs(vc_decoder *decoder, int32_t cutoff_q8) {
    for (uint32_t n = decoder->arc_count; n--;) {
        vc_active_arc *active = &decoder->arcs[n];
        int alive = 0;
        VC_UNROLLED
        for (int s = 0; s <= LAST; s++) {
            if (active->states[s].score_q8 > cutoff_q8)
                alive = 1;
            else
                active->states[s].score_q8 = DEAD;
        }
        if (alive) continue;
        toggle(decoder, active->arc);
        *active = decoder->arcs[--decoder->arc_count];
    }
}

static void enter_new_arcs(vc_decoder *decoder, const vc_scores *scores, int32_t cutoff_q8) {
    for (const vc_active_node *from = decoder->nodes; from < decoder->nodes + decoder->node_count; from++) {
        if (from->score_q8 <= cutoff_q8) continue;
        const vc_node *node = &decoder->graph->nodes[from->node];
        int before = unit_before(decoder, from);
        for (uint32_t arc = node[0].first_arc, end = node[1].first_arc; arc < end; arc++) {
            if (is_active(decoder, arc)) continue;
            int32_t score_q8 = from->score_q8 + entry_q8(decoder, before, arc, scores);
            if (score_q8 <= cutoff_q8 || decoder->arc_count == decoder->graph->head->active_arcs) continue;
            vc_active_arc *active = &decoder->arcs[decoder->arc_count++];
            toggle(decoder, arc);
            active->arc = arc;
            active->source = from->node;
            for (int s = 0; s <= LAST; s++) active->states[s].score_q8 = DEAD;
            enter(decoder, active, from->link, score_q8, scores);
        }
    }
}

static const vc_active_node *best_node(const vc_decoder *decoder, int only_ends) {
    const vc_active_node *best = NULL;
    for (const vc_active_node *active = decoder->nodes; active < decoder->nodes + decoder->node_count; active++)
        if ((!only_ends || ends_command(decoder, active->node)) && (!best || active->score_q8 > best->score_q8))
            best = active;
    return best;
}

static void pause_at_nodes(vc_decoder *decoder, const vc_scores *scores, int32_t best_q8) {
    for (vc_active_node *active = decoder->nodes; active < decoder->nodes + decoder->node_count; active++) {
        int outside = ends_command(decoder, active->node) || is_before_command(decoder, active->node);
        int32_t cost_q8 = outside ? 0 : decoder->model->search->pause_cost_q8;
        if (active->score_q8 - cost_q8 > active->rest_q8) {
            active->rest_q8 = active->score_q8 - cost_q8;
            active->rest_link = active->link;
        }
        active->rest_q8 += scores->pause_q8;
        if (active->node != VC_START && active->node == decoder->graph->asleep)
            active->rest_q8 = vc_max(active->rest_q8, best_q8 - SPOTTING_LAG_Q8);
        active->score_q8 = active->rest_q8;
        active->link = active->rest_link;
        active->arriving = active->second = NOWHERE;
    }
}

/* The start and the best whole command are spared, so that a command can still begin and there is a nearest one. */
static void prune_nodes(vc_decoder *decoder, int32_t cutoff_q8) {
    const vc_active_node *nearest = best_node(decoder, 1);
    uint32_t kept = 0;
    for (const vc_active_node *active = decoder->nodes; active < decoder->nodes + decoder->node_count; active++) {
        int alive = active->score_q8 > cutoff_q8 || active == nearest || is_before_command(decoder, active->node);
        decoder->node_places[active->node] = (uint16_t)(alive ? kept : NOWHERE);
        if (alive) decoder->nodes[kept++] = *active;
    }
    decoder->node_count = kept;
}

/* Integers count by their sum, as they do in a slot. */
static uint16_t meaning_of(const vc_decoder *decoder, const vc_active_arc *active, int state) {
    uint16_t link = active->states[state].link, number = decoder->graph->arcs[active->arc].output;
    uint32_t meaning = link == VC_NO_LINK ? 0 : decoder->history.links[link].meaning;
    if (!number) return (uint16_t)meaning;
    const vc_output *output = &decoder->graph->outputs[number - 1];
    uint32_t value = output->kind == VC_VALUE_INTEGER ? (uint32_t)output->integer : output->text + 1;
    return (uint16_t)(meaning + (2 * output->name + 1) * 40503u * value);
}

static int32_t leaving_q8(const vc_decoder *decoder, uint16_t place) {
    return decoder->arcs[place].states[LAST].score_q8;
}

/* Keep the best arrival, and the best with other slots. */
static void compete(const vc_decoder *decoder, vc_active_node *active, uint16_t place) {
    uint16_t first = active->arriving;
    int differs = first != NOWHERE &&
                  meaning_of(decoder, &decoder->arcs[place], LAST) != meaning_of(decoder, &decoder->arcs[first], LAST);
    if (first == NOWHERE || leaving_q8(decoder, place) > leaving_q8(decoder, first)) {
        active->arriving = place;
        if (differs) active->second = first;
    } else if (differs &&
               (active->second == NOWHERE || leaving_q8(decoder, place) > leaving_q8(decoder, active->second))) {
        active->second = place;
    }
}

static void arrive_at_nodes(vc_decoder *decoder, int32_t cutoff_q8) {
    for (uint32_t n = 0; n < decoder->arc_count; n++) {
        const vc_token *token = &decoder->arcs[n].states[LAST];
        uint32_t node = decoder->graph->arcs[decoder->arcs[n].arc].target;
        uint16_t *place = &decoder->node_places[node];
        if (token->score_q8 <= cutoff_q8) continue;
        if (*place == NOWHERE) {
            if (decoder->node_count == decoder->graph->head->active_nodes) continue;
            add_node(decoder, node, DEAD);
        }
        compete(decoder, &decoder->nodes[*place], (uint16_t)n);
    }
    for (vc_active_node *active = decoder->nodes; active < decoder->nodes + decoder->node_count; active++) {
        if (active->arriving != NOWHERE && leaving_q8(decoder, active->arriving) > active->score_q8)
            active->score_q8 = leaving_q8(decoder, active->arriving);
        else
            active->arriving = NOWHERE;
    }
}

static void collect_links(vc_decoder *decoder) {
    for (const vc_active_arc *active = decoder->arcs; active < decoder->arcs + decoder->arc_count; active++)
        for (int s = 0; s <= LAST; s++)
            if (active->states[s].score_q8 != DEAD) vc_history_mark(&decoder->history, active->states[s].link);
    for (uint32_t n = 0; n < decoder->node_count; n++) vc_history_mark(&decoder->history, decoder->nodes[n].link);
    vc_history_sweep(&decoder->history);
}

static vc_link link_for(const vc_decoder *decoder, const vc_active_arc *active, int state) {
    const vc_token *token = &active->states[state];
    return (vc_link){active->arc,
                     token->link,
                     (uint16_t)decoder->frames,
                     token->fit,
                     meaning_of(decoder, active, state),
                     VC_NO_LINK,
                     0,
                     0};
}

/* Rivals get only the room that is left when every node has a link. */
static uint16_t add_arrival(vc_decoder *decoder, vc_active_node active) {
    vc_link link = link_for(decoder, &decoder->arcs[active.arriving], LAST);
    int32_t lead_q8 =
        active.second == NOWHERE ? VC_CLEAR_LEAD_Q8 : active.score_q8 - leaving_q8(decoder, active.second);
    if (lead_q8 < VC_CLEAR_LEAD_Q8 && decoder->history.spare > decoder->node_count) {
        link.rival = vc_history_add(&decoder->history, link_for(decoder, &decoder->arcs[active.second], LAST));
        link.lead_q3 = (uint8_t)(lead_q8 / 32);
    }
    return vc_history_add(&decoder->history, link);
}

/* Give each arrival a link. If the pool is short, the worst arrivals are undone. */
static void record_arrivals(vc_decoder *decoder, int32_t best_q8) {
    vc_beam arrivals;
    vc_beam_start(&arrivals, decoder->model->search->beam_q8, best_q8);
    for (uint32_t n = 0; n < decoder->node_count; n++)
        if (decoder->nodes[n].arriving != NOWHERE) vc_beam_add(&arrivals, decoder->nodes[n].score_q8);
    if (decoder->history.spare < 2 * decoder->node_count) collect_links(decoder);
    int32_t cutoff_q8 = vc_beam_cutoff(&arrivals, decoder->history.spare);
    uint32_t kept = 0;
    for (uint32_t n = 0; n < decoder->node_count; n++) {
        vc_active_node active = decoder->nodes[n];
        if (active.arriving != NOWHERE) {
            if (active.score_q8 > cutoff_q8 && decoder->history.spare)
                active.link = add_arrival(decoder, active);
            else
                active.score_q8 = active.rest_q8;
        }
        int alive = active.score_q8 != DEAD;
        decoder->node_places[active.node] = (uint16_t)(alive ? kept : NOWHERE);
        if (alive) decoder->nodes[kept++] = active;
    }
    decoder->node_count = kept;
}

/* Returns the best score, which no token of this frame exceeds. */
static int32_t step_arcs(vc_decoder *decoder, const vc_scores *scores) {
    int32_t best_q8 = best_node(decoder, 0)->score_q8;
    for (uint32_t n = 0; n < decoder->arc_count; n++) {
        best_q8 = vc_max(best_q8, advance_arc(decoder, &decoder->arcs[n], scores));
        enter_again(decoder, &decoder->arcs[n], scores);
        best_q8 = vc_max(best_q8, decoder->arcs[n].states[first_place(decoder->graph, decoder->arcs[n].arc)].score_q8);
    }
    vc_beam arcs;
    vc_beam_start(&arcs, decoder->model->search->beam_q8, best_q8);
    for (uint32_t n = 0; n < decoder->arc_count; n++) vc_beam_add(&arcs, best_state_q8(&decoder->arcs[n]));
    count_newcomers(decoder, scores, &arcs);
    int32_t cutoff_q8 = vc_beam_cutoff(&arcs, decoder->graph->head->active_arcs);
    prune_arcs(decoder, cutoff_q8);
    enter_new_arcs(decoder, scores, cutoff_q8);
    return best_q8;
}

static void step_nodes(vc_decoder *decoder, const vc_scores *scores, int32_t best_q8) {
    pause_at_nodes(decoder, scores, best_q8);
    vc_beam nodes;
    vc_beam_start(&nodes, decoder->model->search->beam_q8, best_q8);
    for (uint32_t n = 0; n < decoder->node_count; n++) vc_beam_add(&nodes, decoder->nodes[n].score_q8);
    for (const vc_active_arc *active = decoder->arcs; active < decoder->arcs + decoder->arc_count; active++) {
        uint16_t place = decoder->node_places[decoder->graph->arcs[active->arc].target];
        int32_t score_q8 = active->states[LAST].score_q8;
        if (place == NOWHERE || score_q8 > decoder->nodes[place].score_q8) vc_beam_add(&nodes, score_q8);
    }
    int32_t cutoff_q8 = vc_beam_cutoff(&nodes, decoder->graph->head->active_nodes - 2); /* less those spared */
    prune_nodes(decoder, cutoff_q8);
    arrive_at_nodes(decoder, cutoff_q8);
    record_arrivals(decoder, best_q8);
}

void vc_decoder_step(vc_decoder *decoder, const vc_scores *scores) {
    decoder->frames++;
    decoder->best_q8 = step_arcs(decoder, scores);
    step_nodes(decoder, scores, decoder->best_q8);
}

void vc_decoder_needs(const vc_decoder *decoder, uint8_t *needs) {
    const vc_model *model = decoder->model;
    int32_t needless_q8 = decoder->best_q8 - 32 * VC_MOST_NEED;
    for (const vc_active_arc *active = decoder->arcs; active < decoder->arcs + decoder->arc_count; active++) {
        if (best_state_q8(active) <= needless_q8) continue;
        const vc_syllable *syllable = vc_arc_syllable(decoder->graph, active->arc);
        int initial = syllable->initial, final = syllable->final, split = model->units[initial].state_count;
        for (int s = 0; s <= LAST; s++) {
            int32_t score_q8 = vc_max(active->states[s].score_q8, active->states[s - (s > 0)].score_q8);
            if (score_q8 <= needless_q8) continue;
            uint8_t *need =
                &needs[s < split ? vc_state(model, initial, s, final) : vc_state(model, final, s - split, initial)];
            *need = (uint8_t)vc_max(*need, (score_q8 - needless_q8) >> 5);
        }
    }
}

vc_progress vc_decoder_progress(const vc_decoder *decoder) {
    uint32_t node = best_node(decoder, 0)->node;
    if (is_before_command(decoder, node)) return VC_NOT_BEGUN;
    if (!ends_command(decoder, node)) return VC_UNFINISHED;
    return vc_node_goes_on(decoder->graph, node) ? VC_MAY_GO_ON : VC_FINISHED;
}

/* Of two homophones, the earlier in the grammar. */
static int beats(const vc_hypothesis *a, const vc_hypothesis *b) {
    return a->score_q8 > b->score_q8 || (a->score_q8 == b->score_q8 && a->intent < b->intent);
}

/* Insert in order of score, in place of a worse one with the same meaning. Returns the new count. */
static int rank(vc_hypothesis *nbest, int count, vc_hypothesis hypothesis) {
    int at = 0;
    while (at < count && (nbest[at].intent != hypothesis.intent || nbest[at].last.meaning != hypothesis.last.meaning))
        at++;
    if (at == count && count < VC_NBEST)
        count++;
    else if (!beats(&hypothesis, &nbest[at -= at == count]))
        return count;
    for (; at && beats(&hypothesis, &nbest[at - 1]); at--) nbest[at] = nbest[at - 1];
    nbest[at] = hypothesis;
    return count;
}

int vc_decoder_nbest(const vc_decoder *decoder, int cut_off, vc_hypothesis nbest[VC_NBEST]) {
    const vc_node *nodes = decoder->graph->nodes;
    int count = 0;
    for (const vc_active_node *active = decoder->nodes; active < decoder->nodes + decoder->node_count; active++) {
        if (!ends_command(decoder, active->node)) continue;
        count =
            rank(nbest, count,
                 (vc_hypothesis){active->score_q8, nodes[active->node].intent, decoder->history.links[active->link]});
    }
    for (const vc_active_arc *active = decoder->arcs; cut_off && active < decoder->arcs + decoder->arc_count;
         active++) {
        int32_t intent = nodes[decoder->graph->arcs[active->arc].target].intent;
        for (int s = 0; s < LAST && intent >= 0; s++) {
            if (active->states[s].score_q8 == DEAD || !active->states[s].fit.frames[1]) continue;
            int32_t score_q8 = active->states[s].score_q8 - (LAST - s) * UNHEARD_STATE_COST_Q8;
            count = rank(nbest, count, (vc_hypothesis){score_q8, intent, link_for(decoder, active, s)});
        }
    }
    return count;
}

const vc_link *vc_decoder_at_start(const vc_decoder *decoder) {
    uint16_t place = decoder->node_places[VC_START], link = place == NOWHERE ? VC_NO_LINK : decoder->nodes[place].link;
    return link == VC_NO_LINK ? NULL : &decoder->history.links[link];
}

int vc_decoder_in_wake(const vc_decoder *decoder) {
    int32_t waiting_q8 = decoder->nodes[decoder->node_places[decoder->graph->asleep]].score_q8;
    for (const vc_active_arc *active = decoder->arcs; active < decoder->arcs + decoder->arc_count; active++)
        if (vc_arc_role(decoder->graph, active->arc) >= VC_ROLE_WAKE && best_state_q8(active) > waiting_q8) return 1;
    return 0;
}
