/* Histogram pruning: counts scores by their distance below the best, to find the beam that leaves a given number. */
#ifndef VC_BEAM_H
#define VC_BEAM_H

#include "fixed.h"

enum { VC_BEAM_BINS = 64 };

typedef struct {
    int32_t best_q8, width_q8;         /* the width is that of one bin */
    int32_t inverse_q32;               /* 1 / width_q8, rounded up, which spares a division for each score */
    uint32_t counts[VC_BEAM_BINS + 1]; /* the last has the scores below the widest beam */
} vc_beam;

/* `widest_q8` is the beam when there is room for every score: from 1 to 1024 nats, for which the inverse is exact. */
static inline void vc_beam_start(vc_beam *beam, int32_t widest_q8, int32_t best_q8) {
    beam->best_q8 = best_q8;
    beam->width_q8 = widest_q8 / VC_BEAM_BINS;
    beam->inverse_q32 = (int32_t)(UINT32_MAX / (uint32_t)beam->width_q8 + 1);
    for (int bin = 0; bin <= VC_BEAM_BINS; bin++) beam->counts[bin] = 0;
}

/* A score above the best counts in the first bin. */
static inline void vc_beam_add(vc_beam *beam, int32_t score_q8) {
    int32_t bin = vc_high_product(vc_max(beam->best_q8 - score_q8, 0), beam->inverse_q32);
    beam->counts[vc_min(bin, VC_BEAM_BINS)]++;
}

/* The lowest edge of a bin that has at most `room` scores above it. The first bin that is not empty is kept even if
 * it holds more, so the caller must still check for room as it keeps them. */
static inline int32_t vc_beam_cutoff(const vc_beam *beam, uint32_t room) {
    int bins = 1;
    uint32_t kept = beam->counts[0];
    while (bins < VC_BEAM_BINS && (!kept || kept + beam->counts[bins] <= room)) kept += beam->counts[bins++];
    return beam->best_q8 - bins * beam->width_q8;
}

#endif
