#include "recognizer.h"

#include "probe.h"

typedef struct {
    vc_samples samples;
    vc_frontend frontend;
} frontend_probe;

size_t vc_probe_frontend_size(void) { return sizeof(frontend_probe); }

void vc_probe_features(void *memory, const int16_t *input, size_t count, int32_t warp_low_q12,
                       int32_t warp_high_q12, int16_t *features) {
    frontend_probe *probe = memory;
    vc_samples_init(&probe->samples);
    vc_frontend_start(&probe->frontend, (vc_warp){warp_low_q12, warp_high_q12}, 0);
    for (; count >= VC_FRAME; count -= VC_FRAME, input += VC_FRAME) {
        vc_samples_write(&probe->samples, input, VC_FRAME);
        while (vc_frontend_next(&probe->frontend, &probe->samples, 0, features)) features += VC_FEATURES;
    }
    vc_samples_pad(&probe->samples, VC_FRONTEND_REACH);
    while (vc_frontend_next(&probe->frontend, &probe->samples, 1, features)) features += VC_FEATURES;
}

void vc_probe_mdsf(const int16_t *window, int16_t *difference_q12) {
    vc_complex scratch[VC_FFT_SIZE];
    vc_mixed_mdsf(window, difference_q12, scratch);
}

void vc_probe_network(vc_recognizer *recognizer, const int16_t *features, size_t frames, int32_t *logits_q12) {
    int outputs = recognizer->model.shape.states + recognizer->model.shape.tones;
    vc_network_start(&recognizer->network);
    for (size_t pushed = 0, written = 0; written < frames; pushed++) {
        const int32_t *logits = pushed < frames ? vc_network_push(&recognizer->network, features + pushed * VC_FEATURES)
                                                : vc_network_drain(&recognizer->network);
        if (!logits) continue;
        for (int i = 0; i < outputs; i++) *logits_q12++ = logits[i];
        written++;
    }
}

const vc_result *vc_probe_decode(vc_recognizer *recognizer, const int32_t *logits_q12, size_t frames) {
    vc_reset(recognizer);
    for (; recognizer->scored < frames && recognizer->scored < VC_MAX_FRAMES; recognizer->scored++) {
        vc_scores_from_logits(&recognizer->scores, &recognizer->model, logits_q12);
        vc_decoder_step(&recognizer->decoder, &recognizer->scores);
        vc_endpoint_step(&recognizer->endpoint, &recognizer->scores, VC_UNFINISHED);
        logits_q12 += recognizer->model.shape.states + recognizer->model.shape.tones;
    }
    vc_conclude(recognizer, VC_ENDED);
    return &recognizer->result;
}

int32_t vc_probe_evidence(const vc_recognizer *recognizer, int32_t *units, int32_t *clues_q8) {
    const vc_path *path = &recognizer->path;
    for (const vc_link *link = path->links; link < path->links + path->length; link++) {
        const vc_syllable *syllable = vc_arc_syllable(&recognizer->graph, link->arc);
        for (int n = 0; n < 2; n++) {
            *units++ = n ? syllable->final : syllable->initial;
            *units++ = link->fit.frames[n];
            *units++ = link->fit.ratio_q4[n];
        }
    }
    for (int n = 0; n < VC_CLUES; n++) clues_q8[n] = path->length ? recognizer->clues_q8[n] : 0;
    return 2 * path->length;
}

int32_t vc_probe_awake(const vc_recognizer *recognizer) { return recognizer->awake; }

vc_error vc_probe_check_model(const void *model, size_t size) {
    vc_model view;
    return vc_model_load(&view, model, size);
}
