#include "result.h"

static const vc_path *path_of(const vc_recognizer *r) { return &r->decision.judge.path; }

static const vc_output *output_at(const vc_recognizer *r, int n) {
    return vc_arc_output(&r->graph, path_of(r)->links[n].arc);
}

static vc_slot slot_of(const vc_recognizer *r, const vc_output *output, uint32_t before) {
    int32_t integer = output->kind == VC_VALUE_INTEGER ? (int32_t)(before + (uint32_t)output->integer) : 0;
    return (vc_slot){r->graph.strings + output->name, (vc_value_kind)output->kind, r->graph.strings + output->text,
                     integer};
}

static int was_said(const vc_recognizer *r, uint32_t name) {
    for (int n = 0; n < path_of(r)->length; n++)
        if (output_at(r, n) && output_at(r, n)->name == name) return 1;
    return 0;
}

/* Count the slots of a path that ends a command, and fill in number `wanted` on the way. The fixed ones come last. */
static int32_t walk_slots(const vc_recognizer *r, int32_t wanted, vc_slot *slot) {
    const vc_graph *graph = &r->graph;
    int32_t count = 0;
    const vc_output *previous = NULL;
    for (int n = 0; n < path_of(r)->length; n++) {
        const vc_output *output = output_at(r, n);
        if (!output) continue;
        int begins = !previous || previous->name != output->name;
        count += begins;
        previous = output;
        if (count - 1 == wanted) *slot = slot_of(r, output, begins ? 0 : (uint32_t)slot->integer);
    }
    vc_ending_slots fixed = vc_ending_of(graph, graph->nodes[graph->arcs[r->judgement.last.arc].target].intent);
    for (uint32_t n = fixed.first_output; n < fixed.first_output + fixed.outputs; n++)
        if (!was_said(r, graph->outputs[n].name) && count++ == wanted) *slot = slot_of(r, &graph->outputs[n], 0);
    return count;
}

int vc_publish(vc_recognizer *r) {
    const vc_judgement *judgement = &r->judgement;
    vc_path *path = &r->decision.judge.path;
    if (!vc_next_result(&r->decision, &r->judgement)) return 0;
    path->length = 0;
    if (judgement->last.end) vc_history_trace(&r->utterance.decoder.history, &judgement->last, path);
    vc_keep_role(&r->graph, path, VC_ROLE_COMMAND);
    vc_span span = judgement->status == VC_REJECTED ? judgement->with_fillers : judgement->span;
    r->result = (vc_result){judgement->status,
                            judgement->reason,
                            -1,
                            NULL,
                            0,
                            judgement->confidence,
                            (uint64_t)(r->utterance.origin + span.start) * VC_FRAME,
                            (uint64_t)(r->utterance.origin + span.end) * VC_FRAME};
    if (judgement->status != VC_ACCEPTED) return 1;
    r->result.intent = judgement->intent;
    r->result.intent_name = judgement->word ? r->enrolled.profile.strings + judgement->word->name
                                            : r->graph.strings + r->graph.intents[judgement->intent];
    if (path->length) r->result.slot_count = walk_slots(r, -1, NULL);
    return 1;
}

vc_error vc_result_slot(const vc_recognizer *recognizer, int32_t index, vc_slot *slot) {
    if (!recognizer || !slot || index < 0 || index >= recognizer->result.slot_count) return VC_ERROR_ARGUMENT;
    walk_slots(recognizer, index, slot);
    return VC_OK;
}

/* Text on its way into the caller's buffer. `length` counts all of it, whether it fits or not. */
typedef struct {
    char *buffer;
    size_t size, length;
} writer;

/* Where a language puts a space before each word, the first word's is left out. */
static void append(writer *to, const char *text) {
    for (text += !to->length && *text == ' '; *text; text++, to->length++)
        if (to->length < to->size) to->buffer[to->length] = *text;
}

static size_t finish(const writer *to) {
    if (!to->size) return to->length;
    size_t end = to->length < to->size ? to->length : to->size - 1;
    while (end && end < to->length && (to->buffer[end] & 0xc0) == 0x80) end--; /* inside a character */
    to->buffer[end] = 0;
    return to->length;
}

size_t vc_result_text(const vc_recognizer *r, char *buffer, size_t size) {
    writer to = {buffer, size, 0};
    if (r->judgement.word) append(&to, r->enrolled.profile.strings + r->judgement.word->name);
    for (int n = 0; n < path_of(r)->length; n++)
        append(&to, r->graph.strings + vc_arc_syllable(&r->graph, path_of(r)->links[n].arc)->text);
    return finish(&to);
}

size_t vc_result_pinyin(const vc_recognizer *r, char *buffer, size_t size) {
    writer to = {buffer, size, 0};
    for (int n = 0; n < path_of(r)->length; n++) {
        append(&to, " ");
        append(&to, r->graph.strings + vc_arc_syllable(&r->graph, path_of(r)->links[n].arc)->pinyin);
    }
    return finish(&to);
}

size_t vc_result_wake(const vc_recognizer *r, char *buffer, size_t size) {
    const vc_wake *wake = &r->decision.wake;
    writer to = {buffer, size, 0};
    int is_let_in = r->judgement.status != VC_REJECTED || (r->judgement.reason != VC_REASON_NO_WAKE && wake->until > 0);
    if (is_let_in && wake->word) append(&to, r->enrolled.profile.strings + wake->word->name);
    for (int n = 0; is_let_in && !wake->word && n < wake->arc_count; n++)
        append(&to, r->graph.strings + vc_arc_syllable(&r->graph, wake->arcs[n])->text);
    return finish(&to);
}
