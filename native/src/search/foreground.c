#include "foreground.h"

#include "fixed.h"
#include "tuning.h"

static int32_t mean_above_q8(const vc_frame_log *log, vc_span span, int32_t least_q8) {
    int32_t sum = 0, count = 0;
    for (int frame = span.start; frame < span.end; frame++) {
        int32_t above_q8 = vc_logged_loudness_q8(log, frame) - least_q8;
        if (above_q8 < 0 || !vc_logged_speech(log, frame)) continue;
        sum += above_q8;
        count++;
    }
    return least_q8 + sum / vc_max(count, 1);
}

int32_t vc_speech_peak_q8(const vc_frame_log *log, vc_span span) {
    unsigned loudest = 0; /* a sound's high bits are its loudness, so the bytes compare as that does */
    VC_UNROLLED
    for (int frame = span.start; frame < span.end; frame++) {
        unsigned sound = log->sounds[vc_log_slot(frame)];
        if (sound > loudest && sound & VC_SPEECH_MASK) loudest = sound;
    }
    return vc_sound_loudness_q8(loudest);
}

int32_t vc_others_peak_q8(const vc_frame_log *log, vc_span span) {
    int32_t peak_q8 = VC_LEAST_LOUDNESS_Q8;
    for (int frame = span.start; frame < span.end; frame++)
        if (vc_logged_speech(log, frame) && !vc_logged_cover(log, frame))
            peak_q8 = vc_max(peak_q8, vc_logged_loudness_q8(log, frame));
    return peak_q8;
}

int32_t vc_level_q8(const vc_frame_log *log, vc_span span) {
    int32_t least_q8 = vc_speech_peak_q8(log, span) - VC_FAINTEST_SOUND_Q8;
    return mean_above_q8(log, span, mean_above_q8(log, span, least_q8));
}

int32_t vc_talk_q8(const vc_frame_log *log, int end) {
    int32_t peaks_q8[VC_BACKGROUND_BLOCKS];
    int count = 0;
    for (; count < VC_BACKGROUND_BLOCKS && end - VC_BACKGROUND_BLOCK / 2 >= vc_log_oldest(log);
         count++, end -= VC_BACKGROUND_BLOCK) {
        int32_t peak_q8 = vc_speech_peak_q8(log, (vc_span){vc_max(end - VC_BACKGROUND_BLOCK, vc_log_oldest(log)), end});
        int at = count;
        for (; at && peaks_q8[at - 1] > peak_q8; at--) peaks_q8[at] = peaks_q8[at - 1];
        peaks_q8[at] = peak_q8;
    }
    int median = count - 1 - VC_BACKGROUND_BLOCKS / 2; /* the blocks before the log's start count as silence */
    return median >= 0 ? peaks_q8[median] : VC_LEAST_LOUDNESS_Q8;
}

vc_foreground vc_foreground_of(const vc_frame_log *log, vc_span words, int32_t depth_q8) {
    return vc_foreground_since(log, words.start, words, depth_q8);
}

vc_foreground vc_foreground_since(const vc_frame_log *log, int start, vc_span words, int32_t depth_q8) {
    int32_t level_q8 = vc_level_q8(log, words), talk = vc_talk_q8(log, start - VC_EDGE_SLACK);
    vc_foreground found = {level_q8, talk, level_q8 - depth_q8, VC_HEED_RAMP_Q8, 0};
    found.has_talk = talk <= level_q8 - VC_OVER_BACKGROUND_Q8 && talk + VC_OVER_BACKGROUND_Q8 > found.least_q8;
    if (found.has_talk) {
        found.least_q8 = talk + VC_OVER_BACKGROUND_Q8;
        found.ramp_q8 = vc_clamp(level_q8 - found.least_q8, found.ramp_q8 / 2, found.ramp_q8);
    }
    return found;
}

int vc_is_heeded(const vc_frame_log *log, const vc_foreground *foreground, int frame) {
    return vc_logged_speech(log, frame) && vc_logged_loudness_q8(log, frame) > foreground->least_q8 &&
           !vc_logged_cover(log, frame);
}

int vc_heeded_frames(const vc_frame_log *log, const vc_foreground *foreground, vc_span span) {
    int count = 0;
    for (int frame = span.start; frame < span.end; frame++) count += vc_is_heeded(log, foreground, frame);
    return count;
}

int32_t vc_heed_q8(const vc_frame_log *log, const vc_foreground *foreground, int frame) {
    int32_t above_q8 = vc_logged_cover(log, frame) ? 0 : vc_logged_loudness_q8(log, frame) - foreground->least_q8;
    return vc_clamp(above_q8, 0, foreground->ramp_q8) * 256 / foreground->ramp_q8;
}

int32_t vc_intrusion_q8(const vc_frame_log *log, const vc_foreground *foreground, vc_span span) {
    int32_t sum = 0;
    for (int frame = span.start; frame < span.end; frame++) {
        if (vc_logged_cover(log, frame)) continue;
        int32_t halves = vc_max((int32_t)vc_logged_speech(log, frame) - VC_BARELY_SPEECH, 0);
        sum += halves * vc_clamp(vc_logged_loudness_q8(log, frame) - foreground->least_q8, 0, foreground->ramp_q8);
    }
    return sum * 128 / foreground->ramp_q8;
}

int vc_sentence_start(const vc_frame_log *log, const vc_foreground *foreground, vc_span span) {
    int start = span.end;
    for (int frame = span.end - 1; frame >= vc_max(span.start, vc_log_oldest(log)) && start - frame <= VC_SENTENCE_GAP;
         frame--)
        if (vc_is_heeded(log, foreground, frame)) start = frame;
    return start;
}
