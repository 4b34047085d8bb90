#include "sevq.h"

#include "fixed.h"
#include "tuning.h"

static int loudest_q2(vc_take_view take) {
    int level = 0;
    for (int n = 0; n < take.length; n++) level = vc_max(level, take.frames[n].level_q2);
    return level;
}

/* MZCR, with the rungs at 2, 4, 8 and 16 times the noise's deviation. */
static int32_t crossing_rate(const vc_template_frame *frame, int noise_rung) {
    static const uint8_t weights[4] = {1, 4, 8, 64};
    int32_t sum = 0;
    for (int i = 0; i < 4; i++) sum += weights[i] * frame->of.crossings[vc_min(noise_rung + 1 + i, VC_RUNGS - 1)];
    return sum;
}

vc_take_view vc_crossing_endpoints(vc_take_view all) {
    int count = vc_min(VC_SEVQ_NOISE_FRAMES, all.length), peak_q2 = loudest_q2(all), noise_q2 = 0, start = 0,
        end = all.length;
    const vc_template_frame *noise = all.frames + all.length - count; /* an utterance ends in its background */
    int32_t noise_rate = 0, highest = 0;
    if (!count) return all;
    for (int n = 0; n < count; n++) noise_q2 += noise[n].level_q2;
    int rung = (vc_max(noise_q2 / count, peak_q2 - 72) + 4) / 8; /* digital silence counts as 54 dB down */
    for (int n = 0; n < count; n++) noise_rate += crossing_rate(noise + n, rung);
    noise_rate = vc_max(noise_rate / count, 1);
    for (int n = 0; n < all.length; n++) highest = vc_max(highest, crossing_rate(all.frames + n, rung));
    while (crossing_rate(all.frames + start, rung) < vc_min(150 * noise_rate, highest / 2)) start++;
    while (start && crossing_rate(all.frames + start - 1, rung) >= 2 * noise_rate) start--;
    while (end > start + 1 && all.frames[end - 1].level_q2 < peak_q2 - VC_SEVQ_FADED_Q2) end--;
    return (vc_take_view){all.frames + start, end - start};
}

/* Section 4.1's d_p(j): the nearest frame that was heard, within a band around the diagonal. */
static int32_t nearest_q4(vc_frame_kind kind, vc_take_view kept, vc_take_view heard, int j) {
    int centre = (2 * j + 1) * heard.length / (2 * kept.length), reach = vc_max(heard.length / VC_SEVQ_BAND_SHARE, 1);
    int32_t least = INT16_MAX;
    for (int i = vc_max(centre - reach, 0); j < kept.length && i <= vc_min(centre + reach, heard.length - 1); i++)
        least = vc_min(least, vc_distance_q4(kind, kept.frames + j, heard.frames + i, NULL));
    return least;
}

/* The mean of d_m(j), in which the first `weighted` frames count `weight_q1` times. */
static int32_t sevqm_q8(vc_frame_kind kind, vc_take_view kept, vc_take_view heard, int weighted, int32_t weight_q1) {
    int32_t before = INT16_MAX, own = nearest_q4(kind, kept, heard, 0), sum = 0, weights = 0;
    for (int j = 0; j < kept.length; j++) {
        int32_t after = nearest_q4(kind, kept, heard, j + 1), weight = j < weighted ? weight_q1 : 2;
        sum += weight * vc_min(own, vc_min(before, after) + VC_SEVQ_SLIP_Q4);
        weights += weight;
        before = own, own = after;
    }
    return 16 * sum / weights;
}

/* Section 3.2: the final begins where the voice is loud, and its pitch steady for three frames. */
static vc_take_view final_of(vc_take_view take) {
    int loud_q2 = loudest_q2(take) - VC_SEVQ_VOWEL_Q2;
    for (int n = 0; n + 2 < take.length; n++) {
        const vc_template_frame *f = take.frames + n;
        if (f->pitch && f->level_q2 >= loud_q2 && vc_abs(f[1].pitch - f[0].pitch) <= VC_SEVQ_STEADY_PITCH &&
            vc_abs(f[2].pitch - f[1].pitch) <= VC_SEVQ_STEADY_PITCH)
            return (vc_take_view){f, take.length - n};
    }
    return take;
}

/* Section 3.4. Only LPC template frames have crossings. */
static int is_fricative(vc_frame_kind kind, vc_take_view take, vc_take_view final) {
    for (const vc_template_frame *f = take.frames; kind == VC_LPC && f < final.frames; f++)
        if (f->of.crossings[0] > VC_SEVQ_FRICATIVE_CROSSINGS) return 1;
    return 0;
}

/* Section 3.3, from the mean pitch in each third of the final. A voice that breaks in the middle is a third tone's. */
static int tone_of(vc_take_view final) {
    int32_t thirds[3] = {0, 0, 0}, voiced[3] = {0, 0, 0};
    for (int n = 0; n < final.length; n++) {
        thirds[3 * n / final.length] += final.frames[n].pitch;
        voiced[3 * n / final.length] += final.frames[n].pitch != 0;
    }
    if (!voiced[0] || !voiced[1]) return 3;
    int32_t start = thirds[0] / voiced[0], middle = thirds[1] / voiced[1],
            end = voiced[2] ? thirds[2] / voiced[2] : middle;
    if (middle < start - VC_SEVQ_TONE_STEP / 2 && end > middle + VC_SEVQ_TONE_STEP / 2) return 3;
    return end > start + VC_SEVQ_TONE_STEP ? 2 : end < start - VC_SEVQ_TONE_STEP ? 4 : 1;
}

/* Section 4.2 and its table: the shorter the initial, the more it counts, with the transition after it. */
static int32_t syllable_q8(vc_frame_kind kind, vc_take_view kept, vc_take_view heard) {
    vc_take_view kept_final = final_of(kept), heard_final = final_of(heard);
    int initial = kept.length - kept_final.length;
    int32_t distance_q8 = sevqm_q8(kind, kept, heard, initial + (initial < 3 ? 4 : 2),
                                   initial < 3   ? 12
                                   : initial < 9 ? 8
                                                 : 3);
    int other_class = is_fricative(kind, kept, kept_final) != is_fricative(kind, heard, heard_final);
    return distance_q8 + VC_SEVQ_OTHER_CLASS_Q8 * other_class +
           VC_SEVQ_OTHER_TONE_Q8 * (tone_of(kept_final) != tone_of(heard_final));
}

static vc_take_view template_of(const vc_profile *profile, uint32_t n) {
    return (vc_take_view){profile->frames + profile->templates[n].first, (int)profile->templates[n].length};
}

/* The first stage: the distance within which the finals of the nearest few syllables lie. */
static int32_t match_finals_q8(const vc_profile *profile, vc_take_view heard, int32_t *distances_q8) {
    struct {
        int32_t distance_q8;
        const vc_word *word;
    } best[VC_SEVQ_FINALS_KEPT];
    for (int n = 0; n < VC_SEVQ_FINALS_KEPT; n++) best[n].distance_q8 = VC_UNMATCHED_Q8, best[n].word = NULL;
    for (uint32_t n = 0; n < profile->template_count; n++) {
        const vc_word *word = vc_word_of(profile, n);
        if (word->kind != VC_ONE_SYLLABLE) continue;
        distances_q8[n] = sevqm_q8((vc_frame_kind)profile->head->frame_kind, final_of(template_of(profile, n)),
                                   final_of(heard), 0, 0);
        int at = 0;
        while (at < VC_SEVQ_FINALS_KEPT - 1 && best[at].word != word) at++;
        if (distances_q8[n] >= best[at].distance_q8) continue;
        for (; at && distances_q8[n] < best[at - 1].distance_q8; at--) best[at] = best[at - 1];
        best[at].distance_q8 = distances_q8[n], best[at].word = word;
    }
    return best[VC_SEVQ_FINALS_KEPT - 1].distance_q8;
}

void vc_sevq_match(const vc_profile *profile, vc_take_view heard, int32_t *distances_q8) {
    vc_frame_kind kind = (vc_frame_kind)profile->head->frame_kind;
    int32_t final_q8 = heard.length ? match_finals_q8(profile, heard, distances_q8) : 0;
    for (uint32_t n = 0; n < profile->template_count; n++) {
        vc_take_view kept = template_of(profile, n);
        uint32_t word = vc_word_of(profile, n)->kind;
        /* SEVQM stretches anything to fit, so it must not be offered a sentence for a word. */
        if (word == VC_WAKE_WORD || heard.length > 2 * kept.length + 5 || kept.length > 2 * heard.length + 5 ||
            !heard.length)
            distances_q8[n] = VC_UNMATCHED_Q8;
        else if (word == VC_WORD)
            distances_q8[n] = sevqm_q8(kind, kept, heard, 0, 0);
        else
            distances_q8[n] = distances_q8[n] > final_q8 ? VC_UNMATCHED_Q8 : syllable_q8(kind, kept, heard);
    }
}
