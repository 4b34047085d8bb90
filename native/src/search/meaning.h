/* A hash of what a path means so far, by which the search tells a rival from another wording of the same command. */
#ifndef VC_MEANING_H
#define VC_MEANING_H

#include "history.h"

/* Of the path that ends in `link`, which may be VC_NO_LINK, and then takes `arc`. */
uint16_t vc_meaning_after(const vc_graph *graph, const vc_history *history, uint16_t link, uint32_t arc);

#endif
