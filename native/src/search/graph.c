#include "graph.h"

#include "container.h"
#include "scorer.h"
#include "tuning.h"

enum { VERSION = 4, MAX_ROOM = 32768 };

typedef struct {
    uint32_t syllables, outputs, intents, endings, strings;
} counts;

static int nodes_are_sound(const vc_graph *graph, counts count) {
    if (graph->nodes[0].first_arc || graph->nodes[graph->node_count].first_arc != graph->arc_count) return 0;
    for (uint32_t n = 0; n < graph->node_count; n++) {
        uint32_t first = graph->nodes[n].first_arc, end = graph->nodes[n + 1].first_arc;
        int32_t intent = graph->nodes[n].intent;
        if (first > end || end > graph->arc_count || intent < -1 ||
            intent >= (int32_t)(count.endings ? count.endings : count.intents))
            return 0;
        for (const vc_arc *arc = graph->arcs + first; arc < graph->arcs + end; arc++)
            if (arc->target >= graph->node_count || arc->syllable >= count.syllables || arc->output > count.outputs)
                return 0;
    }
    return graph->nodes[VC_START].intent < 0;
}

static int labels_are_sound(const vc_graph *graph, counts count, const vc_model *model) {
    for (uint32_t n = 0; n < count.syllables; n++) {
        vc_syllable s = graph->syllables[n];
        if (s.text >= count.strings || s.pinyin >= count.strings || s.initial >= model->unit_count ||
            s.final >= model->unit_count || !s.tones || s.tones >> model->tones ||
            (!graph->states &&
             model->units[s.initial].state_count + model->units[s.final].state_count != VC_SYLLABLE_STATES))
            return 0;
    }
    for (uint32_t n = 0; n < count.outputs; n++) {
        vc_output output = graph->outputs[n];
        if (output.name >= count.strings || output.text >= count.strings || output.kind < VC_VALUE_TEXT ||
            output.kind >= VC_OUTPUT_KINDS)
            return 0;
    }
    for (uint32_t n = 0; n < count.intents; n++)
        if (graph->intents[n] >= count.strings) return 0;
    for (uint32_t n = 0; n < count.endings; n++) {
        vc_ending_slots e = graph->endings[n];
        int is_answer = e.intent == (uint32_t)VC_YES || e.intent == (uint32_t)VC_NO;
        if ((e.intent >= count.intents && !is_answer) || e.first_output > count.outputs ||
            e.outputs > count.outputs - e.first_output)
            return 0;
    }
    return count.strings && !graph->strings[count.strings - 1];
}

static int read_roles(vc_graph *graph, const void *data, counts count) {
    uint32_t roles, wakes;
    graph->roles = vc_container_section(data, "ROLE", 1, &roles);
    const uint32_t *asleep = vc_container_section(data, "WAKE", sizeof *asleep, &wakes);
    graph->asleep = wakes ? *asleep : VC_START;
    for (uint32_t n = 0; n < roles; n++)
        if (graph->roles[n] >= VC_ROLES) return 0;
    return (!graph->roles || roles == count.syllables) && graph->asleep < graph->node_count &&
           graph->nodes[graph->asleep].intent < 0;
}

static int read_states(vc_graph *graph, const void *data, counts count, const vc_model *model) {
    uint32_t records, flags;
    graph->states = vc_container_section(data, "STAT", sizeof *graph->states, &records);
    graph->flags = vc_container_section(data, "JOIN", 1, &flags);
    if (!records) graph->states = NULL;
    if (!flags) graph->flags = NULL;
    for (uint32_t n = 0; n < records; n++) {
        vc_syllable_states s = graph->states[n];
        if (s.first >= s.split || s.split >= VC_SYLLABLE_STATES || VC_SYLLABLE_STATES - s.split > VC_MAX_UNIT_STATES)
            return 0;
        for (int k = 0; k < VC_SYLLABLE_STATES; k++)
            if (s.states[k] >= model->states) return 0;
    }
    return (!records || records == count.syllables) && (!flags || flags == count.syllables);
}

static int read_options(vc_graph *graph, const void *data, counts count) {
    uint32_t timings, options;
    const vc_timing *timing = vc_container_section(data, "TIME", sizeof *timing, &timings);
    graph->timing = timings ? *timing : (vc_timing){VC_WAKE_WINDOW, 0, VC_PAUSE};
    graph->options = vc_container_section(data, "OPTS", sizeof *graph->options, &options);
    graph->intent_count = count.intents;
    if (!options) graph->options = NULL;
    for (uint32_t n = 0; n < options; n++)
        if (graph->options[n].threshold < -1 || graph->options[n].threshold > VC_CONFIDENCE_ONE) return 0;
    return (!options || options == count.intents) && graph->timing.pause <= VC_LONGEST_PAUSE &&
           graph->timing.wake <= VC_LONGEST_WINDOW && graph->timing.follow_up <= VC_LONGEST_WINDOW;
}

static int read_dialogue(vc_graph *graph, const void *data, counts count) {
    uint32_t heads, turns;
    const vc_dialogue_head *head = vc_container_section(data, "DIAL", sizeof *head, &heads);
    graph->turns = vc_container_section(data, "TURN", sizeof *graph->turns, &turns);
    graph->contexts = vc_container_section(data, "CTXS", sizeof *graph->contexts, &graph->context_count);
    if (!turns) graph->turns = NULL;
    graph->entry_count = turns ? VC_FIXED_ENTRIES + graph->context_count : 1;
    graph->answer_frames = heads ? head->answer_frames : VC_ANSWER_WINDOW;
    graph->first_wild_ending =
        heads && head->first_wild_ending < INT32_MAX ? (int32_t)head->first_wild_ending : INT32_MAX;
    if (graph->context_count > (turns ? VC_MOST_CONTEXTS : 0) || graph->entry_count > graph->node_count ||
        graph->entry_count >= graph->room.nodes || (graph->asleep != VC_START && graph->asleep < graph->entry_count))
        return 0;
    for (uint32_t n = 0; n < graph->entry_count; n++)
        if (vc_node_is_end(graph, n)) return 0;
    for (uint32_t n = 0; n < graph->context_count; n++)
        if (graph->contexts[n].name >= count.strings || graph->contexts[n].frames > VC_LONGEST_WINDOW) return 0;
    for (uint32_t n = 0; n < turns; n++)
        if (graph->turns[n].next_context < VC_NO_CONTEXT ||
            graph->turns[n].next_context >= (int32_t)graph->context_count)
            return 0;
    return (!turns || turns == count.intents) && graph->answer_frames <= VC_LONGEST_WINDOW;
}

/* The list must name each arc that is a wildcard, in order, for the search has no states for one. */
static int read_wildcards(vc_graph *graph, const void *data) {
    uint32_t found = 0;
    graph->wildcards = vc_container_section(data, "WILD", sizeof *graph->wildcards, &graph->wildcard_count);
    for (uint32_t node = 0; node < graph->node_count; node++) {
        for (uint32_t arc = graph->nodes[node].first_arc; arc < graph->nodes[node + 1].first_arc; arc++) {
            if (!vc_arc_is_wildcard(graph, arc)) continue;
            if (found == graph->wildcard_count || graph->wildcards[found].source != node ||
                graph->wildcards[found++].arc != arc || vc_arc_role(graph, arc) != VC_ROLE_COMMAND)
                return 0;
        }
    }
    return found == graph->wildcard_count;
}

static int room_is_sound(uint32_t room) { return room >= 2 && room <= MAX_ROOM; }

/* A graph's own room is what firmware can spare. In a noisy room that loses the right path of about one command in ten,
 * so a scorer that firmware cannot run anyway gets more. */
static vc_room room_with(const vc_model *model, vc_room own) {
    return model->kind->needs_host ? (vc_room){own.arcs + 640, own.nodes + 256, own.links + 960} : own;
}

vc_error vc_graph_load(vc_graph *graph, const void *data, size_t size, const vc_model *model) {
    vc_container_status status = vc_container_check(data, size, "VCMG", VERSION);
    if (status != VC_CONTAINER_OK) return status == VC_CONTAINER_NEWER ? VC_ERROR_GRAPH_VERSION : VC_ERROR_GRAPH;
    counts count;
    uint32_t heads, nodes;
    const vc_graph_head *head = vc_container_section(data, "HEAD", sizeof *head, &heads);
    graph->nodes = vc_container_section(data, "NODE", sizeof(vc_node), &nodes);
    graph->arcs = vc_container_section(data, "ARCS", sizeof(vc_arc), &graph->arc_count);
    graph->syllables = vc_container_section(data, "SYLL", sizeof(vc_syllable), &count.syllables);
    graph->outputs = vc_container_section(data, "OUTS", sizeof(vc_output), &count.outputs);
    graph->intents = vc_container_section(data, "INTS", sizeof(uint32_t), &count.intents);
    graph->endings = vc_container_section(data, "ENDS", sizeof(vc_ending_slots), &count.endings);
    if (!count.endings) graph->endings = NULL;
    graph->strings = vc_container_section(data, "TEXT", 1, &count.strings);
    if (heads != 1 || nodes < 2 || nodes > VC_MAX_ARCS || !graph->arc_count || graph->arc_count > VC_MAX_ARCS)
        return VC_ERROR_GRAPH;
    if (head->units_checksum != model->units_checksum) return VC_ERROR_MISMATCH;
    graph->room = room_with(model, head->room);
    graph->node_count = nodes - 1; /* the last one only closes the list of arcs */
    int sound = room_is_sound(head->room.arcs) && room_is_sound(head->room.nodes) && room_is_sound(head->room.links) &&
                nodes_are_sound(graph, count) && read_states(graph, data, count, model) &&
                read_options(graph, data, count) && labels_are_sound(graph, count, model) &&
                read_roles(graph, data, count) && read_dialogue(graph, data, count) && read_wildcards(graph, data);
    return sound ? VC_OK : VC_ERROR_GRAPH;
}
