#include "rivals.h"

#include "fixed.h"

static vc_link leaving_link(const vc_decoder *decoder, uint16_t place) {
    return vc_decoder_link(decoder, &decoder->arcs[place], VC_SYLLABLE_STATES - 1);
}

/* A rival has other slots. It may not leave a syllable of the better path's command to a command before its own, as
 * "two, ten" does with 二十. */
static int is_rival(const vc_decoder *decoder, const vc_link *worse, const vc_link *better) {
    if (worse->meaning == better->meaning) return 0;
    int boundary = vc_history_boundary(&decoder->history, worse->previous);
    for (const vc_link *link = vc_earlier_syllable(decoder, better->previous); link && boundary;
         link = vc_earlier_syllable(decoder, link->previous))
        if (link->end <= boundary && vc_arc_role(decoder->graph, link->arc) == VC_ROLE_COMMAND) return 0;
    return 1;
}

void vc_compete(const vc_decoder *decoder, vc_active_node *active, uint16_t place) {
    if (active->arriving == VC_NOWHERE || vc_leaving_q8(decoder, place) > vc_leaving_q8(decoder, active->arriving)) {
        uint16_t beaten = active->arriving;
        active->arriving = place;
        place = beaten;
    } else if (active->second != VC_NOWHERE &&
               vc_leaving_q8(decoder, place) <= vc_leaving_q8(decoder, active->second)) {
        return;
    }
    if (place == VC_NOWHERE) return;
    vc_link worse = leaving_link(decoder, place), better = leaving_link(decoder, active->arriving);
    if (is_rival(decoder, &worse, &better)) active->second = place;
}

void vc_settle_arrival(const vc_decoder *decoder, vc_active_node *active) {
    if (vc_leaving_q8(decoder, active->arriving) > active->score_q8) {
        active->score_q8 = vc_leaving_q8(decoder, active->arriving);
        return;
    }
    if (leaving_link(decoder, active->arriving).meaning != vc_meaning_at(decoder, active))
        active->second = active->arriving;
    active->arriving = VC_NOWHERE;
}

/* The link of the path that pauses at a node inside a command or at its end, or NULL. */
static const vc_link *pausing_at(const vc_decoder *decoder, const vc_active_node *active) {
    int has_none =
        active->rest_link == VC_NO_LINK || active->is_spent || vc_node_is_entry(decoder->graph, active->node);
    return has_none ? NULL : &decoder->history.links[active->rest_link];
}

/* A command that ended before the other began is not of the same words. */
static int overlap(const vc_decoder *decoder, const vc_link *pausing, const vc_link *arrival) {
    return pausing->end > vc_link_start(vc_history_first(&decoder->history, arrival));
}

static int32_t lead_of_q8(const vc_link *link) {
    return link->rival == VC_NO_LINK ? VC_FARTHEST_RIVAL_Q8 : 32 * (int32_t)link->lead_q3;
}

static void offer_rival(vc_link *link, uint16_t rival, int32_t lead_q8) {
    if (lead_q8 >= lead_of_q8(link)) return;
    link->rival = rival;
    link->lead_q3 = (uint8_t)(lead_q8 / 32);
}

/* The rival is the path that pauses, or that one's own rival if the two mean the same. */
static void offer_pausing(const vc_decoder *decoder, const vc_active_node *active, vc_link *arrival) {
    const vc_link *pausing = pausing_at(decoder, active);
    int32_t lead_q8 = active->score_q8 - active->rest_q8;
    if (!pausing || lead_q8 >= VC_FARTHEST_RIVAL_Q8) return;
    if (pausing->meaning != arrival->meaning) {
        if (overlap(decoder, pausing, arrival) && is_rival(decoder, pausing, arrival))
            offer_rival(arrival, active->rest_link, lead_q8);
    } else if (pausing->rival != VC_NO_LINK && overlap(decoder, pausing, arrival)) {
        /* A rival that was pausing already has not paid to begin again. */
        int has_gained =
            decoder->history.links[pausing->rival].end < pausing->end && !vc_node_is_end(decoder->graph, active->node);
        int32_t behind_q8 = lead_of_q8(pausing) - has_gained * decoder->model->search->pause_cost_q8;
        offer_rival(arrival, pausing->rival, lead_q8 + vc_max(behind_q8, 0));
    }
}

static void add_winner(vc_decoder *decoder, vc_active_node *active) {
    vc_link link = leaving_link(decoder, active->arriving);
    offer_pausing(decoder, active, &link);
    if (active->second != VC_NOWHERE) {
        int32_t lead_q8 = active->score_q8 - vc_leaving_q8(decoder, active->second);
        if (lead_q8 < lead_of_q8(&link))
            offer_rival(&link, vc_history_add(&decoder->history, leaving_link(decoder, active->second)), lead_q8);
    }
    active->link = vc_history_add(&decoder->history, link);
    active->is_spent = 0;
}

/* The path that pauses gets a new link, since those that have left the old one had no such rival. */
static void add_loser(vc_decoder *decoder, vc_active_node *active) {
    const vc_link *pausing = pausing_at(decoder, active);
    int32_t lead_q8 = active->rest_q8 - vc_leaving_q8(decoder, active->second);
    if (!pausing || lead_q8 >= lead_of_q8(pausing)) return;
    vc_link loser = leaving_link(decoder, active->second), link = *pausing;
    if (!overlap(decoder, pausing, &loser) || !is_rival(decoder, &loser, pausing)) return;
    offer_rival(&link, vc_history_add(&decoder->history, loser), lead_q8);
    active->link = active->rest_link = vc_history_add(&decoder->history, link);
}

void vc_link_arrival(vc_decoder *decoder, vc_active_node *active) {
    if (active->arriving == VC_NOWHERE)
        add_loser(decoder, active);
    else
        add_winner(decoder, active);
}
