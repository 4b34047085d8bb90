#include "decoder.h"

#include "fixed.h"

enum {
    NOWHERE = 0xffff,
    DEAD = -(1 << 30),
    LAST = VC_SYLLABLE_STATES - 1,
    BINS = 64,
    UNHEARD_STATE_COST_Q8 = 2 * 256
};

/* Counts scores by their distance below the best, to find the beam that leaves a given number. */
typedef struct {
    int32_t best_q8, width_q8;
    uint32_t counts[BINS];
} histogram;

static void histogram_start(histogram *h, const vc_decoder *decoder, int32_t best_q8) {
    h->best_q8 = best_q8;
    h->width_q8 = decoder->model->search->beam_q8 / BINS;
    for (int bin = 0; bin < BINS; bin++) h->counts[bin] = 0;
}

static void histogram_add(histogram *h, int32_t score_q8) {
    int32_t bin = vc_max(h->best_q8 - score_q8, 0) / h->width_q8;
    if (bin < BINS) h->counts[bin]++;
}

/* Scores above the result are kept. The first bin always is, so the lists still check their own room. */
static int32_t histogram_cutoff(const histogram *h, uint32_t room) {
    int bins = 1;
    for (uint32_t total = h->counts[0]; bins < BINS && total + h->counts[bins] <= room; bins++) total += h->counts[bins];
    return h->best_q8 - bins * h->width_q8;
}

void vc_decoder_place(vc_decoder *decoder, const vc_model *model, const vc_graph *graph, vc_arena *arena) {
    decoder->model = model;
    decoder->graph = graph;
    vc_history_place(&decoder->history, graph->head->links, arena);
    decoder->arcs = vc_take(arena, graph->head->active_arcs, sizeof(vc_active_arc));
    decoder->nodes = vc_take(arena, graph->head->active_nodes, sizeof(vc_active_node));
    decoder->arc_places = vc_take(arena, graph->arc_count, sizeof(uint16_t));
    decoder->node_places = vc_take(arena, graph->node_count, sizeof(uint16_t));
    decoder->arc_count = decoder->node_count = 0;
    if (!arena->base) return;
    for (uint32_t n = 0; n < graph->arc_count; n++) decoder->arc_places[n] = NOWHERE;
    for (uint32_t n = 0; n < graph->node_count; n++) decoder->node_places[n] = NOWHERE;
}

void vc_decoder_start(vc_decoder *decoder) {
    while (decoder->arc_count) decoder->arc_places[decoder->arcs[--decoder->arc_count].arc] = NOWHERE;
    while (decoder->node_count) decoder->node_places[decoder->nodes[--decoder->node_count].node] = NOWHERE;
    vc_history_start(&decoder->history);
    decoder->nodes[0] = (vc_active_node){VC_START, 0, 0, VC_NO_LINK, VC_NO_LINK, NOWHERE};
    decoder->node_places[VC_START] = 0;
    decoder->node_count = 1;
    decoder->frames = 0;
}

static int ends_command(const vc_decoder *decoder, uint32_t node) { return decoder->graph->nodes[node].intent >= 0; }

static int32_t best_state_q8(const vc_active_arc *active) {
    int32_t best = DEAD;
    for (int s = 0; s <= LAST; s++) best = vc_max(best, active->states[s].score_q8);
    return best;
}

static void spend_frame(vc_token *token, int unit, int32_t score_q8) {
    token->score_q8 += score_q8;
    if (token->fit.frames[unit] < UINT8_MAX) token->fit.frames[unit]++;
    token->fit.ratio_q4[unit] = (int16_t)vc_max(token->fit.ratio_q4[unit] + ((score_q8 + 8) >> 4), INT16_MIN);
}

/* Each state keeps the better of its own token and the one before it. */
static void advance_arc(const vc_decoder *decoder, vc_active_arc *active, const vc_scores *scores) {
    const vc_syllable *syllable = vc_arc_syllable(decoder->graph, active->arc);
    vc_unit initial = decoder->model->units[syllable->initial], final = decoder->model->units[syllable->final];
    for (int s = LAST; s >= 0; s--) {
        vc_token *token = &active->states[s];
        if (s && token[-1].score_q8 > token->score_q8) *token = token[-1];
        if (token->score_q8 == DEAD) continue;
        if (s < initial.state_count) {
            spend_frame(token, 0, scores->state_q8[initial.first_state + s]);
        } else {
            int32_t state_q8 = scores->state_q8[final.first_state + s - initial.state_count];
            spend_frame(token, 1, state_q8 + scores->tones_q8[syllable->tones]);
        }
    }
}

static vc_token entering(const vc_decoder *decoder, const vc_active_node *from, uint32_t arc, const vc_scores *scores) {
    const vc_syllable *syllable = vc_arc_syllable(decoder->graph, arc);
    vc_token token = {from->score_q8 - syllable->cost_q4 * 16, from->link, {{0, 0}, {0, 0}}};
    spend_frame(&token, 0, scores->state_q8[decoder->model->units[syllable->initial].first_state]);
    return token;
}

/* Pass each node's token to those of its arcs that are active, and count the ones that would become so. */
static void enter_active_arcs(vc_decoder *decoder, const vc_scores *scores, histogram *newcomers) {
    for (const vc_active_node *from = decoder->nodes; from < decoder->nodes + decoder->node_count; from++) {
        const vc_node *node = &decoder->graph->nodes[from->node];
        for (uint32_t arc = node[0].first_arc; arc < node[1].first_arc; arc++) {
            vc_token token = entering(decoder, from, arc, scores);
            if (decoder->arc_places[arc] == NOWHERE) {
                histogram_add(newcomers, token.score_q8);
            } else {
                vc_token *first = decoder->arcs[decoder->arc_places[arc]].states;
                if (token.score_q8 > first->score_q8) *first = token;
            }
        }
    }
}

static void prune_arcs(vc_decoder *decoder, int32_t cutoff_q8) {
    uint32_t kept = 0;
    for (vc_active_arc *active = decoder->arcs; active < decoder->arcs + decoder->arc_count; active++) {
        for (int s = 0; s <= LAST; s++)
            if (active->states[s].score_q8 <= cutoff_q8) active->states[s].score_q8 = DEAD;
        int alive = best_state_q8(active) != DEAD;
        decoder->arc_places[active->arc] = (uint16_t)(alive ? kept : NOWHERE);
        if (alive) decoder->arcs[kept++] = *active;
    }
    decoder->arc_count = kept;
}

static void enter_new_arcs(vc_decoder *decoder, const vc_scores *scores, int32_t cutoff_q8) {
    for (const vc_active_node *from = decoder->nodes; from < decoder->nodes + decoder->node_count; from++) {
        const vc_node *node = &decoder->graph->nodes[from->node];
        for (uint32_t arc = node[0].first_arc; arc < node[1].first_arc && from->score_q8 > cutoff_q8; arc++) {
            if (decoder->arc_places[arc] != NOWHERE) continue;
            vc_token token = entering(decoder, from, arc, scores);
            if (token.score_q8 <= cutoff_q8 || decoder->arc_count == decoder->graph->head->active_arcs) continue;
            vc_active_arc *active = &decoder->arcs[decoder->arc_count];
            decoder->arc_places[arc] = (uint16_t)decoder->arc_count++;
            active->arc = arc;
            for (int s = 0; s <= LAST; s++) active->states[s] = token;
            for (int s = 1; s <= LAST; s++) active->states[s].score_q8 = DEAD;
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

static void pause_at_nodes(vc_decoder *decoder, const vc_scores *scores) {
    for (vc_active_node *active = decoder->nodes; active < decoder->nodes + decoder->node_count; active++) {
        int32_t cost_q8 = ends_command(decoder, active->node) ? 0 : decoder->model->search->pause_cost_q8;
        if (active->score_q8 - cost_q8 > active->rest_q8) {
            active->rest_q8 = active->score_q8 - cost_q8;
            active->rest_link = active->link;
        }
        active->score_q8 = active->rest_q8 += scores->pause_q8;
        active->link = active->rest_link;
        active->arriving = NOWHERE;
    }
}

/* The start and the best whole command are spared, so that a command can still begin and there is a nearest one. */
static void prune_nodes(vc_decoder *decoder, int32_t cutoff_q8) {
    const vc_active_node *nearest = best_node(decoder, 1);
    uint32_t kept = 0;
    for (const vc_active_node *active = decoder->nodes; active < decoder->nodes + decoder->node_count; active++) {
        int alive = active->score_q8 > cutoff_q8 || active == nearest || active->node == VC_START;
        decoder->node_places[active->node] = (uint16_t)(alive ? kept : NOWHERE);
        if (alive) decoder->nodes[kept++] = *active;
    }
    decoder->node_count = kept;
}

static void arrive_at_nodes(vc_decoder *decoder, int32_t cutoff_q8) {
    for (uint32_t n = 0; n < decoder->arc_count; n++) {
        const vc_token *token = &decoder->arcs[n].states[LAST];
        uint32_t node = decoder->graph->arcs[decoder->arcs[n].arc].target;
        uint16_t *place = &decoder->node_places[node];
        if (token->score_q8 <= cutoff_q8) continue;
        if (*place == NOWHERE) {
            if (decoder->node_count == decoder->graph->head->active_nodes) continue;
            *place = (uint16_t)decoder->node_count++;
            decoder->nodes[*place] = (vc_active_node){node, DEAD, DEAD, VC_NO_LINK, VC_NO_LINK, NOWHERE};
        }
        vc_active_node *active = &decoder->nodes[*place];
        if (token->score_q8 <= active->score_q8) continue;
        active->score_q8 = token->score_q8;
        active->arriving = (uint16_t)n;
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
    return (vc_link){active->arc, token->link, (uint16_t)decoder->frames, token->fit, 0};
}

/* Give each arrival a link. If the pool is short, the worst arrivals are undone. */
static void record_arrivals(vc_decoder *decoder, int32_t best_q8) {
    histogram arrivals;
    histogram_start(&arrivals, decoder, best_q8);
    for (uint32_t n = 0; n < decoder->node_count; n++)
        if (decoder->nodes[n].arriving != NOWHERE) histogram_add(&arrivals, decoder->nodes[n].score_q8);
    if (decoder->history.spare < decoder->node_count) collect_links(decoder);
    int32_t cutoff_q8 = histogram_cutoff(&arrivals, decoder->history.spare);
    uint32_t kept = 0;
    for (uint32_t n = 0; n < decoder->node_count; n++) {
        vc_active_node active = decoder->nodes[n];
        if (active.arriving != NOWHERE) {
            if (active.score_q8 > cutoff_q8 && decoder->history.spare)
                active.link = vc_history_add(&decoder->history, link_for(decoder, &decoder->arcs[active.arriving], LAST));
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
        advance_arc(decoder, &decoder->arcs[n], scores);
        best_q8 = vc_max(best_q8, best_state_q8(&decoder->arcs[n]));
    }
    histogram arcs;
    histogram_start(&arcs, decoder, best_q8);
    enter_active_arcs(decoder, scores, &arcs);
    for (uint32_t n = 0; n < decoder->arc_count; n++) histogram_add(&arcs, best_state_q8(&decoder->arcs[n]));
    int32_t cutoff_q8 = histogram_cutoff(&arcs, decoder->graph->head->active_arcs);
    prune_arcs(decoder, cutoff_q8);
    enter_new_arcs(decoder, scores, cutoff_q8);
    return best_q8;
}

static void step_nodes(vc_decoder *decoder, const vc_scores *scores, int32_t best_q8) {
    pause_at_nodes(decoder, scores);
    histogram nodes;
    histogram_start(&nodes, decoder, best_q8);
    for (uint32_t n = 0; n < decoder->node_count; n++) histogram_add(&nodes, decoder->nodes[n].score_q8);
    for (const vc_active_arc *active = decoder->arcs; active < decoder->arcs + decoder->arc_count; active++) {
        uint16_t place = decoder->node_places[decoder->graph->arcs[active->arc].target];
        int32_t score_q8 = active->states[LAST].score_q8;
        if (place == NOWHERE || score_q8 > decoder->nodes[place].score_q8) histogram_add(&nodes, score_q8);
    }
    int32_t cutoff_q8 = histogram_cutoff(&nodes, decoder->graph->head->active_nodes - 2); /* less the spared two */
    prune_nodes(decoder, cutoff_q8);
    arrive_at_nodes(decoder, cutoff_q8);
    record_arrivals(decoder, best_q8);
}

void vc_decoder_step(vc_decoder *decoder, const vc_scores *scores) {
    decoder->frames++;
    step_nodes(decoder, scores, step_arcs(decoder, scores));
}

vc_progress vc_decoder_progress(const vc_decoder *decoder) {
    uint32_t node = best_node(decoder, 0)->node;
    if (node == VC_START) return VC_NOT_BEGUN;
    if (!ends_command(decoder, node)) return VC_UNFINISHED;
    return vc_node_goes_on(decoder->graph, node) ? VC_MAY_GO_ON : VC_FINISHED;
}

void vc_decoder_best(const vc_decoder *decoder, int cut_off, vc_path *path) {
    const vc_active_node *whole = best_node(decoder, 1);
    int32_t best_q8 = whole ? whole->score_q8 : DEAD;
    vc_history_trace(&decoder->history, whole ? whole->link : (uint16_t)VC_NO_LINK, path);
    for (uint32_t n = 0; cut_off && n < decoder->arc_count; n++) {
        const vc_active_arc *active = &decoder->arcs[n];
        if (!ends_command(decoder, decoder->graph->arcs[active->arc].target)) continue;
        for (int s = 0; s < LAST; s++) {
            int32_t score_q8 = active->states[s].score_q8 - (LAST - s) * UNHEARD_STATE_COST_Q8;
            if (score_q8 <= best_q8 || !active->states[s].fit.frames[1]) continue;
            best_q8 = score_q8;
            vc_history_trace(&decoder->history, active->states[s].link, path);
            if (path->length < VC_MAX_SYLLABLES) path->links[path->length++] = link_for(decoder, active, s);
        }
    }
}
