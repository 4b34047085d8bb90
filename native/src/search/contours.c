#include "contours.h"

#include "fixed.h"

enum { HALF_OCTAVE_Q8 = 128 };

/* From both ends inward, always on the side whose peak so far is the lower. */
int32_t vc_dip_q8(const vc_frame_log *log, vc_span span) {
    int32_t deepest_q8 = 0, peaks_q8[2] = {INT16_MIN, INT16_MIN};
    while (span.start < span.end) {
        int side = peaks_q8[1] < peaks_q8[0];
        int32_t loudness_q8 = vc_logged_loudness_q8(log, side ? --span.end : span.start++);
        peaks_q8[side] = vc_max(peaks_q8[side], loudness_q8);
        deepest_q8 = vc_max(deepest_q8, peaks_q8[side] - loudness_q8);
    }
    return deepest_q8;
}

int32_t vc_rise_q8(const vc_frame_log *log, const vc_foreground *foreground, vc_span span) {
    int32_t most_q8 = 0, least_q8 = vc_logged_loudness_q8(log, span.start - 1);
    for (int frame = span.start; frame < span.end; frame++) {
        int32_t loudness_q8 = vc_logged_loudness_q8(log, frame);
        least_q8 = vc_min(least_q8, loudness_q8);
        most_q8 = vc_max(most_q8, (loudness_q8 - least_q8) * vc_heed_q8(log, foreground, frame) >> 8);
    }
    return most_q8;
}

int32_t vc_own_pitch_q8(const vc_frame_log *log, const vc_foreground *foreground, vc_span words) {
    int32_t sum_q8 = 0, count = 0;
    for (int frame = words.start; frame < words.end; frame++) {
        int32_t pitch_q8 = vc_logged_log_hz_q8(log, frame);
        if (!pitch_q8 || vc_logged_loudness_q8(log, frame) < foreground->level_q8 - foreground->ramp_q8) continue;
        sum_q8 += pitch_q8;
        count++;
    }
    return sum_q8 / vc_max(count, 1);
}

int32_t vc_own_voice_q8(const vc_frame_log *log, const vc_foreground *foreground, int32_t pitch_q8, vc_span span) {
    int32_t sum_q8 = 0;
    for (int frame = span.start; pitch_q8 && frame < span.end; frame++)
        if (vc_abs(vc_logged_log_hz_q8(log, frame) - pitch_q8) < HALF_OCTAVE_Q8)
            sum_q8 += vc_heed_q8(log, foreground, frame);
    return sum_q8;
}
