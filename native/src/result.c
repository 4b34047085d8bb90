/* The words and the slots of the last result. */
#include "recognizer.h"

static const vc_output *output_at(const vc_recognizer *r, int n) {
    uint16_t output = r->graph.arcs[r->path.links[n].arc].output;
    return output ? &r->graph.outputs[output - 1] : NULL;
}

static vc_slot slot_of(const vc_recognizer *r, const vc_output *output, uint32_t before) {
    int32_t integer = output->kind == VC_VALUE_INTEGER ? (int32_t)(before + (uint32_t)output->integer) : 0;
    return (vc_slot){r->graph.strings + output->name, (vc_value_kind)output->kind, r->graph.strings + output->text,
                     integer};
}

static int was_said(const vc_recognizer *r, uint32_t name) {
    for (int n = 0; n < r->path.length; n++)
        if (output_at(r, n) && output_at(r, n)->name == name) return 1;
    return 0;
}

/* Count the slots of a path that ends a command, and fill in number `wanted` on the way. The fixed ones come last. */
static int32_t walk_slots(const vc_recognizer *r, int32_t wanted, vc_slot *slot) {
    const vc_graph *graph = &r->graph;
    int32_t count = 0;
    const vc_output *previous = NULL;
    for (int n = 0; n < r->path.length; n++) {
        const vc_output *output = output_at(r, n);
        if (!output) continue;
        int begins = !previous || previous->name != output->name;
        count += begins;
        previous = output;
        if (count - 1 == wanted) *slot = slot_of(r, output, begins ? 0 : (uint32_t)slot->integer);
    }
    vc_ending_slots fixed =
        vc_ending_of(graph, graph->nodes[graph->arcs[r->path.links[r->path.length - 1].arc].target].intent);
    for (uint32_t n = fixed.first_output; n < fixed.first_output + fixed.outputs; n++)
        if (!was_said(r, graph->outputs[n].name) && count++ == wanted) *slot = slot_of(r, &graph->outputs[n], 0);
    return count;
}

int32_t vc_count_slots(const vc_recognizer *r) { return walk_slots(r, -1, NULL); }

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
