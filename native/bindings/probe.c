#include <string.h>

#include "fixed.h"
#include "layouts.h"
#include "lpc.h"
#include "mixtures.h"
#include "result.h"
#include "rhythm.h"
#include "tones.h"
#include "tuning.h"

#include "probe.h"

typedef struct {
    vc_samples samples;
    vc_frontend frontend;
    vc_complex scratch[VC_FFT_SIZE];
} frontend_probe;

size_t vc_probe_frontend_size(void) { return sizeof(frontend_probe); }

void vc_probe_features(void *memory, const int16_t *input, size_t count, const void *methods, int16_t *features) {
    frontend_probe *probe = memory;
    vc_samples_init(&probe->samples);
    probe->frontend.scratch = probe->scratch;
    vc_frontend_start(&probe->frontend, vc_choose_kernels(), methods);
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
    vc_difference(vc_choose_kernels(), (vc_function)function, window, frame, difference_q12, scratch);
}

void vc_probe_context(const int16_t *features, size_t frames, int16_t *statics, int16_t *running, int16_t *tones) {
    vc_context context;
    int16_t ring[1 + 2 * VC_CONTEXT_REACH][VC_KEPT_STATICS];
    vc_context_place(&context, VC_CONTEXT_REACH, &(vc_arena){(char *)ring, 0});
    vc_context_start(&context);
    for (size_t n = 0; n < frames; n++) {
        vc_context_push(&context, features + n * VC_FEATURES);
        for (int i = 0; i < VC_STATICS; i++) *statics++ = vc_context_frame(&context, 0)[i];
        for (int i = 0; i < VC_RUNNING; i++) *running++ = context.running_q8[i];
        for (size_t age = n + 1 < frames ? VC_CONTEXT_REACH : 0; age <= VC_CONTEXT_REACH && age <= n; age++)
            vc_tone_stream(&context, (int)age, tones + (n - age) * VC_TONE_STREAM);
    }
}

void vc_probe_scorer(vc_recognizer *r, const int16_t *features, size_t frames, int32_t *logits_q12,
                     int16_t *rhythm_q8) {
    vc_scorer_start(&r->scorer);
    for (size_t pushed = 0, written = 0; written < frames;) {
        const int32_t *logits = vc_scorer_next(&r->scorer, pushed == frames);
        if (!logits) {
            vc_scorer_push(&r->scorer, features + pushed++ * VC_FEATURES);
            continue;
        }
        vc_scorer_prosody(&r->scorer, &r->scores);
        for (int i = 0; i < vc_logit_count(&r->model); i++) *logits_q12++ = logits[i];
        for (int i = 0; rhythm_q8 && i < vc_rhythm_count(&r->model.rhythm); i++) *rhythm_q8++ = r->scores.rhythm_q8[i];
        written++;
    }
}

const vc_result *vc_probe_decode(vc_recognizer *r, const int32_t *logits_q12, const int16_t *rhythm_q8, size_t frames) {
    vc_reset(r);
    r->sound_end = (int64_t)frames;
    for (; frames--; logits_q12 += vc_logit_count(&r->model)) {
        vc_scores_from_logits(&r->scores, &r->model, logits_q12);
        for (int i = 0; i < vc_rhythm_count(&r->model.rhythm); i++)
            r->scores.rhythm_q8[i] = rhythm_q8 ? *rhythm_q8++ : 0;
        r->scores.log_hz_q8 = r->scores.loudness_q8 = r->scores.coming_frames = r->scores.coming_q8 = 0;
        vc_search_frame(r);
        if (vc_publish(r)) return &r->result;
    }
    vc_search_end(r);
    return vc_publish(r) ? &r->result : NULL;
}

void vc_probe_report_all(vc_recognizer *r) {
    r->decision.reports_all = 1;
    r->decision.judge.hopeless_q8 = INT32_MAX; /* vc_probe_assess tries the words */
}

void vc_probe_assess(vc_recognizer *r, int32_t as_wake) {
    vc_judge *judge = &r->decision.judge;
    if (!r->judgement.last.end) return;
    if (as_wake) r->judgement.rivalry = VC_NO_RIVAL;
    vc_assess(judge, &r->judgement, as_wake ? VC_WAKING : VC_ALONE, judge->detours);
}

void vc_probe_evidence(const vc_recognizer *r, vc_probed *probed) {
    const vc_path path = r->decision.judge.path;
    probed->length = path.length;
    probed->mean_hz = r->utterance.mean_hz;
    probed->log_odds_q8 = r->judgement.log_odds_q8;
    probed->lead_q8 = r->judgement.rivalry.lead_q8;
    probed->more_states = r->judgement.rivalry.more_states;
    memcpy(probed->features_q8, r->judgement.features_q8, sizeof probed->features_q8);
    if (!path.length) return;
    vc_evidence evidence = {
        &r->utterance, &path,
        vc_foreground_since(&r->utterance.log, r->judgement.with_fillers.start, r->judgement.span, VC_FAINTEST_WORD_Q8),
        r->decision.judge.detours};
    vc_whole whole = vc_whole_of(&evidence);
    for (int n = 0; n < path.length; n++) {
        const vc_link *link = &path.links[n];
        const vc_syllable *syllable = vc_arc_syllable(&r->graph, link->arc);
        for (int half = 0; half < 2; half++)
            probed->halves[2 * n + half] = (vc_probed_half){half ? syllable->final : syllable->initial,
                                                            link->fit.frames[half], link->fit.ratio_q4[half]};
        vc_tone_inputs(&r->utterance, &path, n, probed->tone_inputs_q8[n]);
        vc_syllable_inputs(&evidence, &whole, n, probed->syllable_inputs_q8[n]);
    }
}

static int32_t likeliest_tone(const vc_utterance *utterance, const vc_link *link) {
    int32_t best = 0, start = link->end - link->fit.frames[1];
    for (int tone = 1; tone < utterance->model->tones; tone++)
        if (vc_logged_tone_q8(&utterance->log, tone, start, link->end) >
            vc_logged_tone_q8(&utterance->log, best, start, link->end))
            best = tone;
    return 1 + best;
}

int32_t vc_probe_syllables(const vc_recognizer *r, int32_t *syllables, const char **names) {
    const vc_path *path = &r->decision.judge.path;
    for (const vc_link *link = path->links; link < path->links + path->length; link++) {
        *names++ = r->graph.strings + vc_arc_syllable(&r->graph, link->arc)->text;
        *names++ = r->graph.strings + vc_arc_syllable(&r->graph, link->arc)->pinyin;
        *syllables++ = (int32_t)r->utterance.origin + vc_link_start(link);
        *syllables++ = link->fit.frames[0];
        *syllables++ = link->fit.frames[1];
        *syllables++ = vc_syllable_fit_q8(&r->utterance, link);
        *syllables++ = likeliest_tone(&r->utterance, link);
    }
    return path->length;
}

int32_t vc_probe_nearest(vc_recognizer *r, int32_t nth) {
    const vc_decoder *decoder = &r->utterance.decoder;
    vc_hypothesis nbest[VC_NBEST];
    int start = r->judgement.span.end ? r->judgement.span.start : r->judgement.with_fillers.start;
    if (nth >= vc_nbest(decoder, start, r->utterance.is_cut_off, nbest)) return -1;
    r->judgement.word = NULL;
    vc_history_trace(&decoder->history, &nbest[nth].last, &r->decision.judge.path);
    vc_keep_role(&r->graph, &r->decision.judge.path, VC_ROLE_COMMAND);
    return nbest[0].score_q8 - nbest[nth].score_q8;
}

int32_t vc_probe_take(const vc_recognizer *r, void *frames) {
    const vc_frame_log *log = &r->utterance.log;
    vc_span speech = r->judgement.with_fillers;
    if (speech.start < r->enrolled.first) return 0;
    vc_foreground foreground = vc_foreground_of(log, speech, VC_FAINTEST_SOUND_Q8);
    vc_span around = {vc_max(speech.start - VC_SENTENCE_GAP, r->enrolled.first), log->count};
    vc_take_view take = vc_enrolled_take(&r->enrolled, log, &foreground, around);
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
    r->utterance.origin = r->sound_end = (int64_t)frames;
    r->fed = frames * VC_FRAME;
    r->samples.written = (uint32_t)r->fed;
}

int32_t vc_probe_running(const vc_recognizer *recognizer) { return recognizer->running; }

vc_error vc_probe_model(const void *model, size_t size, vc_probed_scorer *scorer) {
    vc_model view;
    vc_error error = vc_model_load(&view, model, size);
    if (!error) *scorer = (vc_probed_scorer){view.kind->name, view.delay, vc_logit_count(&view)};
    return error;
}
