#include "detours.h"

#include "fixed.h"
#include "tuning.h"

vc_detours *vc_detours_place(const vc_model *model, vc_arena *arena) {
    if (!model->words.count) return NULL;
    vc_detours *detours = vc_take(arena, 1, sizeof *detours);
    int8_t *state_q2 = vc_take(arena, (size_t)model->states, 1);
    if (detours) detours->scores.state_q2 = state_q2;
    return detours;
}

static int begins_word(const vc_graph *graph, const vc_path *path, int nth) {
    return !nth || !vc_arc_has(graph, path->links[nth - 1].arc, VC_SYLLABLE_JOINED);
}

static void spell(vc_detours *d, const vc_utterance *utterance, const vc_path *path, int first) {
    const vc_graph *graph = utterance->graph;
    vc_place *place = d->places;
    for (int n = first; n < path->length; n++) {
        uint16_t room[VC_SYLLABLE_STATES];
        const vc_syllable *syllable = vc_arc_syllable(graph, path->links[n].arc);
        vc_chain chain = vc_arc_chain(graph, utterance->model, path->links[n].arc, room);
        if (begins_word(graph, path, n)) *place++ = (vc_place){0, (uint8_t)n, 0, 0};
        for (int s = chain.first; s < VC_SYLLABLE_STATES; s++) {
            int sound = vc_chain_state(chain, s) << VC_MAX_TONES | (s < chain.split ? 0 : syllable->tones);
            *place++ = (vc_place){(uint16_t)sound, (uint8_t)n, s == chain.first ? syllable->cost_q4 / 4 : 0, 0};
        }
    }
    *place++ = (vc_place){0, (uint8_t)path->length, 0, 0};
    d->place_count = (int)(place - d->places);
}

/* A pause pays for the speaker's own speech as it does inside a command, and nothing for the talk behind that. Outside
 * the `words`, it pays only as far as the speech is surely the speaker's: a faint voice has real words too. */
static void score_frame(vc_coarse_scores *scores, const vc_utterance *utterance, const vc_foreground *foreground,
                        vc_span words, int frame) {
    const vc_search *search = utterance->model->search;
    vc_logged_scores(&utterance->scores, frame, scores->state_q2);
    int32_t silence_q2 = scores->state_q2[VC_SILENCE], pause_q2 = vc_max(silence_q2, -search->worst_pause_q8 / 64);
    if (vc_is_heeded(&utterance->log, foreground, frame))
        pause_q2 += vc_max(silence_q2, -VC_SPOKEN_PAUSE_Q8 / 64);
    else if (foreground->has_talk || vc_logged_cover(&utterance->log, frame))
        pause_q2 = 0;
    if (frame < words.start || frame >= words.end)
        pause_q2 = pause_q2 * vc_heed_q8(&utterance->log, foreground, frame) / 256;
    scores->state_q2[VC_SILENCE] = (int8_t)vc_max(pause_q2, INT8_MIN);
    scores->tones_q2[0] = INT8_MIN;
    for (int tone = 0; tone < VC_MAX_TONES; tone++) {
        int32_t ratio_q8 = vc_max(vc_logged_tone_q8(&utterance->log, tone, frame, frame + 1), -search->worst_tone_q8);
        for (int others = 0; others < 1 << tone; others++)
            scores->tones_q2[others | 1 << tone] =
                (int8_t)vc_max(ratio_q8 * search->tone_weight_q8 / (1 << 14), scores->tones_q2[others]);
    }
    scores->tones_q2[0] = 0;
}

/* The best paths through the command so far. */
typedef struct {
    int32_t best_q2, between_q2; /* of all, and of those that stand between two words */
    uint8_t link;                /* which follows that pause */
} front;

/* `step` is 1 to begin at the first place, and -1 at the last. */
static front begin(vc_detours *d, int step) {
    vc_place *first = &d->places[step > 0 ? 0 : d->place_count - 1];
    for (int n = 0; n < d->place_count; n++) d->places[n].score_q2 = VC_NO_PATH_Q2;
    first->score_q2 = 0;
    return (front){0, 0, first->link};
}

static front advance(vc_detours *d, int step) {
    front found = {VC_NO_PATH_Q2, VC_NO_PATH_Q2, 0};
    int32_t before_q2 = VC_NO_PATH_Q2, last_q2 = VC_NO_PATH_Q2; /* of the last place: before this frame, and after */
    for (int n = step > 0 ? 0 : d->place_count - 1; n >= 0 && n < d->place_count; n += step) {
        vc_place *place = &d->places[n];
        int32_t score_q2 = vc_max(place->score_q2, place->sound ? before_q2 - place->cost_q2 : VC_NO_PATH_Q2) +
                           d->scores.state_q2[place->sound >> VC_MAX_TONES] +
                           d->scores.tones_q2[place->sound % (1 << VC_MAX_TONES)];
        score_q2 = vc_max(score_q2, place->sound ? VC_NO_PATH_Q2 : last_q2); /* a pause may take no frames */
        before_q2 = place->score_q2;
        place->score_q2 = (int16_t)(last_q2 = score_q2);
        found.best_q2 = vc_max(found.best_q2, score_q2);
        if (!place->sound && score_q2 > found.between_q2) found = (front){found.best_q2, score_q2, place->link};
    }
    return found;
}

static int8_t in_half_nats(int32_t gain_q2) { return (int8_t)VC_SATURATED(gain_q2 / 2, 8); }

static void keep_better(vc_detour *best, vc_detour other) {
    int8_t dense_q1 = (int8_t)vc_max(best->dense_q1, other.dense_q1);
    if (other.gain_q1 > best->gain_q1) *best = other;
    best->dense_q1 = dense_q1;
}

/* `words` have left the command before the link that is their origin, and come back before the link `back`. If they
 * take the place of one of the command's own words, their gain says nothing of a filler beside it. */
static void note(vc_detours *d, const vc_utterance *utterance, const vc_path *path, vc_word_token words, int back,
                 int32_t gain_q2) {
    int32_t acoustic_q2 = gain_q2 + words.cost * utterance->model->words.weight_q2;
    int is_in_command = 0;
    for (int n = words.origin; n < back; n++) {
        acoustic_q2 -= vc_arc_syllable(utterance->graph, path->links[n].arc)->cost_q4 / 4;
        is_in_command |= vc_arc_role(utterance->graph, path->links[n].arc) == VC_ROLE_COMMAND;
    }
    int frames = words.origin < back ? path->links[back - 1].end - vc_link_start(&path->links[words.origin]) : 0;
    int32_t dense_q2 = (gain_q2 + acoustic_q2) / 2 - frames * (VC_WORD_MARGIN_Q8 >> 6);
    vc_detour found = {in_half_nats(gain_q2), in_half_nats(acoustic_q2), in_half_nats(dense_q2), words.origin,
                       (uint8_t)back};
    if (words.origin == back) keep_better(&d->inserted[back], found);
    for (int n = words.origin; n < back; n++)
        if (!is_in_command || vc_arc_role(utterance->graph, path->links[n].arc) != VC_ROLE_FILLER)
            keep_better(&d->replacing[n], found);
}

/* A detour in place of a word may take in other words beside it too, whose gain is no fault of that word's. */
static void take_out_insertions(const vc_detours *d, vc_detour *detour) {
    int32_t beside_q1 = vc_max(d->inserted[detour->origin].gain_q1, 0) + vc_max(d->inserted[detour->back].gain_q1, 0);
    detour->gain_q1 = (int8_t)VC_SATURATED(detour->gain_q1 - beside_q1, 8);
    detour->dense_q1 = (int8_t)VC_SATURATED(detour->dense_q1 - beside_q1, 8);
    detour->acoustic_q1 = (int8_t)VC_SATURATED(detour->acoustic_q1 - beside_q1, 8);
}

void vc_find_detours(vc_detours *d, const vc_utterance *utterance, const vc_foreground *foreground, const vc_path *path,
                     vc_span sentence) {
    for (int n = 0; n < path->length; n++) d->replacing[n] = (vc_detour){.gain_q1 = INT8_MIN, .dense_q1 = INT8_MIN};
    for (int n = 0; n <= path->length; n++) d->inserted[n] = (vc_detour){.gain_q1 = INT8_MIN, .dense_q1 = INT8_MIN};
    int oldest = vc_now(utterance) - VC_SCORED_FRAMES, first = 0;
    while (first < path->length &&
           (vc_link_start(&path->links[first]) < oldest || !begins_word(utterance->graph, path, first)))
        first++;
    if (first == path->length) return;
    int start = first ? vc_link_start(&path->links[first]) : vc_max(sentence.start, oldest);
    vc_span own = {vc_link_start(path->links), path->links[path->length - 1].end};
    spell(d, utterance, path, first);

    front command = begin(d, -1);
    for (int frame = sentence.end; frame > start; frame--) {
        d->rest_q2[frame - start] = (int16_t)command.between_q2;
        d->rest_link[frame - start] = command.link;
        score_frame(&d->scores, utterance, foreground, own, frame - 1);
        command = advance(d, -1);
    }
    int32_t whole_q2 = d->places[0].score_q2;
    if (whole_q2 == VC_NO_PATH_Q2) return; /* the end of the stream has cut it short */

    vc_word_token between = {0, VC_NO_PATH_Q2, 0, 0}; /* the best path that stands before a word of the list */
    command = begin(d, 1);
    vc_word_search_start(&d->search);
    for (int frame = start; frame < sentence.end; frame++) {
        if (command.between_q2 >= between.score_q2)
            between = (vc_word_token){0, (int16_t)command.between_q2, command.link, 0};
        score_frame(&d->scores, utterance, foreground, own, frame);
        command = advance(d, 1);
        vc_word_token words =
            vc_word_search_step(&d->search, &utterance->model->words, &d->scores, between, command.best_q2);
        between.score_q2 = (int16_t)vc_max(between.score_q2 + d->scores.state_q2[VC_SILENCE], VC_NO_PATH_Q2);
        if (words.score_q2 > between.score_q2) between = words;
        int next = frame + 1 - start;
        note(d, utterance, path, words, d->rest_link[next], words.score_q2 + d->rest_q2[next] - whole_q2);
    }
    for (int n = first; n < path->length; n++) take_out_insertions(d, &d->replacing[n]);
}
