#include "decoder.h"

#include "beam.h"
#include "fixed.h"
#include "meaning.h"
#include "rhythm.h"
#include "rivals.h"
#include "scorer.h"
#include "tuning.h"
#include "wildcards.h"

enum {
    NOWHERE = VC_NOWHERE,
    LAST = VC_SYLLABLE_STATES - 1,
    MOST_HANDICAP = 3,
    SPARED_NODES = 2,     /* the wake phrase's start and the best end, which like the entries no beam prunes */
    FARTHEST_Q8 = 1 << 22 /* that the garbage path's score may drift from 0 */
};

static void toggle(vc_decoder *decoder, uint32_t arc) { decoder->arc_bits[arc / 8] ^= (uint8_t)(1 << arc % 8); }

static inline void set_open(vc_decoder *decoder, vc_active_arc *active, int is_open) {
    if (is_open == active->is_open) return;
    toggle(decoder, active->arc);
    active->is_open = is_open != 0;
}

void vc_decoder_place(vc_decoder *decoder, const vc_model *model, const vc_graph *graph, vc_arena *arena) {
    decoder->model = model;
    decoder->graph = graph;
    vc_history_place(&decoder->history, graph->room.links, arena);
    decoder->arcs = vc_take(arena, graph->room.arcs, sizeof(vc_active_arc));
    decoder->nodes = vc_take(arena, graph->room.nodes, sizeof(vc_active_node));
    decoder->wildcards = vc_take(arena, graph->wildcard_count, sizeof(vc_wild_token));
    decoder->arc_bits = vc_take(arena, graph->arc_count / 8 + 1, 1);
    decoder->node_places = vc_take(arena, graph->node_count, sizeof(uint16_t));
    decoder->arc_count = decoder->node_count = 0;
    if (!arena->base) return;
    for (uint32_t n = 0; n <= graph->arc_count / 8; n++) decoder->arc_bits[n] = 0;
    for (uint32_t n = 0; n < graph->node_count; n++) decoder->node_places[n] = NOWHERE;
    /* A wildcard counts as always active, so no token of the usual kind enters it. */
    for (uint32_t n = 0; n < graph->wildcard_count; n++) toggle(decoder, graph->wildcards[n].arc);
}

/* The first arc from this one on that is not open, or else `end` or more. Most that leave the start always are. */
VC_INLINE uint32_t next_inactive(const vc_decoder *decoder, uint32_t arc, uint32_t end) {
    while (arc < end) {
        unsigned inactive = (decoder->arc_bits[arc / 8] ^ 0xffu) >> arc % 8;
        if (!inactive) {
            arc = (arc | 7) + 1;
            continue;
        }
        for (; !(inactive & 1); inactive >>= 1) arc++;
        break;
    }
    return arc;
}

static void add_node(vc_decoder *decoder, uint32_t node, unsigned handicap) {
    decoder->node_places[node] = (uint16_t)decoder->node_count;
    decoder->nodes[decoder->node_count++] = (vc_active_node){node & (VC_MAX_ARCS - 1),
                                                             handicap & MOST_HANDICAP,
                                                             0,
                                                             VC_DEAD,
                                                             VC_DEAD,
                                                             VC_NO_LINK,
                                                             VC_NO_LINK,
                                                             NOWHERE,
                                                             NOWHERE};
}

static inline int32_t handicap_q8(unsigned handicap) { return (int32_t)handicap * VC_HANDICAP_Q8; }

/* Of the node that an arc leads to. */
static inline unsigned handicap_after(const vc_active_arc *active) {
    return active->handicap ? active->handicap - 1u : 0;
}

static int is_before_command(const vc_decoder *decoder, uint32_t node) {
    return vc_node_is_entry(decoder->graph, node);
}

/* The nodes before a command are always active. */
static vc_active_node *start_node(const vc_decoder *decoder, uint32_t node) {
    return &decoder->nodes[decoder->node_places[node]];
}

static void seed(vc_decoder *decoder, uint32_t node) {
    vc_active_node *active = start_node(decoder, node);
    if (active->score_q8 > decoder->garbage_q8) return;
    active->score_q8 = active->rest_q8 = decoder->garbage_q8;
    active->link = active->rest_link = decoder->garbage_link;
}

static void end_path(vc_active_node *active) {
    active->score_q8 = active->rest_q8 = VC_DEAD;
    active->link = active->rest_link = VC_NO_LINK;
}

/* While asleep, a path is at the start only by way of a wake phrase that was not believed. If it could come back there
 * with each filler in the talk, it would gain on the garbage path without limit, and hide the next real wake phrase. */
static void end_fillers(vc_decoder *decoder) {
    vc_active_node *active = start_node(decoder, VC_START);
    if (active->link == VC_NO_LINK ||
        vc_arc_role(decoder->graph, decoder->history.links[active->link].arc) == VC_ROLE_WAKE_END)
        return;
    end_path(active);
}

/* Where some commands need no wake phrase, fillers lead back to the wake phrase's start. Only a few in a row may. */
static void end_idle_fillers(vc_decoder *decoder) {
    vc_active_node *active = start_node(decoder, decoder->graph->asleep);
    int count = 0;
    for (uint16_t at = active->link; at != VC_NO_LINK && !decoder->history.links[at].is_boundary;
         at = decoder->history.links[at].previous)
        count++;
    if (count > VC_IDLE_FILLERS) end_path(active);
}

/* The other entries have no fillers of their own, and take the best path that stands before a command. Where two have
 * the same words, the least step in the score decides: an answer comes first, then a context, and then the start. */
static void open_entries(vc_decoder *decoder, vc_entries entries) {
    const vc_active_node *best = start_node(decoder, VC_START), *asleep = start_node(decoder, decoder->graph->asleep);
    if (asleep->score_q8 > best->score_q8) best = asleep;
    for (uint32_t node = 1; node < decoder->graph->entry_count; node++) {
        vc_active_node *active = start_node(decoder, node);
        vc_entries entry = (vc_entries)1 << node;
        end_path(active);
        if (!(entries & entry)) continue;
        int is_garbage = best->score_q8 < decoder->garbage_q8;
        active->link = is_garbage ? decoder->garbage_link : best->link;
        active->score_q8 = (is_garbage ? decoder->garbage_q8 : best->score_q8) + (entry == VC_ANSWERS        ? 2
                                                                                  : entry == VC_WITHOUT_WAKE ? -1
                                                                                                             : 1);
    }
}

static void leave_garbage(vc_decoder *decoder, vc_entries entries) {
    if (entries & VC_AWAKE)
        seed(decoder, VC_START);
    else
        end_fillers(decoder);
    if (decoder->graph->asleep != VC_START) {
        end_idle_fillers(decoder);
        seed(decoder, decoder->graph->asleep);
    }
    open_entries(decoder, entries);
}

void vc_decoder_start(vc_decoder *decoder, int frame, vc_entries entries) {
    while (decoder->arc_count) set_open(decoder, &decoder->arcs[--decoder->arc_count], 0);
    while (decoder->node_count) decoder->node_places[decoder->nodes[--decoder->node_count].node] = NOWHERE;
    vc_history_start(&decoder->history);
    for (int n = 0; n < VC_KEPT_LINKS; n++) decoder->kept[n] = VC_NO_LINK;
    vc_wildcards_start(decoder);
    for (uint32_t node = 0; node < decoder->graph->entry_count; node++) add_node(decoder, node, MOST_HANDICAP);
    if (decoder->graph->asleep != VC_START) add_node(decoder, decoder->graph->asleep, MOST_HANDICAP);
    decoder->frames = frame;
    decoder->best_q8 = decoder->garbage_q8 = 0;
    decoder->garbage_link = VC_NO_LINK;
    leave_garbage(decoder, entries);
}

static inline int32_t best_state_q8(const vc_active_arc *active) {
    const vc_token *s = active->states;
    return vc_max(vc_max(vc_max(s[0].score_q8, s[1].score_q8), vc_max(s[2].score_q8, s[3].score_q8)), s[LAST].score_q8);
}

/* Put the token `from` into `to`, a frame on, unless it is dead. `unit` is 1 in the final. Returns its score. */
VC_INLINE int32_t spend_frame(vc_token *to, const vc_token *from, int unit, int32_t score_q8, int32_t nucleus_q8) {
    if (from->score_q8 == VC_DEAD) return VC_DEAD;
    int32_t total_q8 = from->score_q8 + score_q8 + nucleus_q8, frames = from->fit.frames[unit] + 1;
    int32_t ratio_q4 = from->fit.ratio_q4[unit] + ((score_q8 + 8) >> 4);
    *to = *from;
    to->score_q8 = total_q8;
    to->fit.frames[unit] = (uint8_t)VC_RECTIFIED(frames, 8);
    to->fit.ratio_q4[unit] = (int16_t)VC_SATURATED(ratio_q4, 16);
    return total_q8;
}

/* The better of a state's own token and the one before it. */
static inline const vc_token *survivor(const vc_token *token) { return token - (token[-1].score_q8 > token->score_q8); }

/* Move the tokens on by a frame, the last first. Returns the best score of those after the first state. */
VC_INLINE int32_t advance_chain(vc_token *tokens, vc_chain chain, const vc_scores *scores, int tones,
                                int32_t nucleus_q8) {
    const int16_t *state_q8 = scores->state_q8;
    int32_t best_q8 = VC_DEAD;
    VC_WRITTEN_OUT
    for (int part = LAST - chain.split; part >= 0; part--) {
        vc_token *token = &tokens[chain.split + part];
        int32_t score_q8 = state_q8[chain.final[part * chain.step]] + scores->tones_q8[part][tones];
        best_q8 = vc_max(best_q8, spend_frame(token, survivor(token), 1, score_q8, nucleus_q8));
    }
    for (int part = chain.split - chain.first - 1; part > 0; part--) {
        vc_token *token = &tokens[chain.first + part];
        int32_t score_q8 = state_q8[chain.initial[part * chain.step]];
        best_q8 = vc_max(best_q8, spend_frame(token, survivor(token), 0, score_q8, nucleus_q8));
    }
    spend_frame(&tokens[chain.first], &tokens[chain.first], 0, state_q8[*chain.initial], nucleus_q8);
    return best_q8;
}

/* The final that a node's path has come out of in the last frame, or VC_SILENCE. Only the rhythm asks. */
VC_INLINE int unit_before(const vc_decoder *decoder, const vc_active_node *from) {
    if (!decoder->model->rhythm.head || from->link == VC_NO_LINK) return VC_SILENCE;
    const vc_link *link = &decoder->history.links[from->link];
    return link->end + 1 == decoder->frames ? vc_arc_syllable(decoder->graph, link->arc)->final : VC_SILENCE;
}

static inline int32_t first_state_q8(const vc_decoder *decoder, uint32_t arc, const vc_scores *scores) {
    const vc_graph *graph = decoder->graph;
    const vc_syllable *syllable = vc_arc_syllable(graph, arc);
    if (graph->states)
        return scores->state_q8[graph->states[graph->arcs[arc].syllable].states[vc_first_place(graph, arc)]];
    return scores->state_q8[vc_state(decoder->model, syllable->initial, 0, syllable->final)];
}

/* What a path gains in its first frame on an arc, beside its first state's score: never above 0. */
static inline int32_t entry_q8(const vc_decoder *decoder, int before, const vc_syllable *syllable,
                               const vc_scores *scores) {
    return vc_edge_q8(&decoder->model->rhythm, scores->rhythm_q8, before, syllable->initial) - syllable->cost_q4 * 16;
}

/* The token of a path that has spent one frame on an arc. `score_q8` includes that frame's `state_q8`. */
static inline vc_token entered(uint16_t link, int32_t score_q8, int32_t state_q8) {
    return (vc_token){score_q8, link, {{(int16_t)((state_q8 + 8) >> 4), 0}, {1, 0}}};
}

/* That of the active arcs which a node's path may enter. Where the scorer hears fainter voices, paths through those
 * fill the room, and there is none to keep meanings apart. */
static inline uint8_t arc_meaning(const vc_decoder *decoder, const vc_active_node *from) {
    uint16_t meaning = decoder->model->kind->hears_fainter_voices ? 0 : vc_meaning_at(decoder, from);
    return (uint8_t)(meaning ^ meaning >> 8);
}

/* Advance an arc, and let the path at its node enter it again. Returns its best score. */
VC_INLINE int32_t step_arc(vc_decoder *decoder, vc_active_arc *active, const vc_scores *scores) {
    const vc_syllable *syllable = vc_arc_syllable(decoder->graph, active->arc);
    uint16_t room[VC_SYLLABLE_STATES];
    vc_chain chain = vc_arc_chain(decoder->graph, decoder->model, active->arc, room);
    int32_t nucleus_q8 = vc_nucleus_q8(&decoder->model->rhythm, scores->rhythm_q8, syllable->initial, syllable->final);
    int32_t best_q8;
    if (chain.first == 0 && chain.split == 2) /* the usual shape, for which the compiler unrolls the loops */
        best_q8 = advance_chain(active->states, (vc_chain){chain.initial, chain.final, chain.step, 0, 2}, scores,
                                syllable->tones, nucleus_q8);
    else
        best_q8 = advance_chain(active->states, chain, scores, syllable->tones, nucleus_q8);

    vc_token *first = &active->states[chain.first];
    uint16_t place = decoder->node_places[active->source];
    const vc_active_node *from = place == NOWHERE ? NULL : &decoder->nodes[place];
    if (from) set_open(decoder, active, arc_meaning(decoder, from) == active->meaning);
    if (from && from->score_q8 > first->score_q8 && active->is_open && !from->is_spent) {
        int32_t state_q8 = scores->state_q8[*chain.initial];
        int32_t score_q8 = from->score_q8 + state_q8 + entry_q8(decoder, unit_before(decoder, from), syllable, scores);
        if (score_q8 > first->score_q8) *first = entered(from->link, score_q8, state_q8);
    }
    return vc_max(best_q8, first->score_q8);
}

/* Count the arcs that the nodes' tokens would make active. Those that cannot pass the cutoff so far are not tried. */
static void count_newcomers(const vc_decoder *decoder, const vc_scores *scores, vc_beam *beam) {
    int32_t cutoff_q8 = vc_beam_cutoff(beam, decoder->graph->room.arcs);
    for (const vc_active_node *from = decoder->nodes; from < decoder->nodes + decoder->node_count; from++) {
        int32_t rank_q8 = from->score_q8 - handicap_q8(from->handicap);
        if (rank_q8 <= cutoff_q8 || from->is_spent) continue;
        const vc_node *node = &decoder->graph->nodes[from->node];
        int before = unit_before(decoder, from);
        uint32_t end = node[1].first_arc;
        for (uint32_t arc = node[0].first_arc; (arc = next_inactive(decoder, arc, end)) < end; arc++) {
            int32_t most_q8 = rank_q8 + first_state_q8(decoder, arc, scores);
            if (most_q8 > cutoff_q8)
                vc_beam_add(beam, most_q8 + entry_q8(decoder, before, vc_arc_syllable(decoder->graph, arc), scores));
        }
    }
}

/* The last arc takes the place of one that dies. */
static void prune_arcs(vc_decoder *decoder, int32_t cutoff_q8) {
    for (uint32_t n = decoder->arc_count; n--;) {
        vc_active_arc *active = &decoder->arcs[n];
        int32_t least_q8 = cutoff_q8 + handicap_q8(active->handicap), alive = 0; /* until a token is not dead */
        VC_WRITTEN_OUT
        for (int s = 0; s <= LAST; s++) {
            int32_t score_q8 = active->states[s].score_q8;
            score_q8 = score_q8 > least_q8 ? score_q8 : VC_DEAD;
            active->states[s].score_q8 = score_q8;
            alive |= score_q8 ^ VC_DEAD;
        }
        if (alive) continue;
        set_open(decoder, active, 0);
        *active = decoder->arcs[--decoder->arc_count];
    }
}

static void enter_new_arcs(vc_decoder *decoder, const vc_scores *scores, int32_t cutoff_q8) {
    for (const vc_active_node *from = decoder->nodes; from < decoder->nodes + decoder->node_count; from++) {
        int32_t least_q8 = cutoff_q8 + handicap_q8(from->handicap);
        if (from->score_q8 <= least_q8 || from->is_spent) continue;
        const vc_node *node = &decoder->graph->nodes[from->node];
        int before = unit_before(decoder, from);
        uint32_t end = node[1].first_arc;
        for (uint32_t arc = node[0].first_arc; (arc = next_inactive(decoder, arc, end)) < end; arc++) {
            int32_t state_q8 = first_state_q8(decoder, arc, scores);
            if (from->score_q8 + state_q8 <= least_q8) continue;
            int32_t score_q8 =
                from->score_q8 + state_q8 + entry_q8(decoder, before, vc_arc_syllable(decoder->graph, arc), scores);
            if (score_q8 <= least_q8 || decoder->arc_count == decoder->graph->room.arcs) continue;
            vc_active_arc *active = &decoder->arcs[decoder->arc_count++];
            toggle(decoder, arc);
            active->arc = arc & (VC_MAX_ARCS - 1);
            active->meaning = arc_meaning(decoder, from);
            active->is_open = 1;
            active->source = from->node & (VC_MAX_ARCS - 1);
            active->handicap = from->handicap;
            VC_WRITTEN_OUT
            for (int s = 0; s <= LAST; s++) active->states[s].score_q8 = VC_DEAD;
            active->states[vc_first_place(decoder->graph, arc)] = entered(from->link, score_q8, state_q8);
        }
    }
}

static vc_active_node *best_end(const vc_decoder *decoder) {
    vc_active_node *best = NULL;
    for (vc_active_node *active = decoder->nodes; active < decoder->nodes + decoder->node_count; active++)
        if (vc_node_is_plain_end(decoder->graph, active->node) && (!best || active->score_q8 > best->score_q8))
            best = active;
    return best;
}

static int may_pause(const vc_decoder *decoder, uint16_t link) {
    return link == VC_NO_LINK || !vc_arc_has(decoder->graph, decoder->history.links[link].arc, VC_SYLLABLE_JOINED);
}

/* Frames by which a node's pause has outlasted its limit. */
static int overtime(const vc_decoder *decoder, const vc_active_node *active) {
    int limit = (int)decoder->graph->timing.pause;
    if (active->rest_link == VC_NO_LINK) return decoder->frames;
    if (is_before_command(decoder, active->node)) limit = vc_max(limit, VC_NEGATION_HOLD);
    return decoder->frames - decoder->history.links[active->rest_link].end - limit - VC_PAUSE_SLACK;
}

/* Before and after a command a path scores as the garbage path does, so that it keeps its lead over it. */
static void pause_at_nodes(vc_decoder *decoder, const vc_garbage *garbage) {
    const vc_active_node *nearest = best_end(decoder);
    for (vc_active_node *active = decoder->nodes; active < decoder->nodes + decoder->node_count; active++) {
        int is_end = vc_node_is_end(decoder->graph, active->node),
            outside = is_end || is_before_command(decoder, active->node);
        int32_t cost_q8 = outside ? 0 : decoder->model->search->pause_cost_q8;
        if (active->score_q8 - cost_q8 > active->rest_q8 && (outside || may_pause(decoder, active->link))) {
            active->rest_q8 = active->score_q8 - cost_q8;
            active->rest_link = active->link;
        }
        int late = overtime(decoder, active);
        active->is_spent |= is_end && late > 0;
        if (active->rest_q8 == VC_DEAD || (late > (is_end ? VC_BREATH_GAP : 0) && active != nearest)) {
            active->rest_q8 = VC_DEAD;
            active->rest_link = VC_NO_LINK;
        } else {
            active->rest_q8 = vc_max(active->rest_q8 + (outside ? garbage->frame_q8 : garbage->pause_q8), VC_DEAD / 2);
        }
        active->score_q8 = active->rest_q8;
        active->link = active->rest_link;
        active->arriving = active->second = NOWHERE;
    }
}

/* The best whole command is spared, so that a rejection can name the nearest one. */
static void prune_nodes(vc_decoder *decoder, int32_t cutoff_q8) {
    const vc_active_node *nearest = best_end(decoder);
    uint32_t kept = 0;
    for (const vc_active_node *active = decoder->nodes; active < decoder->nodes + decoder->node_count; active++) {
        int alive = active->score_q8 - handicap_q8(active->handicap) > cutoff_q8 || active == nearest ||
                    is_before_command(decoder, active->node);
        decoder->node_places[active->node] = (uint16_t)(alive ? kept : NOWHERE);
        if (alive) decoder->nodes[kept++] = *active;
    }
    decoder->node_count = kept;
}

/* Whether a path that leaves an arc has begun its command with the talk's syllables, or ends it with them. A faint
 * syllable between two loud ones is the speaker's own. */
static int changes_voice(const vc_decoder *decoder, const vc_garbage *garbage, const vc_active_arc *active) {
    const vc_token *token = &active->states[LAST];
    const vc_link *before = vc_earlier_syllable(decoder, token->link);
    if (!before || garbage->talk_q8 == VC_LEAST_LOUDNESS_Q8) return 0;
    vc_span syllable = {decoder->frames - token->fit.frames[0] - token->fit.frames[1], decoder->frames - 1};
    vc_span earlier = {vc_link_start(before), before->end};
    if (vc_node_is_end(decoder->graph, decoder->graph->arcs[active->arc].target) &&
        vc_is_talk_beside(garbage, syllable, earlier))
        return 1;
    if (!vc_is_talk_beside(garbage, earlier, syllable)) return 0;
    for (int n = 0; n < VC_FAINT_SYLLABLES && (before = vc_earlier_syllable(decoder, before->previous)); n++)
        earlier.start = vc_link_start(before);
    return vc_is_talk_beside(garbage, earlier, syllable);
}

static void arrive_at_nodes(vc_decoder *decoder, const vc_garbage *garbage, int32_t cutoff_q8) {
    for (uint32_t n = 0; n < decoder->arc_count; n++) {
        const vc_token *token = &decoder->arcs[n].states[LAST];
        if (token->score_q8 <= cutoff_q8) continue; /* as most do, before their handicap is looked up */
        if (token->score_q8 <= cutoff_q8 + handicap_q8(handicap_after(&decoder->arcs[n]))) continue;
        uint32_t node = decoder->graph->arcs[decoder->arcs[n].arc].target;
        uint16_t *place = &decoder->node_places[node];
        decoder->arcs[n].changes_voice = changes_voice(decoder, garbage, &decoder->arcs[n]) != 0;
        if (*place == NOWHERE) {
            if (decoder->node_count == decoder->graph->room.nodes) continue;
            add_node(decoder, node, handicap_after(&decoder->arcs[n]));
        }
        vc_compete(decoder, &decoder->nodes[*place], (uint16_t)n);
    }
    for (vc_active_node *active = decoder->nodes; active < decoder->nodes + decoder->node_count; active++)
        if (active->arriving != NOWHERE) vc_settle_arrival(decoder, active);
}

static void collect_links(vc_decoder *decoder) {
    for (const vc_active_arc *active = decoder->arcs; active < decoder->arcs + decoder->arc_count; active++)
        for (int s = 0; s <= LAST; s++)
            if (active->states[s].score_q8 != VC_DEAD) vc_history_mark(&decoder->history, active->states[s].link);
    for (uint32_t n = 0; n < decoder->node_count; n++) {
        vc_history_mark(&decoder->history, decoder->nodes[n].link);
        vc_history_mark(&decoder->history, decoder->nodes[n].rest_link);
    }
    for (uint32_t n = 0; n < decoder->graph->wildcard_count; n++)
        if (decoder->wildcards[n].score_q8 != VC_DEAD) vc_history_mark(&decoder->history, decoder->wildcards[n].link);
    for (int n = 0; n < VC_KEPT_LINKS; n++) vc_history_mark(&decoder->history, decoder->kept[n]);
    vc_history_mark(&decoder->history, decoder->garbage_link);
    vc_history_sweep(&decoder->history);
}

vc_link vc_decoder_link(const vc_decoder *decoder, const vc_active_arc *active, int state) {
    const vc_token *token = &active->states[state];
    return (vc_link){.arc = active->arc & (VC_MAX_ARCS - 1),
                     .end = (unsigned)decoder->frames & VC_LAST_FRAME,
                     .previous = token->link,
                     .fit = token->fit,
                     .meaning = vc_meaning_after(decoder->graph, &decoder->history, token->link, active->arc),
                     .rival = VC_NO_LINK};
}

/* Give each arrival a link, and each rival. If the pool is short, the worst arrivals are undone: one that was kept
 * without its rival would pass for a clear winner. */
static void record_arrivals(vc_decoder *decoder, int32_t best_q8) {
    vc_beam arrivals;
    vc_beam_start(&arrivals, decoder->model->search->beam_q8, best_q8);
    for (const vc_active_node *active = decoder->nodes; active < decoder->nodes + decoder->node_count; active++)
        for (int n = vc_links_needed(decoder, active); n; n--) vc_beam_add(&arrivals, active->score_q8);
    if (decoder->history.spare <= 2 * decoder->node_count) collect_links(decoder);
    int32_t cutoff_q8 = vc_beam_cutoff(&arrivals, decoder->history.spare);
    uint32_t kept = 0;
    for (uint32_t n = 0; n < decoder->node_count; n++) {
        vc_active_node active = decoder->nodes[n];
        int needed = vc_links_needed(decoder, &active);
        if (needed && active.score_q8 > cutoff_q8 && (int)decoder->history.spare > needed)
            vc_link_arrival(decoder, &active);
        else if (needed)
            active.score_q8 = active.rest_q8;
        int alive = active.score_q8 != VC_DEAD || is_before_command(decoder, active.node);
        decoder->node_places[active.node] = (uint16_t)(alive ? kept : NOWHERE);
        if (alive) decoder->nodes[kept++] = active;
    }
    decoder->node_count = kept;
}

/* A path may leave a wildcard in any frame. */
static void leave_wildcards(vc_decoder *decoder, int32_t cutoff_q8) {
    const vc_graph *graph = decoder->graph;
    for (uint32_t n = 0; n < graph->wildcard_count; n++) {
        vc_wild_token token = decoder->wildcards[n];
        uint32_t node = graph->arcs[graph->wildcards[n].arc].target;
        vc_active_node *active = vc_active_node_at(decoder, node);
        /* At the start of a command, its words may lie in the garbage path. */
        int shortest = is_before_command(decoder, graph->wildcards[n].source) ? 2 : VC_SHORTEST_WILDCARD;
        if (token.score_q8 - handicap_q8(token.handicap) <= cutoff_q8 || token.frames < shortest ||
            (active ? token.score_q8 <= active->score_q8 : decoder->node_count == graph->room.nodes))
            continue;
        if (decoder->history.spare <= 1) collect_links(decoder);
        if (decoder->history.spare <= 1) return;
        if (!active) add_node(decoder, node, token.handicap);
        active = vc_active_node_at(decoder, node);
        active->score_q8 = token.score_q8;
        active->link = vc_history_add(&decoder->history, vc_wildcard_link(decoder, n));
        active->is_spent = 0;
    }
}

/* Returns the best score, which no token of this frame exceeds. */
static int32_t step_arcs(vc_decoder *decoder, const vc_scores *scores) {
    int32_t best_q8 = decoder->garbage_q8;
    for (uint32_t n = 0; n < decoder->node_count; n++) best_q8 = vc_max(best_q8, decoder->nodes[n].score_q8);
    for (vc_active_arc *active = decoder->arcs, *end = active + decoder->arc_count; active < end; active++)
        best_q8 = vc_max(best_q8, step_arc(decoder, active, scores));
    vc_beam arcs;
    vc_beam_start(&arcs, decoder->model->search->beam_q8, best_q8);
    for (const vc_active_arc *active = decoder->arcs, *end = active + decoder->arc_count; active < end; active++)
        vc_beam_add(&arcs, best_state_q8(active) - handicap_q8(active->handicap));
    count_newcomers(decoder, scores, &arcs);
    int32_t cutoff_q8 = vc_beam_cutoff(&arcs, decoder->graph->room.arcs);
    prune_arcs(decoder, cutoff_q8);
    enter_new_arcs(decoder, scores, cutoff_q8);
    return best_q8;
}

static void step_nodes(vc_decoder *decoder, const vc_garbage *garbage, int32_t best_q8) {
    pause_at_nodes(decoder, garbage);
    vc_beam nodes;
    vc_beam_start(&nodes, decoder->model->search->beam_q8, best_q8);
    for (uint32_t n = 0; n < decoder->node_count; n++)
        vc_beam_add(&nodes, decoder->nodes[n].score_q8 - handicap_q8(decoder->nodes[n].handicap));
    for (const vc_active_arc *active = decoder->arcs; active < decoder->arcs + decoder->arc_count; active++) {
        int32_t score_q8 = active->states[LAST].score_q8;
        if (score_q8 == VC_DEAD) continue;
        uint16_t place = decoder->node_places[decoder->graph->arcs[active->arc].target];
        if (place == NOWHERE || score_q8 > decoder->nodes[place].score_q8)
            vc_beam_add(&nodes, score_q8 - handicap_q8(handicap_after(active)));
    }
    int32_t room = (int32_t)(decoder->graph->room.nodes - decoder->graph->entry_count) - SPARED_NODES;
    int32_t cutoff_q8 = vc_beam_cutoff(&nodes, (uint32_t)vc_max(room, 0));
    prune_nodes(decoder, cutoff_q8);
    arrive_at_nodes(decoder, garbage, cutoff_q8);
    record_arrivals(decoder, best_q8);
    leave_wildcards(decoder, cutoff_q8);
}

static void return_to_garbage(vc_decoder *decoder, vc_link last, int32_t score_q8) {
    if (score_q8 - VC_COMMAND_COST_Q8 <= decoder->garbage_q8 || !decoder->history.spare) return;
    last.is_boundary = 1;
    decoder->garbage_link = vc_history_add(&decoder->history, last);
    decoder->garbage_q8 = score_q8 - VC_COMMAND_COST_Q8;
}

static void lower(int32_t *score_q8, int32_t by_q8) {
    if (*score_q8 != VC_DEAD) *score_q8 -= by_q8;
}

/* Only differences matter, so bring the garbage path's score back to 0 before it can overflow. */
static void renormalize(vc_decoder *decoder) {
    int32_t by_q8 = decoder->garbage_q8;
    for (vc_active_arc *active = decoder->arcs; active < decoder->arcs + decoder->arc_count; active++)
        for (int s = 0; s <= LAST; s++) lower(&active->states[s].score_q8, by_q8);
    for (vc_active_node *active = decoder->nodes; active < decoder->nodes + decoder->node_count; active++) {
        lower(&active->score_q8, by_q8);
        lower(&active->rest_q8, by_q8);
    }
    for (uint32_t n = 0; n < decoder->graph->wildcard_count; n++) lower(&decoder->wildcards[n].score_q8, by_q8);
    decoder->garbage_q8 = 0;
}

void vc_decoder_step(vc_decoder *decoder, const vc_scores *scores, const vc_garbage *garbage, vc_entries entries) {
    if (vc_abs(decoder->garbage_q8) > FARTHEST_Q8) renormalize(decoder);
    decoder->frames++;
    decoder->best_q8 = step_arcs(decoder, scores);
    if (decoder->graph->wildcard_count) vc_wildcards_step(decoder, garbage);
    step_nodes(decoder, garbage, decoder->best_q8);
    decoder->garbage_q8 += garbage->frame_q8;
    const vc_active_node *end = best_end(decoder);
    if (end && decoder->history.links[end->link].end == decoder->frames)
        return_to_garbage(decoder, decoder->history.links[end->link], end->score_q8);
    leave_garbage(decoder, entries);
}

int32_t vc_cut_off_score_q8(const vc_decoder *decoder, const vc_active_arc *active, int state) {
    const vc_token *token = &active->states[state];
    int is_in_last_final = token->score_q8 != VC_DEAD && token->fit.frames[1] &&
                           vc_node_is_plain_end(decoder->graph, decoder->graph->arcs[active->arc].target);
    return is_in_last_final ? token->score_q8 - (LAST - state) * VC_UNHEARD_STATE_Q8 : VC_DEAD;
}

void vc_decoder_cut_off(vc_decoder *decoder) {
    const vc_active_arc *best = NULL;
    int32_t best_q8 = VC_DEAD, best_state = 0;
    for (const vc_active_arc *active = decoder->arcs; active < decoder->arcs + decoder->arc_count; active++) {
        for (int s = 0; s < LAST; s++) {
            if (vc_cut_off_score_q8(decoder, active, s) <= best_q8) continue;
            best_q8 = vc_cut_off_score_q8(decoder, active, s);
            best = active;
            best_state = s;
        }
    }
    if (!decoder->history.spare) collect_links(decoder);
    if (best) return_to_garbage(decoder, vc_decoder_link(decoder, best, best_state), best_q8);
}

void vc_decoder_obey(vc_decoder *decoder, int end) {
    for (vc_active_node *active = decoder->nodes; active < decoder->nodes + decoder->node_count; active++)
        if (!is_before_command(decoder, active->node) &&
            decoder->history.links[active->link].end <= end + VC_EDGE_SLACK)
            active->is_spent = 1;
}

void vc_decoder_admit(vc_decoder *decoder) { seed(decoder, VC_START); }

void vc_decoder_wake(vc_decoder *decoder) {
    decoder->garbage_q8 = vc_max(decoder->garbage_q8, start_node(decoder, VC_START)->score_q8);
}

void vc_decoder_needs(const vc_decoder *decoder, uint8_t *needs) {
    int32_t needless_q8 = decoder->best_q8 - 32 * VC_MOST_NEED;
    for (const vc_active_arc *active = decoder->arcs; active < decoder->arcs + decoder->arc_count; active++) {
        if (best_state_q8(active) <= needless_q8) continue;
        uint16_t room[VC_SYLLABLE_STATES];
        vc_chain chain = vc_arc_chain(decoder->graph, decoder->model, active->arc, room);
        for (int s = chain.first; s <= LAST; s++) {
            int32_t score_q8 = vc_max(active->states[s].score_q8, s ? active->states[s - 1].score_q8 : VC_DEAD);
            uint8_t *need = &needs[vc_chain_state(chain, s)];
            if (score_q8 > needless_q8) *need = (uint8_t)vc_max(*need, (score_q8 - needless_q8) >> 5);
        }
    }
}

const vc_link *vc_decoder_at(const vc_decoder *decoder, uint32_t entry) {
    uint16_t link = start_node(decoder, entry)->link;
    return link == VC_NO_LINK ? NULL : &decoder->history.links[link];
}
