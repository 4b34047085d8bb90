/* Counts scores by their distance below the best, to find the beam that leaves a given number. */
#ifndef VC_BEAM_H
#define VC_BEAM_H

#include "fixed.h"

enum { VC_BEAM_BINS = 64 };

typedef struct {
    int32_t best_q8, width_q8;
    uint32_t counts[VC_BEAM_BINS];
} vc_beam;

static inline void vc_beam_start(vc_beam *beam, int32_t widest_q8, int32_t best_q8) {
    beam->best_q8 = best_q8;
    beam->width_q8 = widest_q8 / VC_BEAM_BINS;
    for (int bin = 0; bin < VC_BEAM_BINS; bin++) beam->counts[bin] = 0;
}

static inline void vc_beam_add(vc_beam *beam, int32_t score_q8) {
    int32_t bin = vc_max(beam->best_q8 - score_q8, 0) / beam->width_q8;
    if (bin < VC_BEAM_BINS) beam->counts[bin]++;
}

/* Scores above the result are kept. The first bin always is, so the lists still check their own room. */
static inline int32_t vc_beam_cutoff(const vc_beam *beam, uint32_t room) {
    int bins = 1;
    for (uint32_t total = beam->counts[0]; bins < VC_BEAM_BINS && total + beam->counts[bins] <= room; bins++)
        total += beam->counts[bins];
    return beam->best_q8 - bins * beam->width_q8;
}

#endif
