#include "confidence.h"

#include "contours.h"
#include "fixed.h"
#include "tones.h"
#include "tuning.h"

enum {
    ONE_Q8 = 256,
    FARTHEST_Q8 = 16 * ONE_Q8,
    CHEAPEST_WORD_Q8 = 6 * ONE_Q8 /* about what a detour loses that only spells one of the commonest words again */
};

static int16_t limited(int32_t x_q8) { return (int16_t)vc_clamp(x_q8, -FARTHEST_Q8, FARTHEST_Q8); }

static int16_t root_q8(int32_t x_q8) { return limited((int32_t)vc_sqrt((uint64_t)x_q8 << 8)); }

static int16_t log_q8(int count) { return (int16_t)vc_log2_q8((uint64_t)count); }

static int16_t deviations_q8(int32_t x_q8, int32_t mean_q8, int32_t deviation_q8) {
    return limited((x_q8 - mean_q8) * 256 / deviation_q8);
}

/* A term of equation 5-10, then of 5-19, then 5-15. `half` is 0 for the initial and 1 for the final. */
static int16_t normalized_q8(const vc_utterance *utterance, const vc_link *link, int half) {
    const vc_model *model = utterance->model;
    const vc_syllable *syllable = vc_arc_syllable(utterance->graph, link->arc);
    vc_unit unit = model->units[half ? syllable->final : syllable->initial];
    int16_t score =
        deviations_q8(link->fit.ratio_q4[half] * 16 / link->fit.frames[half], unit.mean_q8, unit.deviation_q8);
    for (uint32_t n = 0; n < model->group_count; n++)
        if (utterance->mean_hz <= model->groups[n].highest_hz)
            return deviations_q8(score, model->groups[n].mean_q8, model->groups[n].deviation_q8);
    return score;
}

int32_t vc_syllable_fit_q8(const vc_utterance *utterance, const vc_link *link) {
    return (normalized_q8(utterance, link, 0) + normalized_q8(utterance, link, 1)) / 2;
}

static int16_t relative_q8(const vc_evidence *evidence, int32_t loudness_q8) {
    return limited(vc_max(loudness_q8 - evidence->foreground.level_q8, -VC_DEEPEST_Q8));
}

/* Of the best tone that the grammar allows. */
static int32_t tone_loss_q8(const vc_utterance *utterance, const vc_link *link) {
    int32_t best_q8 = INT32_MIN + 1;
    for (int tone = 0; tone < utterance->model->tones; tone++)
        if (vc_arc_syllable(utterance->graph, link->arc)->tones >> tone & 1)
            best_q8 =
                vc_max(best_q8, vc_logged_tone_q8(&utterance->log, tone, link->end - link->fit.frames[1], link->end));
    return -best_q8 / link->fit.frames[1];
}

static int16_t worded_q8(int32_t gain_q1) { return root_q8(vc_max(128 * gain_q1 + CHEAPEST_WORD_Q8, 0)); }

static int32_t quietest_q8(const vc_frame_log *log, int start) {
    int32_t least_q8 = INT16_MAX;
    for (int frame = vc_max(start - VC_BREATH_GAP, vc_log_oldest(log)); frame < log->count; frame++)
        least_q8 = vc_min(least_q8, vc_logged_loudness_q8(log, frame));
    return least_q8;
}

static int states_of(const vc_evidence *evidence, const vc_link *link) {
    return VC_SYLLABLE_STATES - vc_first_place(evidence->utterance->graph, link->arc);
}

vc_whole vc_whole_of(const vc_evidence *evidence) {
    const vc_path *path = evidence->path;
    vc_whole whole = {0, 0, relative_q8(evidence, quietest_q8(&evidence->utterance->log, vc_link_start(path->links)))};
    for (const vc_link *link = path->links; link < path->links + path->length; link++) {
        whole.frames += link->end - vc_link_start(link);
        whole.states += states_of(evidence, link);
    }
    return whole;
}

void vc_syllable_inputs(const vc_evidence *evidence, const vc_whole *whole, int nth,
                        int16_t inputs_q8[VC_SYLLABLE_INPUTS]) {
    const vc_utterance *utterance = evidence->utterance;
    const vc_link *link = &evidence->path->links[nth];
    vc_span span = {vc_link_start(link), link->end};
    int frames = span.end - span.start, is_last = nth + 1 == evidence->path->length;
    vc_neighbour_gains gains = vc_neighbours_of(utterance, &evidence->foreground, evidence->path, nth);
    for (int half = 0; half < 2; half++) {
        inputs_q8[VC_SYLLABLE_INITIAL_FIT + half] = normalized_q8(utterance, link, half);
        inputs_q8[VC_SYLLABLE_INITIAL_LENGTH + half] = log_q8(link->fit.frames[half]);
    }
    inputs_q8[VC_SYLLABLE_CHANGED] = root_q8(gains.changed_q8);
    inputs_q8[VC_SYLLABLE_INSERTED] = root_q8(gains.inserted_q8);
    inputs_q8[VC_SYLLABLE_FREE_LOOP] = limited(-vc_logged_free_loop_q8(&utterance->log, span.start, span.end) / frames);
    inputs_q8[VC_SYLLABLE_TONE_ODDS] = limited(vc_tone_odds_q8(utterance, evidence->path, nth));
    inputs_q8[VC_SYLLABLE_TONE_LOSS] = limited(tone_loss_q8(utterance, link));
    inputs_q8[VC_SYLLABLE_LOUDNESS] = relative_q8(evidence, vc_level_q8(&utterance->log, span));
    inputs_q8[VC_SYLLABLE_SPEECH] =
        limited(ONE_Q8 * vc_logged_speech_frames(&utterance->log, span.start, span.end) / frames);
    inputs_q8[VC_SYLLABLE_PAUSE] = is_last ? 0 : log_q8(1 + vc_max(vc_link_start(link + 1) - span.end, 0));
    inputs_q8[VC_SYLLABLE_IS_FIRST] = nth ? 0 : ONE_Q8;
    inputs_q8[VC_SYLLABLE_IS_LAST] = is_last ? ONE_Q8 : 0;
    int scored = vc_min(frames, VC_SCORED_FRAMES); /* for a syllable older than the score log, its oldest frames do */
    vc_mean_losses losses =
        vc_logged_losses(&utterance->scores, vc_max(span.start, vc_now(utterance) - VC_SCORED_FRAMES), scored);
    inputs_q8[VC_SYLLABLE_SHARPNESS] = limited(losses.others_q8);
    inputs_q8[VC_SYLLABLE_SPEECH_LEAD] = limited(losses.silence_q8);
    inputs_q8[VC_SYLLABLE_STRETCH] =
        limited(log_q8(frames * whole->states) - log_q8(whole->frames * states_of(evidence, link)));
    inputs_q8[VC_SYLLABLE_DIP] = limited(vc_dip_q8(&utterance->log, span));
    inputs_q8[VC_SYLLABLE_HEIGHT] = limited(inputs_q8[VC_SYLLABLE_LOUDNESS] - whole->noise_q8);
    const vc_detours *detours = evidence->detours;
    inputs_q8[VC_SYLLABLE_REPLACED] = detours ? worded_q8(detours->replacing[nth].gain_q1) : 0;
    inputs_q8[VC_SYLLABLE_OUTDONE] = detours ? root_q8(128 * vc_max(detours->replacing[nth].acoustic_q1, 0)) : 0;
    inputs_q8[VC_SYLLABLE_DENSE_GAIN] = detours ? worded_q8(detours->replacing[nth].dense_q1) : 0;
    inputs_q8[VC_SYLLABLE_WORDS_BETWEEN] = detours && !is_last ? worded_q8(detours->inserted[nth + 1].gain_q1) : 0;
}

static int32_t borrowed_q8(const vc_evidence *evidence, const vc_link *link) {
    const vc_foreground *foreground = &evidence->foreground;
    int32_t peak_q8 = vc_speech_peak_q8(&evidence->utterance->log, (vc_span){vc_link_start(link), link->end});
    return foreground->has_talk && peak_q8 <= foreground->least_q8 ? -relative_q8(evidence, peak_q8) : 0;
}

void vc_command_features(const vc_evidence *evidence, int16_t features_q8[VC_CONFIDENCE_FEATURES],
                         void (*take)(void *taker, const int16_t *inputs_q8), void *taker) {
    const vc_path *path = evidence->path;
    const vc_frame_log *log = &evidence->utterance->log;
    int32_t sum = 0, weakest = FARTHEST_Q8, sharpness = 0, free_loop = 0, tones = 0, neighbour = 0, borrowed = 0,
            words = 0;
    vc_whole whole = vc_whole_of(evidence);
    for (int n = 0; n < path->length; n++) {
        const vc_link *link = &path->links[n];
        int16_t inputs[VC_SYLLABLE_INPUTS];
        vc_syllable_inputs(evidence, &whole, n, inputs);
        take(taker, inputs);
        words = vc_max(words, vc_max(inputs[VC_SYLLABLE_REPLACED], inputs[VC_SYLLABLE_WORDS_BETWEEN]));
        sum += inputs[VC_SYLLABLE_INITIAL_FIT] + inputs[VC_SYLLABLE_FINAL_FIT];
        weakest = vc_min(weakest, vc_min(inputs[VC_SYLLABLE_INITIAL_FIT], inputs[VC_SYLLABLE_FINAL_FIT]));
        neighbour = vc_max(neighbour, vc_max(inputs[VC_SYLLABLE_CHANGED], inputs[VC_SYLLABLE_INSERTED]));
        tones += vc_min(inputs[VC_SYLLABLE_TONE_ODDS], VC_SURE_TONE_Q8);
        borrowed = vc_max(borrowed, borrowed_q8(evidence, link));
        sharpness += inputs[VC_SYLLABLE_SHARPNESS];
        free_loop += vc_logged_free_loop_q8(log, vc_link_start(link), link->end);
    }
    features_q8[VC_CONFIDENCE_MEAN] = limited(sum / (2 * path->length));
    features_q8[VC_CONFIDENCE_WEAKEST] = limited(weakest);
    features_q8[VC_CONFIDENCE_LENGTH] = log_q8(path->length);
    features_q8[VC_CONFIDENCE_PACE] = limited(log_q8(whole.frames) - log_q8(path->length));
    features_q8[VC_CONFIDENCE_FREE_LOOP] = limited(-free_loop / whole.frames);
    features_q8[VC_CONFIDENCE_TONES] = limited(tones / path->length);
    features_q8[VC_CONFIDENCE_BORROWED] = limited(borrowed);
    features_q8[VC_CONFIDENCE_NEIGHBOUR] = limited(neighbour);
    features_q8[VC_CONFIDENCE_NOISE] = whole.noise_q8;
    features_q8[VC_CONFIDENCE_SHARPNESS] = limited(sharpness / path->length);
    features_q8[VC_CONFIDENCE_WORDS_INSIDE] = limited(words);
    features_q8[VC_CONFIDENCE_WORDS_BEFORE] = evidence->detours ? worded_q8(evidence->detours->inserted[0].gain_q1) : 0;
    features_q8[VC_CONFIDENCE_WORDS_AFTER] =
        evidence->detours ? worded_q8(evidence->detours->inserted[path->length].gain_q1) : 0;
}

/* From 0, where the frames are as far over the noise as any loudness counts, to 1 where they are no louder. */
static int32_t masking_q8(const vc_frame_log *log, vc_span span) {
    int32_t sum_q8 = 0, noise_q8 = quietest_q8(log, span.start);
    for (int frame = span.start; frame < span.end; frame++)
        sum_q8 += vc_min(vc_logged_loudness_q8(log, frame) - noise_q8, VC_DEEPEST_Q8);
    return ONE_Q8 - sum_q8 / vc_max(span.end - span.start, 1) * ONE_Q8 / VC_DEEPEST_Q8;
}

void vc_lead_features(const vc_frame_log *log, vc_rivalry with, int16_t features_q8[VC_CONFIDENCE_FEATURES]) {
    int32_t lead_q8 = with.lead_q8 ? log_q8(with.lead_q8) - log_q8(VC_CLEAR_LEAD_Q8) : -FARTHEST_Q8;
    features_q8[VC_CONFIDENCE_LEAD] = (int16_t)lead_q8;
    features_q8[VC_CONFIDENCE_NUMBER_LEAD] = (int16_t)(with.is_number ? lead_q8 : 0);
    features_q8[VC_CONFIDENCE_MASKED_LEAD] = (int16_t)(lead_q8 ? lead_q8 * masking_q8(log, with.deciding) / ONE_Q8 : 0);
    features_q8[VC_CONFIDENCE_SHORT_LEAD] = (int16_t)(lead_q8 * vc_max(with.more_states, 0) / VC_SYLLABLE_STATES);
}

/* log2(1 + (x / unit)^2) */
static int16_t softened_q8(int64_t x, int64_t unit) {
    return limited(vc_log2_q8((uint64_t)(unit * unit + x * x)) - vc_log2_q8((uint64_t)(unit * unit)));
}

int16_t vc_earlier_feature_q8(const vc_evidence *evidence, vc_span earlier) {
    const vc_frame_log *log = &evidence->utterance->log;
    earlier.start = vc_max(vc_max(earlier.start, earlier.end - VC_EARLIER_TALK), vc_log_oldest(log));
    return softened_q8(vc_intrusion_q8(log, &evidence->foreground, earlier), 10 * ONE_Q8);
}

void vc_outside_features(const vc_evidence *evidence, vc_span around, int16_t features_q8[VC_CONFIDENCE_FEATURES]) {
    const vc_frame_log *log = &evidence->utterance->log;
    const vc_foreground *foreground = &evidence->foreground;
    const vc_link *first = evidence->path->links, *last = first + evidence->path->length - 1;
    vc_span before = {around.start, vc_link_start(first)}, after = {last->end, around.end};
    int32_t unexplained = vc_heeded_frames(log, foreground, before) + vc_heeded_frames(log, foreground, after),
            inside_q8 = 0;
    int fillers = 0;
    for (const vc_link *link = first; link <= last; link++)
        fillers += vc_arc_role(evidence->utterance->graph, link->arc) == VC_ROLE_FILLER;
    for (const vc_link *link = first; link < last; link++) {
        unexplained += vc_heeded_frames(log, foreground, (vc_span){link->end, vc_link_start(link + 1)});
        inside_q8 += vc_intrusion_q8(log, foreground,
                                     (vc_span){link->end + VC_EDGE_SLACK, vc_link_start(link + 1) - VC_EDGE_SLACK});
    }
    int32_t pitch_q8 = vc_own_pitch_q8(log, foreground, (vc_span){before.end, after.start});
    vc_span just_before = {vc_max(before.start, before.end - VC_SENTENCE_GAP), before.end};
    features_q8[VC_CONFIDENCE_VOICE_BEFORE] =
        softened_q8(vc_own_voice_q8(log, foreground, pitch_q8, just_before), 3 * ONE_Q8);
    features_q8[VC_CONFIDENCE_VOICE_AFTER] = softened_q8(vc_own_voice_q8(log, foreground, pitch_q8, after), 3 * ONE_Q8);
    features_q8[VC_CONFIDENCE_RISE] = limited(vc_rise_q8(log, foreground, after));
    before.end -= VC_EDGE_SLACK;
    after.start += VC_EDGE_SLACK;
    int32_t before_q8 = vc_intrusion_q8(log, foreground, before), after_q8 = vc_intrusion_q8(log, foreground, after);
    features_q8[VC_CONFIDENCE_UNEXPLAINED] = softened_q8(unexplained, 4);
    features_q8[VC_CONFIDENCE_INTRUSION] = softened_q8(before_q8 + inside_q8 + after_q8, 2 * ONE_Q8);
    features_q8[VC_CONFIDENCE_BEFORE] = softened_q8(before_q8, 2 * ONE_Q8);
    features_q8[VC_CONFIDENCE_AFTER] = softened_q8(after_q8, 2 * ONE_Q8);
    before.start = vc_max(before.start, before.end - VC_SENTENCE_GAP);
    features_q8[VC_CONFIDENCE_PEAK_BEFORE] = relative_q8(evidence, vc_others_peak_q8(log, before));
    features_q8[VC_CONFIDENCE_PEAK_AFTER] = relative_q8(evidence, vc_others_peak_q8(log, after));
    features_q8[VC_CONFIDENCE_TALK] = relative_q8(evidence, foreground->talk_q8);
    features_q8[VC_CONFIDENCE_FILLERS] = log_q8(1 + fillers);
}
