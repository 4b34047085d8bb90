#include "frontend.h"

#include "fixed.h"
#include "prosody.h"
#include "spectrum.h"
#include "tuning.h"

enum {
    LIGHTEST = 256,  /* about the weight of the quietest voiced frame */
    MEMORY_LOG2 = 7, /* the mean forgets over 128 voiced frames */
};

void vc_frontend_start(vc_frontend *frontend, const vc_kernels *kernels, const vc_methods *methods) {
    frontend->kernels = kernels;
    frontend->methods = *methods;
    vc_bandwidth_start(&frontend->bandwidth);
    vc_frontend_resume(frontend, 0);
}

void vc_frontend_resume(vc_frontend *frontend, uint32_t position) {
    const vc_methods *methods = &frontend->methods;
    vc_pitch_start(&frontend->pitch);
    vc_tracker_start(&frontend->tracker, (vc_tracking)methods->pitch.tracking, methods->pitch.voiced_q12);
    frontend->peak = 0;
    frontend->first = frontend->queued = 0;
    frontend->position = position;
    frontend->previous_q8 = 0;
    frontend->log_hz_sum = frontend->hz_sum = 0;
    frontend->weight = frontend->heaviest = frontend->unvoiced_run = 0;
}

static int32_t mean_of(const vc_frontend *frontend, int64_t sum, int32_t otherwise) {
    return frontend->weight ? (int32_t)(sum / frontend->weight) : otherwise;
}

int32_t vc_frontend_mean_hz(const vc_frontend *frontend) {
    return mean_of(frontend, frontend->hz_sum, VC_TYPICAL_PITCH_HZ);
}

void vc_frontend_forget(vc_frontend *frontend) {
    int32_t weight = vc_min(frontend->weight, VC_PITCH_SETTLED * LIGHTEST);
    frontend->log_hz_sum = (int64_t)weight * mean_of(frontend, frontend->log_hz_sum, 0);
    frontend->hz_sum = (int64_t)weight * mean_of(frontend, frontend->hz_sum, 0);
    frontend->heaviest = weight / VC_PITCH_SETTLED;
    frontend->weight = weight;
}

/* 2^x, within 0.3%: the parabola through 1 and 2 with the least error. */
static int32_t hertz(int32_t log_hz_q8) {
    int32_t x = log_hz_q8 & 255;
    return (((1 << 16) + x * (168 + ((88 * x) >> 8))) << (log_hz_q8 >> 8)) >> 16;
}

static void update_mean(vc_frontend *frontend, vc_pitch_frame frame) {
    if (!frame.log_hz_q8) {
        frontend->unvoiced_run = vc_min(frontend->unvoiced_run + 1, VC_PITCH_PAUSE);
        return;
    }
    int32_t weight = frame.amplitude * frame.periodicity_q8;
    frontend->unvoiced_run = 0;
    frontend->log_hz_sum += (int64_t)weight * frame.log_hz_q8 - (frontend->log_hz_sum >> MEMORY_LOG2);
    frontend->hz_sum += (int64_t)weight * hertz(frame.log_hz_q8) - (frontend->hz_sum >> MEMORY_LOG2);
    frontend->weight += weight - (frontend->weight >> MEMORY_LOG2);
    frontend->heaviest = vc_max(weight, frontend->heaviest - (frontend->heaviest >> MEMORY_LOG2));
}

static int mean_is_settled(const vc_frontend *frontend) {
    return frontend->weight &&
           (frontend->weight >= VC_PITCH_SETTLED * frontend->heaviest || frontend->unvoiced_run == VC_PITCH_PAUSE);
}

static void queue_decided_frames(vc_frontend *frontend, int drain) {
    vc_pitch_frame frame;
    while (vc_tracker_pop(&frontend->tracker, drain, &frame)) {
        update_mean(frontend, frame);
        frontend->queue[(frontend->first + frontend->queued++) % VC_HOLD] = frame;
    }
}

static int held(const vc_frontend *frontend) { return frontend->queued + frontend->tracker.waiting; }

static void look_ahead(vc_frontend *frontend, const vc_samples *samples, int drain) {
    while (held(frontend) < VC_HOLD) {
        uint32_t start = frontend->position + (uint32_t)held(frontend) * VC_FRAME, centre = start + VC_FRAME / 2;
        if (samples->written - start < VC_FRAME + VC_FRONTEND_REACH) {
            queue_decided_frames(frontend, drain);
            return;
        }
        vc_dips dips;
        vc_pitch_next(frontend->kernels, &frontend->pitch, &frontend->methods.pitch, samples, centre, &dips,
                      frontend->scratch);
        vc_tracker_push(&frontend->tracker, &dips,
                        mean_is_settled(frontend) ? mean_of(frontend, frontend->log_hz_sum, 0) : 0);
        queue_decided_frames(frontend, 0);
        if (frontend->methods.fade_q15 && !mean_is_settled(frontend)) /* later, the filterbank's spectra are in time */
            vc_bandwidth_observe(&frontend->bandwidth, frontend->scratch,
                                 vc_spectra(frontend->kernels, samples, centre, frontend->scratch));
    }
}

static void prosody_features(vc_frontend *frontend, const vc_samples *samples, int scale, int16_t *features) {
    vc_prosody prosody =
        vc_prosody_of(frontend->kernels, samples, frontend->position, frontend->scratch, scale, &frontend->peak);
    features[VC_FEATURE_CROSSINGS] = (int16_t)(16 * prosody.crossings_q8);
    features[VC_FEATURE_CENTROID] = (int16_t)(2 * (prosody.centroid_q8 - 3 * 256));
    features[VC_FEATURE_LOW_ENTROPY] = (int16_t)(8 * (prosody.entropy_q8[0] - 6 * 256));
    features[VC_FEATURE_HIGH_ENTROPY] = (int16_t)(8 * (prosody.entropy_q8[1] - 6 * 256));
}

static void spectral_features(vc_frontend *frontend, const vc_samples *samples, int16_t *features) {
    const vc_methods *methods = &frontend->methods;
    int scale = vc_spectra(frontend->kernels, samples, frontend->position + VC_FRAME / 2, frontend->scratch);
    if (methods->fade_q15) {
        if (mean_is_settled(frontend)) vc_bandwidth_observe(&frontend->bandwidth, frontend->scratch, scale);
        vc_fold(frontend->scratch, &frontend->bandwidth, methods->fade_q15);
    }
    if (methods->prosody) prosody_features(frontend, samples, scale, features);
    vc_filterbank(frontend->scratch, scale, vc_warp_factor_q12(methods->warp, vc_frontend_mean_hz(frontend)), features);
    int32_t level = 0;
    for (int i = 0; i < 2 * VC_BANDS; i++) level += features[i];
    level /= 2 * VC_BANDS;
    for (int i = 0; i < 2 * VC_BANDS; i++) features[i] = (int16_t)(features[i] - level);
    features[VC_FEATURE_LEVEL] = (int16_t)(level - VC_TYPICAL_LEVEL_Q8);
}

static void pitch_features(vc_frontend *frontend, vc_pitch_frame frame, int16_t *features) {
    features[VC_FEATURE_PERIODICITY] = (int16_t)(8 * frame.periodicity_q8 - 4 * 256);
    features[VC_FEATURE_VOICED] = frame.log_hz_q8 ? 2 * 256 : -2 * 256;
    if (frame.log_hz_q8) {
        int32_t relative = frame.log_hz_q8 - mean_of(frontend, frontend->log_hz_sum, VC_TYPICAL_LOG_HZ_Q8);
        int32_t slope = frame.log_hz_q8 - frontend->previous_q8;
        features[VC_FEATURE_PITCH] = (int16_t)(4 * (frame.log_hz_q8 - VC_TYPICAL_LOG_HZ_Q8));
        features[VC_FEATURE_RELATIVE_PITCH] = (int16_t)(12 * vc_clamp(relative, -200, 200));
        /* No voice moves a quarter octave in a frame: that is an onset or an octave error. */
        if (vc_abs(slope) < 64) features[VC_FEATURE_PITCH_SLOPE] = (int16_t)(64 * vc_clamp(slope, -40, 40));
    }
    frontend->previous_q8 = frame.log_hz_q8;
}

int vc_frontend_next(vc_frontend *frontend, const vc_samples *samples, int drain, int16_t features[VC_FEATURES]) {
    look_ahead(frontend, samples, drain);
    if (!frontend->queued || !(drain || held(frontend) == VC_HOLD || mean_is_settled(frontend))) return 0;
    for (int i = VC_FEATURE_PITCH; i < VC_FEATURES; i++) features[i] = 0;
    spectral_features(frontend, samples, features);
    pitch_features(frontend, frontend->queue[frontend->first], features);
    frontend->first = (frontend->first + 1) % VC_HOLD;
    frontend->queued--;
    frontend->position += VC_FRAME;
    return 1;
}
