#include "garbage.h"

#include "fixed.h"
#include "tuning.h"

void vc_garbage_start(vc_garbage *garbage, const vc_frame_log *log) {
    garbage->log = log;
    vc_free_loop_start(&garbage->free_loop);
    garbage->peak_q8 = INT16_MIN;
    garbage->quiet = 0;
}

/* A network has learned to call masked speech and a fainter voice silence, so it gives silence a fair score in any
 * frame, and a pause could swallow a word. So inside a command it pays speech's lead a second time, up to a limit. */
static int32_t pause_q8(const vc_scores *scores) {
    return scores->pause_q8 - vc_clamp(scores->speech_q8, 0, VC_SPOKEN_PAUSE_Q8);
}

void vc_garbage_step(vc_garbage *garbage, const vc_scores *scores) {
    garbage->free_loss_q4 = vc_free_loop_step_q4(&garbage->free_loop, scores);
    garbage->peak_q8 =
        vc_max(garbage->peak_q8 - VC_PEAK_DECAY_Q8, scores->speech_q8 > 0 ? scores->loudness_q8 : INT16_MIN);
    int is_background = scores->loudness_q8 < garbage->peak_q8 - VC_OTHER_VOICE_Q8;
    garbage->quiet = is_background || scores->speech_q8 <= 0 ? garbage->quiet + 1 : 0;
    garbage->frame_q8 = vc_max(scores->pause_q8, -16 * garbage->free_loss_q4 - VC_GARBAGE_MARGIN_Q8);
    garbage->pause_q8 = is_background ? garbage->frame_q8 : pause_q8(scores);
    int has_heard_enough =
        garbage->log && garbage->log->count >= VC_EARLIER_TALK * 3 / 4; /* or it may be the command */
    garbage->talk_q8 = has_heard_enough ? vc_talk_q8(garbage->log, garbage->log->count - VC_BACKGROUND_BLOCK / 2)
                                        : VC_LEAST_LOUDNESS_Q8;
}

int vc_is_talk_beside(const vc_garbage *garbage, vc_span faint, vc_span loud) {
    if (vc_min(faint.start, loud.start) < vc_log_oldest(garbage->log)) return 0;
    int32_t faint_q8 = vc_speech_peak_q8(garbage->log, faint);
    if (faint_q8 > garbage->talk_q8 + VC_OVER_BACKGROUND_Q8) return 0;
    return vc_speech_peak_q8(garbage->log, loud) >=
           vc_max(garbage->talk_q8 + VC_OTHER_VOICE_Q8 / 2, faint_q8 + VC_OTHER_VOICE_Q8);
}
