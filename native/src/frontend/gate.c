#include "gate.h"

#include "fixed.h"
#include "tuning.h"

/* Until the room has been heard for VC_GATE_SPANS, the floor is silence: a recording may begin with its command. */
void vc_gate_start(vc_gate *gate) {
    for (int band = 0; band < VC_GATE_BANDS; band++) {
        gate->smooth_q8[band] = VC_GATE_LOWEST_FLOOR_Q8;
        for (int span = 0; span < VC_GATE_SPANS; span++) gate->quietest_q8[band][span] = VC_GATE_LOWEST_FLOOR_Q8;
    }
    gate->frame = gate->loud_run = 0;
}

/* Three broad bands, so that hum, which fills the first, and hiss, which fills the last, leave one to hear by. */
static VC_ALSO_FOR_AVX2(void, band_energies,
                        (const vc_kernels *kernels, const vc_samples *samples, uint64_t energy[VC_GATE_BANDS]),
                        (kernels, samples, energy)) {
    int64_t lows = 0, middles = 0, highs = 0;
    for (int left = VC_FRAME, run; (run = left) != 0; left -= run) {
        const int16_t *x = vc_run(samples, samples->written - (uint32_t)left - 9, &run) + 9;
        for (int i = 0; i < run; i++) {
            int32_t low = (x[i] + x[i - 1]) >> 1, high = x[i] - x[i - 1];
            int32_t middle = low - ((x[i - 8] + x[i - 9]) >> 1); /* peaks at 1 kHz */
            lows += (int64_t)low * low;
            middles += (int64_t)middle * middle;
            highs += (int64_t)high * high;
        }
    }
    energy[0] = (uint64_t)lows, energy[1] = (uint64_t)middles, energy[2] = (uint64_t)highs;
}

int vc_gate_step(const vc_kernels *kernels, vc_gate *gate, const vc_samples *samples) {
    uint64_t energy[VC_GATE_BANDS];
    band_energies(kernels, samples, energy);
    int loud = 0, span = gate->frame / VC_GATE_SPAN;
    for (int band = 0; band < VC_GATE_BANDS; band++) {
        int32_t level = vc_max(vc_log2_q8(energy[band]), VC_GATE_LOWEST_FLOOR_Q8), floor = INT16_MAX;
        int16_t *quietest = gate->quietest_q8[band];
        int16_t smooth = gate->smooth_q8[band] = (int16_t)((2 * gate->smooth_q8[band] + level) / 3);
        if (gate->frame % VC_GATE_SPAN == 0 || smooth < quietest[span]) quietest[span] = smooth;
        for (int n = 0; n < VC_GATE_SPANS; n++) floor = vc_min(floor, quietest[n]);
        loud |= level > floor + VC_GATE_MARGIN_Q8;
    }
    gate->frame = (gate->frame + 1) % (VC_GATE_SPAN * VC_GATE_SPANS);
    gate->loud_run = loud ? vc_min(gate->loud_run + 1, VC_GATE_DELAY) : 0;
    return gate->loud_run == VC_GATE_DELAY;
}
