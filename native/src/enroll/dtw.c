#include "dtw.h"

#include "fixed.h"

enum { UNREACHED = INT16_MIN, HOPELESS_Q4 = -200 * 16 };

void vc_dtw_start(vc_cell *cells, uint32_t length, vc_dtw_path *best) {
    best->path = (vc_cell){UNREACHED, 0, 0};
    best->end = 0;
    while (length--) cells[length] = best->path;
}

void vc_dtw_step(vc_cell *cells, const vc_template_frame *pattern, uint32_t length, vc_heard_frame frame,
                 int32_t alternative_q4, vc_dtw_path *best) {
    for (uint32_t j = length; j--;) {
        vc_cell from = j ? cells[j - 1] : (vc_cell){0, 0, (uint16_t)frame.number};
        if (j > 1 && cells[j - 2].gain_q4 > from.gain_q4) from = cells[j - 2];
        if (cells[j].gain_q4 > from.gain_q4) from = cells[j];
        if (from.gain_q4 < HOPELESS_Q4) {
            cells[j].gain_q4 = UNREACHED;
            continue;
        }
        int32_t distance_q4 = vc_distance_q4(frame.kind, pattern + j, frame.entry, frame.state_q8);
        cells[j] = (vc_cell){(int16_t)VC_SATURATED(from.gain_q4 + alternative_q4 - distance_q4, 16),
                             (uint16_t)VC_RECTIFIED(from.distance_q4 + distance_q4, 16), from.start};
    }
    if (cells[length - 1].gain_q4 > best->path.gain_q4)
        *best = (vc_dtw_path){cells[length - 1], (uint16_t)(frame.number + 1)};
}
