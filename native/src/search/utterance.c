#include "utterance.h"

#include "scorer.h"
#include "tuning.h"

static void restart_log(vc_utterance *utterance, int64_t frame) {
    utterance->origin = frame;
    vc_log_start(&utterance->log);
}

void vc_utterance_reset(vc_utterance *utterance) {
    restart_log(utterance, 0);
    utterance->is_open = utterance->is_cut_off = 0;
}

void vc_utterance_skip_to(vc_utterance *utterance, int64_t frame) {
    if (frame < utterance->origin || frame - vc_stream_now(utterance) > VC_EARLIER_TALK) restart_log(utterance, frame);
    while (vc_stream_now(utterance) < frame) {
        vc_log_scores(&utterance->scores, vc_now(utterance), NULL);
        vc_log_silence(&utterance->log);
    }
    utterance->log.count = (int)(frame - utterance->origin); /* the gate's pre-roll may reach back into the log */
}

static int64_t age_of(const vc_utterance *utterance, int frame) {
    return (int64_t)*utterance->own_sound.fed - (utterance->origin + frame) * VC_FRAME;
}

int vc_is_own_sound(const vc_utterance *utterance, int start, int end) {
    const vc_own_sound *own = &utterance->own_sound;
    return own->remains && own->explain(own->remains, age_of(utterance, start), age_of(utterance, end));
}

int vc_utterance_step(vc_utterance *utterance, const vc_scores *scores, vc_entries entries) {
    int begins = !utterance->is_open && scores->speech_q8 >= -VC_DEEP_SILENCE_Q8;
    if (!utterance->is_open && vc_now(utterance) > VC_LAST_FRAME / 2) restart_log(utterance, vc_stream_now(utterance));
    if (begins) {
        utterance->is_open = 1;
        vc_decoder_start(&utterance->decoder, vc_now(utterance), entries);
        vc_garbage_start(&utterance->garbage, utterance->model->kind->hears_fainter_voices ? &utterance->log : NULL);
        vc_endpoint_start(&utterance->endpoint, vc_now(utterance));
    }
    if (utterance->is_open) {
        vc_garbage_step(&utterance->garbage, scores);
        vc_decoder_step(&utterance->decoder, scores, &utterance->garbage, entries);
        vc_endpoint_step(&utterance->endpoint, vc_now(utterance), scores->speech_q8 > 0);
    }
    vc_log_scores(&utterance->scores, vc_now(utterance), utterance->is_open ? scores : NULL);
    vc_log_frame(&utterance->log, scores, utterance->model->tones,
                 utterance->is_open ? utterance->garbage.free_loss_q4 : 0);
    const vc_own_sound *own = &utterance->own_sound;
    if (own->remains && own->cover(own->remains, age_of(utterance, vc_now(utterance)) + VC_FRAME / 2))
        vc_log_cover(&utterance->log);
    return begins;
}
