/* Where paths meet at a node, only the best goes on. Its link names the best of the others that has another meaning,
 * and its lead over that one, so that a slot's second value is known when the command is judged. */
#ifndef VC_RIVALS_H
#define VC_RIVALS_H

#include "decoder.h"

/* The path that leaves the active arc at `place` arrives at a node. Keeps the node's best arrival, and its rival. */
void vc_compete(const vc_decoder *decoder, vc_active_node *active, uint16_t place);

/* When all have arrived: the best of them becomes the node's path, or else a rival of the one that pauses there. */
void vc_settle_arrival(const vc_decoder *decoder, vc_active_node *active);

/* The most that vc_link_arrival will take. */
static inline int vc_links_needed(const vc_decoder *decoder, const vc_active_node *active) {
    int has_rival = active->second != VC_NOWHERE &&
                    active->score_q8 - vc_leaving_q8(decoder, active->second) < VC_FARTHEST_RIVAL_Q8;
    return has_rival ? 2 : active->arriving != VC_NOWHERE;
}

/* For a node that needs links. */
void vc_link_arrival(vc_decoder *decoder, vc_active_node *active);

#endif
