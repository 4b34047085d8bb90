/* The words and the slots of the last result. */
#include "recognizer.h"

static const vc_output *output_at(const vc_recognizer *r, int n) {
    uint16_t output = r->graph.arcs[r->path.links[n].arc].output;
    return output ? &r->graph.outputs[output - 1] : NULL;
}

/* Count the slots, and fill in number `wanted` on the way. */
static int32_t walk_slots(const vc_recognizer *r, int32_t wanted, vc_slot *slot) {
    int32_t count = 0;
    const vc_output *previous = NULL;
    for (int n = 0; n < r->path.length; n++) {
        const vc_output *output = output_at(r, n);
        if (!output) continue;
        int begins = !previous || previous->name != output->name;
        count += begins;
        previous = output;
        if (!slot || count - 1 != wanted) continue;
        uint32_t sum = (uint32_t)output->integer + (begins ? 0 : (uint32_t)slot->integer);
        *slot = (vc_slot){r->graph.strings + output->name, (vc_value_kind)output->kind,
                          r->graph.strings + output->text, (int32_t)sum};
    }
    return count;
}

int32_t vc_count_slots(const vc_recognizer *r) { return walk_slots(r, 0, NULL); }

vc_error vc_result_slot(const vc_recognizer *recognizer, int32_t index, vc_slot *slot) {
    if (!recognizer || !slot || index < 0 || index >= recognizer->result.slot_count) return VC_ERROR_ARGUMENT;
    walk_slots(recognizer, index, slot);
    return VC_OK;
}

static size_t append(char *buffer, size_t size, size_t length, const char *text) {
    for (; *text; text++, length++)
        if (length < size) buffer[length] = *text;
    return length;
}

static size_t spell(const vc_recognizer *r, int pinyin, char *buffer, size_t size) {
    size_t length = r->word && !pinyin ? append(buffer, size, 0, r->enrolled.profile.strings + r->word->name) : 0;
    for (int n = 0; n < r->path.length; n++) {
        const vc_syllable *syllable = vc_arc_syllable(&r->graph, r->path.links[n].arc);
        if (pinyin && n) length = append(buffer, size, length, " ");
        length = append(buffer, size, length, r->graph.strings + (pinyin ? syllable->pinyin : syllable->text));
    }
    if (size) {
        size_t end = length < size ? length : size - 1;
        while (end && end < length && (buffer[end] & 0xc0) == 0x80) end--; /* inside a character */
        buffer[end] = 0;
    }
    return length;
}

size_t vc_result_text(const vc_recognizer *recognizer, char *buffer, size_t size) {
    return spell(recognizer, 0, buffer, size);
}

size_t vc_result_pinyin(const vc_recognizer *recognizer, char *buffer, size_t size) {
    return spell(recognizer, 1, buffer, size);
}
