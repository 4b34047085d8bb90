#include <string.h>

#include "confidence.h"
#include "decision.h"
#include "lpc.h"
#include "mixtures.h"
#include "rhythm.h"
#include "tones.h"

#include "probe.h"

typedef struct {
    vc_samples samples;
    vc_frontend frontend;
} frontend_probe;

size_t vc_probe_frontend_size(void) { return sizeof(frontend_probe); }

void vc_probe_features(void *memory, const int16_t *input, size_t count, const void *methods, int16_t *features) {
    frontend_probe *probe = memory;
    vc_samples_init(&probe->samples);
    vc_frontend_start(&probe->frontend, methods, 0);
    for (; count >= VC_FRAME; count -= VC_FRAME, input += VC_FRAME) {
        vc_samples_write(&probe->samples, input, VC_FRAME);
        while (vc_frontend_next(&probe->frontend, &probe->samples, 0, features)) features += VC_FEATURES;
    }
    vc_samples_pad(&probe->samples, VC_FRONTEND_REACH);
    while (vc_frontend_next(&probe->frontend, &probe->samples, 1, features)) features += VC_FEATURES;
}

int32_t vc_probe_bandwidth(const void *memory) {
    return ((const frontend_probe *)memory)->frontend.bandwidth.strips * 250;
}

void vc_probe_difference(int32_t function, const int16_t *window, int32_t frame, int16_t *difference_q12) {
    vc_complex scratch[VC_FFT_SIZE];
    vc_difference((vc_function)function, window, frame, difference_q12, scratch);
}

void vc_probe_context(const int16_t *features, size_t frames, int16_t *statics, int16_t *running, int16_t *tones) {
    vc_context context;
    vc_context_start(&context);
    for (size_t n = 0; n < frames; n++) {
        vc_context_push(&context, features + n * VC_FEATURES);
        for (int i = 0; i < VC_STATICS; i++) *statics++ = vc_context_frame(&context, 0)[i];
        for (int i = 0; i < VC_RUNNING; i++) *running++ = context.running_q8[i];
        for (size_t age = n + 1 < frames ? VC_CONTEXT_REACH : 0; age <= VC_CONTEXT_REACH && age <= n; age++)
            vc_tone_stream(&context, (int)age, tones + (n - age) * VC_TONE_STREAM);
    }
}

static int logit_count(const vc_model *model) { return model->states + model->tones * model->tone_parts; }

void vc_probe_scorer(vc_recognizer *r, const int16_t *features, size_t frames, int32_t *logits_q12,
                     int16_t *rhythm_q8) {
    vc_scorer_start(&r->scorer);
    for (size_t pushed = 0, written = 0; written < frames; pushed++) {
        const int32_t *logits =
            pushed < frames ? vc_scorer_push(&r->scorer, features + pushed * VC_FEATURES) : vc_scorer_drain(&r->scorer);
        if (!logits) continue;
        vc_scorer_prosody(&r->scorer, &r->scores);
        for (int i = 0; i < logit_count(&r->model); i++) *logits_q12++ = logits[i];
        for (int i = 0; rhythm_q8 && i < vc_rhythm_count(&r->model.rhythm); i++) *rhythm_q8++ = r->scores.rhythm_q8[i];
        written++;
    }
}

const vc_result *vc_probe_decode(vc_recognizer *r, const int32_t *logits_q12, const int16_t *rhythm_q8, size_t frames) {
    vc_reset(r);
    for (; r->scored < frames && r->scored < VC_MAX_FRAMES; logits_q12 += logit_count(&r->model)) {
        r->scored++;
        vc_scores_from_logits(&r->scores, &r->model, logits_q12);
        for (int i = 0; i < vc_rhythm_count(&r->model.rhythm); i++)
            r->scores.rhythm_q8[i] = rhythm_q8 ? *rhythm_q8++ : 0;
        r->scores.log_hz_q8 = r->scores.level_q8 = 0;
        vc_search_frame(r);
        vc_endpoint_step(&r->endpoint, &r->scores, VC_UNFINISHED);
    }
    vc_conclude(r, VC_ENDED);
    return &r->result;
}

int32_t vc_probe_evidence(const vc_recognizer *recognizer, int32_t *units, int32_t *features_q8, int16_t *tone_inputs) {
    const vc_path *path = &recognizer->path;
    for (const vc_link *link = path->links; link < path->links + path->length; link++) {
        const vc_syllable *syllable = vc_arc_syllable(&recognizer->graph, link->arc);
        for (int n = 0; n < 2; n++) {
            *units++ = n ? syllable->final : syllable->initial;
            *units++ = link->fit.frames[n];
            *units++ = link->fit.ratio_q4[n];
        }
    }
    vc_utterance utterance = vc_utterance_of(recognizer);
    for (int n = 0; tone_inputs && n < path->length; n++)
        vc_tone_inputs(&utterance, path, n, tone_inputs + n * VC_TONE_INPUTS);
    features_q8[VC_CONFIDENCE_FEATURES] = utterance.mean_hz;
    for (int n = 0; n < VC_CONFIDENCE_FEATURES; n++) features_q8[n] = path->length ? recognizer->features_q8[n] : 0;
    return 2 * path->length;
}

static int32_t likeliest_tone(const vc_utterance *utterance, const vc_link *link) {
    int32_t best = 0, start = link->end - link->fit.frames[1];
    for (int tone = 1; tone < utterance->model->tones; tone++)
        if (vc_logged_tone_q8(utterance->log, tone, start, link->end) >
            vc_logged_tone_q8(utterance->log, best, start, link->end))
            best = tone;
    return 1 + best;
}

int32_t vc_probe_syllables(const vc_recognizer *r, int32_t *syllables, const char **names) {
    vc_utterance utterance = vc_utterance_of(r);
    for (const vc_link *link = r->path.links; link < r->path.links + r->path.length; link++) {
        *names++ = r->graph.strings + vc_arc_syllable(&r->graph, link->arc)->text;
        *names++ = r->graph.strings + vc_arc_syllable(&r->graph, link->arc)->pinyin;
        *syllables++ = (int32_t)r->origin + vc_link_start(link);
        *syllables++ = link->fit.frames[0];
        *syllables++ = link->fit.frames[1];
        *syllables++ = vc_syllable_fit_q8(&utterance, link);
        *syllables++ = likeliest_tone(&utterance, link);
    }
    return r->path.length;
}

int32_t vc_probe_nearest(vc_recognizer *r, int32_t nth) {
    vc_hypothesis nbest[VC_NBEST];
    if (nth >= vc_decoder_nbest(&r->decoder, r->phase == VC_DRAINED, nbest)) return -1;
    r->word = NULL;
    vc_history_trace(&r->decoder.history, &nbest[nth].last, &r->path);
    vc_keep_command(r);
    return nbest[0].score_q8 - nbest[nth].score_q8;
}

int32_t vc_probe_take(const vc_recognizer *recognizer, void *frames) {
    vc_utterance utterance = vc_utterance_of(recognizer);
    vc_take_view take = vc_enrolled_take(&recognizer->enrolled, &utterance);
    memcpy(frames, take.frames, (size_t)take.length * sizeof *take.frames);
    return take.length;
}

const int32_t *vc_probe_distances(const vc_recognizer *recognizer) { return recognizer->enrolled.distances_q8; }

void vc_probe_lpc(const int16_t *input, void *entry) {
    vc_samples samples;
    int32_t scratch[VC_FRAME];
    memcpy(samples.ring, input, (1 + VC_FRAME) * sizeof *input);
    vc_template_frame_lpc(&samples, 1, scratch, entry);
}

void vc_probe_skip(vc_recognizer *r, uint64_t frames) {
    r->scored = r->sound_end = frames;
    r->fed = frames * VC_FRAME;
    r->samples.written = (uint32_t)r->fed;
}

int32_t vc_probe_running(const vc_recognizer *recognizer) { return recognizer->running; }

vc_error vc_probe_check_model(const void *model, size_t size) {
    vc_model view;
    return vc_model_load(&view, model, size);
}
