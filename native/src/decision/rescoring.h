/* Chooses among the decoder's best few hypotheses, with the tone classifier's say. */
#ifndef VC_RESCORING_H
#define VC_RESCORING_H

#include "decoder.h"
#include "utterance.h"

/* Writes the best whole command, or an empty path, and returns its lead over the best one that means something
 * else, up to VC_CLEAR_LEAD_Q8. With `cut_off`, its last final need not have ended. */
int32_t vc_choose(const vc_utterance *utterance, const vc_decoder *decoder, int cut_off, vc_path *path);

#endif
