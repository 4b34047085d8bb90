/* When a candidate is ready to be judged: once nothing can overtake it, and it is known what follows it. */
#ifndef VC_CANDIDATES_H
#define VC_CANDIDATES_H

#include "judgement.h"

/* Judge the next candidate that is ready, from the grammar or the enrolled words, and return 1; or return 0. `scores`
 * are those of the last frame. With `is_last`, no frame will follow, so every candidate is ready. */
int vc_judge_next(vc_judge *judge, const vc_scores *scores, int is_last, vc_judgement *judgement);

/* The better of two judgements of the same speech, by the grammar and by the enrolled words. */
vc_judgement vc_surer(vc_judgement command, vc_judgement word);

#endif
