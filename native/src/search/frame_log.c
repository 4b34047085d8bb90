#include "frame_log.h"

#include "fixed.h"

/* The pitch is the lowest byte, in steps of 1/64 octave. Then come four bits for each loss, in half nats. */
enum { LOWEST_LOG_HZ_Q8 = 5 * 256 + 128, FREE_LOOP = VC_MAX_TONES };

static int place_of(int loss) { return 8 + 4 * loss; }

void vc_log_frame(vc_frame_log *log, int frame, const vc_scores *scores, int tones, int32_t free_loss_q4) {
    uint32_t bits = scores->log_hz_q8 ? (uint32_t)vc_clamp((scores->log_hz_q8 - LOWEST_LOG_HZ_Q8) / 4, 1, 255) : 0;
    for (int tone = 0; tone < tones; tone++)
        bits |= (uint32_t)vc_min((64 - scores->tone_q8[tone]) / 128, 15) << place_of(tone);
    int32_t owed = (frame ? log->owed_q4 : 0) + free_loss_q4, paid = vc_min(owed / 8, 15);
    log->owed_q4 = owed - 8 * paid;
    log->frames[frame] = bits | (uint32_t)paid << place_of(FREE_LOOP);
    int level = vc_clamp(((scores->level_q8 + 128) >> 8) + 15, 0, 31);
    log->sounds[frame] = (uint8_t)(level << 3 | vc_clamp(((scores->speech_q8 + 128) >> 8) - 2, 0, VC_SURELY_SPEECH));
}

int vc_logged_level(const vc_frame_log *log, int frame) { return log->sounds[frame] >> 3; }

int vc_logged_sureness(const vc_frame_log *log, int frame) { return log->sounds[frame] & 7; }

int32_t vc_logged_log_hz_q8(const vc_frame_log *log, int frame) {
    int32_t steps = (int32_t)(log->frames[frame] & 255);
    return steps ? LOWEST_LOG_HZ_Q8 + 4 * steps : 0;
}

static int32_t sum_q8(const vc_frame_log *log, int loss, int start, int end) {
    int32_t sum = 0;
    for (int frame = start; frame < end; frame++) sum += (int32_t)(log->frames[frame] >> place_of(loss) & 15);
    return -128 * sum;
}

int32_t vc_logged_tone_q8(const vc_frame_log *log, int tone, int start, int end) {
    return sum_q8(log, tone, start, end);
}

int32_t vc_logged_free_loop_q8(const vc_frame_log *log, int start, int end) {
    return sum_q8(log, FREE_LOOP, start, end);
}
