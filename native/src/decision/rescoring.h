/* Chooses among the decoder's N-best list, with the tone classifier's say. */
#ifndef VC_RESCORING_H
#define VC_RESCORING_H

#include "utterance.h"

/* Of `count` hypotheses, best first, and of their rivals: writes the best one's path, and returns its lead over the
 * best that means something else, up to VC_CLEAR_LEAD_Q8. The history is changed so that it leads from that path's last
 * link through the same links. The path is empty if none fits in it. */
int32_t vc_choose(vc_utterance *utterance, const vc_hypothesis *nbest, int count, vc_path *path);

#endif
