#include "profile.h"

#include "container.h"
#include "model_tables.h"

enum { VERSION = 1 };

static int templates_are_sound(vc_profile *profile, uint32_t words, uint32_t strings) {
    uint32_t next = 0;
    for (const vc_template *t = profile->templates; t < profile->templates + profile->template_count;
         next += t++->length) {
        if (t->word >= words || t->first != next || !t->length || t->length > VC_LONGEST_TAKE) return 0;
        const vc_word *word = &profile->words[t->word];
        if (word->name >= strings || word->kind >= VC_WORD_KINDS || !vc_within(word->limit_q8, 0, 32 * 256)) return 0;
        profile->has_wake |= word->kind == VC_WAKE_WORD;
    }
    return next == profile->frame_count && (!strings || !profile->strings[strings - 1]);
}

static int states_are_sound(const vc_profile *profile, const vc_model *model) {
    for (uint32_t n = 0; n < profile->frame_count && profile->head->frame_kind == VC_OUTPUTS; n++)
        for (int k = 0; k < VC_TEMPLATE_STATES; k++)
            if (profile->frames[n].of.outputs.states[k] >= model->states) return 0;
    return 1;
}

vc_error vc_profile_load(vc_profile *profile, const void *data, size_t size, const vc_model *model) {
    *profile = (vc_profile){0};
    if (!data) return VC_OK;
    vc_container_status status = vc_container_check(data, size, "VCMP", VERSION);
    if (status != VC_CONTAINER_OK) return status == VC_CONTAINER_NEWER ? VC_ERROR_PROFILE_VERSION : VC_ERROR_PROFILE;
    uint32_t heads, words, strings;
    const vc_profile_head *head = profile->head = vc_container_section(data, "HEAD", sizeof *head, &heads);
    profile->words = vc_container_section(data, "WORD", sizeof(vc_word), &words);
    profile->templates = vc_container_section(data, "TMPL", sizeof(vc_template), &profile->template_count);
    profile->frames = vc_container_section(data, "SKCH", sizeof(vc_template_frame), &profile->frame_count);
    profile->strings = vc_container_section(data, "TEXT", 1, &strings);
    if (heads != 1 || !profile->templates || profile->template_count > VC_MAX_TEMPLATES) return VC_ERROR_PROFILE;
    if (head->model_checksum != model->checksum) return VC_ERROR_MISMATCH;
    int sound = head->frame_kind < VC_FRAME_KINDS && head->matcher < VC_MATCHERS &&
                vc_within(head->gain_q8, 1, 64 * 256) && templates_are_sound(profile, words, strings) &&
                states_are_sound(profile, model);
    return sound ? VC_OK : VC_ERROR_PROFILE;
}
