#include "tracking.h"

#include "fixed.h"
#include "tuning.h"

enum {
    ONE_Q12 = 4096,
    OCTAVE_Q8 = 256,
    SHORTER_Q8 = 106, /* the pitch of 0.75 of a period, above that of the period */
    LONGER_Q8 = 82,   /* and of 1.25 of it, below */
    ANY_Q8 = 1 << 14,
};

/* Of an octave, for equations 2-19 and 2-20. The thesis has 1 for both, and knows the whole utterance's mean. */
typedef struct {
    int32_t mean_q12, jump_q12;
} costs;

static const costs GREEDY = {400, 800}, VITERBI = {1200, 2048};

void vc_tracker_start(vc_tracker *tracker, vc_tracking tracking, int32_t voiced_q12) {
    *tracker = (vc_tracker){.tracking = tracking, .voiced_q12 = voiced_q12};
}

static int32_t distance_cost_q12(int32_t log_hz_q8, int32_t reference_q8, int32_t cost_q12) {
    return reference_q8 ? (vc_min(vc_abs(log_hz_q8 - reference_q8), OCTAVE_Q8) * cost_q12) >> 8 : 0;
}

static int32_t own_cost_q12(vc_dip dip) { return dip.depth_q12 - ((dip.log_hz_q8 * VC_OCTAVE_DOWN_COST_Q12) >> 8); }

static vc_dip deepest_between(const vc_dips *dips, int32_t low_q8, int32_t high_q8, vc_dip otherwise) {
    int32_t least = INT32_MAX;
    for (const vc_dip *dip = dips->dips; dip < dips->dips + dips->count; dip++) {
        if (dip->log_hz_q8 < low_q8 || dip->log_hz_q8 > high_q8 || own_cost_q12(*dip) >= least) continue;
        least = own_cost_q12(*dip);
        otherwise = *dip;
    }
    return otherwise;
}

static vc_dip greedy(const vc_dips *dips, int32_t mean_q8, int32_t previous_q8, vc_dip otherwise) {
    int32_t least = INT32_MAX;
    for (const vc_dip *dip = dips->dips; dip < dips->dips + dips->count; dip++) {
        int32_t cost = own_cost_q12(*dip) + distance_cost_q12(dip->log_hz_q8, mean_q8, GREEDY.mean_q12) +
                       distance_cost_q12(dip->log_hz_q8, previous_q8, GREEDY.jump_q12);
        if (cost >= least) continue;
        least = cost;
        otherwise = *dip;
    }
    return otherwise;
}

static int32_t median_q8(const int16_t *values) {
    int32_t median = INT32_MAX;
    for (int i = 0; i < VC_MEDIAN_OF; i++) {
        int not_above = 0;
        for (int j = 0; j < VC_MEDIAN_OF; j++) not_above += values[j] <= values[i];
        if (not_above > VC_MEDIAN_OF / 2) median = vc_min(median, values[i]);
    }
    return median;
}

/* The reference is forgotten when the voice stops: the next syllable may begin far from this one, and one wrong
 * start would hold for ever. */
static int32_t median_corrected_q8(vc_tracker *tracker, const vc_dips *dips, vc_dip deepest) {
    static const int32_t ratios_q8[] = {-512, -406, -256, 256, 406, 512}; /* 1/4, 1/3, 1/2, 2, 3, 4 */
    int32_t away = median_q8(tracker->recent_q8) - deepest.log_hz_q8, ratio = 0;
    for (int k = 0; k < 6 && tracker->recent_q8[0]; k++)
        if (vc_abs(away - ratios_q8[k]) < vc_abs(away - ratio)) ratio = ratios_q8[k]; /* 2-22 */
    int32_t centre = deepest.log_hz_q8 + ratio;
    int32_t corrected = deepest_between(dips, centre - LONGER_Q8, centre + SHORTER_Q8, deepest).log_hz_q8; /* 2-23 */
    for (int i = 1; i < VC_MEDIAN_OF; i++) tracker->recent_q8[i - 1] = tracker->recent_q8[i];
    tracker->recent_q8[VC_MEDIAN_OF - 1] = (int16_t)corrected;
    return corrected;
}

/* Equation 2-21 for the newest step, then the best path back through those that wait. */
static void viterbi(vc_tracker *tracker, const vc_dips *dips, int32_t mean_q8, vc_dip deepest) {
    const vc_dip candidates[VC_CANDIDATES] = {deepest,
                                              deepest_between(dips, mean_q8 - OCTAVE_Q8, mean_q8 + OCTAVE_Q8, deepest),
                                              deepest_between(dips, deepest.log_hz_q8 + SHORTER_Q8, ANY_Q8, deepest),
                                              deepest_between(dips, 0, deepest.log_hz_q8 - LONGER_Q8, deepest)};
    vc_track_step *step = &tracker->steps[tracker->waiting - 1];
    int32_t totals[VC_CANDIDATES];
    int best = 0;
    for (int i = 0; i < VC_CANDIDATES; i++) {
        int32_t log_hz = candidates[i].log_hz_q8, least = tracker->waiting > 1 ? INT32_MAX : 0;
        for (int j = 0; j < VC_CANDIDATES && tracker->waiting > 1; j++) {
            int32_t cost = tracker->costs_q12[j] + distance_cost_q12(log_hz, step[-1].log_hz_q8[j], VITERBI.jump_q12);
            if (cost < least) step->from[i] = (uint8_t)j;
            least = vc_min(least, cost);
        }
        step->log_hz_q8[i] = (int16_t)log_hz;
        totals[i] = least + own_cost_q12(candidates[i]) + distance_cost_q12(log_hz, mean_q8, VITERBI.mean_q12);
        if (totals[i] < totals[best]) best = i;
    }
    for (int i = 0; i < VC_CANDIDATES; i++) tracker->costs_q12[i] = totals[i] - totals[best];
    for (int n = tracker->waiting; n--; best = tracker->steps[n].from[best])
        tracker->steps[n].frame.log_hz_q8 = tracker->steps[n].log_hz_q8[best];
}

void vc_tracker_push(vc_tracker *tracker, const vc_dips *dips, int32_t mean_q8) {
    vc_dip none = {0, ONE_Q12};
    vc_dip dip = tracker->tracking == VC_TRACK_GREEDY ? greedy(dips, mean_q8, tracker->previous_q8, none)
                                                      : deepest_between(dips, 0, ANY_Q8, none);
    int voiced = dips->count && dip.depth_q12 < tracker->voiced_q12;
    vc_track_step *step = &tracker->steps[tracker->waiting++];
    tracker->previous_q8 = (int16_t)(voiced ? dip.log_hz_q8 : 0);
    *step = (vc_track_step){
        .frame = {tracker->previous_q8, (int16_t)(vc_max(ONE_Q12 - dip.depth_q12, 0) >> 4), dips->amplitude}};
    if (!voiced)
        for (int i = 0; i < VC_MEDIAN_OF; i++) tracker->recent_q8[i] = 0;
    if (voiced && tracker->tracking == VC_TRACK_MEDIAN)
        step->frame.log_hz_q8 = (int16_t)median_corrected_q8(tracker, dips, dip);
    if (voiced && tracker->tracking == VC_TRACK_VITERBI) viterbi(tracker, dips, mean_q8, dip);
}

int vc_tracker_pop(vc_tracker *tracker, int drain, vc_pitch_frame *frame) {
    int undecided = tracker->tracking == VC_TRACK_VITERBI && tracker->previous_q8 && !drain ? VC_TRACK_DELAY : 0;
    if (tracker->waiting <= undecided) return 0;
    *frame = tracker->steps[0].frame;
    tracker->waiting--;
    for (int n = 0; n < tracker->waiting; n++) tracker->steps[n] = tracker->steps[n + 1];
    return 1;
}
