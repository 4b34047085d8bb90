/* A checked view of a compiled grammar: a graph with a syllable on each arc. See docs/formats.md. */
#ifndef VC_GRAPH_H
#define VC_GRAPH_H

#include "model.h"

enum { VC_START = 0, VC_SYLLABLE_STATES = 5, VC_MAX_ARCS = 1 << 24 /* and as many nodes */ };

/* What a syllable is there for. A node's arcs of the command come before its others. */
typedef enum {
    VC_ROLE_COMMAND,
    VC_ROLE_FILLER,
    VC_ROLE_NEGATION, /* calls a command off: "don't" before it, or the mark of a question after it */
    VC_ROLE_WAKE,
    VC_ROLE_WAKE_END, /* the phrase's last syllable, which leads to the start */
    VC_ROLES
} vc_role;

typedef struct {
    uint32_t first_arc; /* its arcs run up to the next node's first */
    int32_t intent;     /* of the command that ends here, or -1 */
} vc_node;

typedef struct {
    uint32_t target;
    uint16_t syllable;
    uint16_t output; /* from 1; 0 for none */
} vc_arc;

typedef struct {
    uint32_t text, pinyin; /* offsets of strings */
    uint8_t initial, final;
    uint8_t tones; /* a bit for each tone that it may be spoken in */
    uint8_t cost_q4;
} vc_syllable;

/* The states of a syllable, where the compiler has chosen them from the sounds around it. Such a "syllable" may be any
 * two units, or two halves of one. A graph without these takes the states from the model's units and ties. */
typedef struct {
    uint16_t states[VC_SYLLABLE_STATES]; /* the last ones count: the initial's, and then the final's */
    uint8_t first, split;                /* the places in `states` at which the initial and the final begin */
} vc_syllable_states;

enum {
    VC_SYLLABLE_JOINED = 1,     /* no pause may follow it */
    VC_SYLLABLE_DISTINCTIVE = 2 /* it fills no slot, but another in its place changes the meaning, as a digit does */
};

/* An output's kind is a vc_value_kind, or one of these. */
enum {
    VC_OUTPUT_OUT_OF_RANGE = VC_VALUE_LITERAL + 1, /* the number is outside its range: the command must be rejected */
    VC_OUTPUT_MINUTES,                             /* added up as integers are, and given as a time of day: "18:45" */
    VC_OUTPUT_PIECE,                               /* its text is added to the slot's, as a digit is to a code */
    VC_OUTPUT_WILDCARD,                            /* its arc stands for any words: see wildcards.h */
    VC_OUTPUT_KINDS
};

/* Fills a slot. An integer is added to those before it in the same slot, so that 二十 and 六 make 26. */
typedef struct {
    uint32_t name, text; /* offsets of strings */
    int32_t kind, integer;
} vc_output;

static inline int vc_is_summed(const vc_output *output) {
    return output->kind == VC_VALUE_INTEGER || output->kind == VC_OUTPUT_MINUTES;
}

/* Whether it is a part of a number, a time or a code, in which each word has many rivals. */
static inline int vc_is_value_part(const vc_output *output) {
    return vc_is_summed(output) || output->kind == VC_OUTPUT_PIECE;
}

/* What a node's intent stands for, in a graph that has slots which are filled unsaid. */
typedef struct {
    uint32_t intent, first_output, outputs;
} vc_ending_slots;

/* The most that the search holds at once. */
typedef struct {
    uint32_t arcs, nodes, links;
} vc_room;

typedef struct {
    uint32_t units_checksum;
    vc_room room;
} vc_graph_head;

/* In frames. */
typedef struct {
    uint32_t wake;      /* after the wake phrase, within which a command must begin */
    uint32_t follow_up; /* after a command, within which the next needs no wake phrase */
    uint32_t pause;     /* the longest inside a command */
} vc_timing;

typedef struct {
    int32_t threshold; /* in place of the recognizer's; -1 for none */
    uint32_t anywhere; /* 1 if it is also obeyed in the middle of a sentence */
} vc_intent_options;

/* A graph's first nodes are its entries, from which commands begin. In a set of them, bit n stands for node n. Without
 * a dialogue there is only the start. */
typedef uint32_t vc_entries;
#define VC_FIRST_CONTEXT ((vc_entries)8)
enum {
    VC_AWAKE = 1, /* the start: all commands that are in no context */
    VC_WITHOUT_WAKE = 2,
    VC_ANSWERS = 4,
    VC_FIXED_ENTRIES = 3, /* those; then one for each context */
    VC_MOST_CONTEXTS = 32 - VC_FIXED_ENTRIES,
    VC_NO_CONTEXT = -1
};

enum { VC_YES = -2, VC_NO = -3 }; /* the intents of the answers */

/* An intent's part in the dialogue. */
typedef struct {
    vc_entries entries; /* from which it is heard */
    int32_t next_context;
    uint32_t needs_yes;
} vc_intent_turn;

typedef struct {
    uint32_t name, frames; /* for which it lasts; 0 for ever */
} vc_context_record;

typedef struct {
    uint32_t answer_frames;     /* within which a yes must begin */
    uint32_t first_wild_ending; /* the commands of this ending and the later ones have wildcards */
} vc_dialogue_head;

typedef struct {
    uint32_t source, arc;
} vc_wildcard;

typedef struct {
    vc_room room;
    const vc_node *nodes;
    const vc_arc *arcs;
    const vc_syllable *syllables;
    const vc_output *outputs;
    const uint32_t *intents;        /* offsets of their names */
    const vc_ending_slots *endings; /* NULL if there are none */
    const char *strings;
    const uint8_t *roles;             /* of the syllables; NULL if all are of the command */
    uint32_t asleep;                  /* the node from which only the wake phrase leads on; VC_START if there is none */
    const vc_syllable_states *states; /* of the syllables, or NULL */
    const uint8_t *flags;             /* of the syllables, or NULL */
    const vc_intent_options *options; /* of the intents, or NULL */
    const vc_intent_turn *turns;      /* of the intents; NULL if there is no dialogue */
    const vc_context_record *contexts;
    const vc_wildcard *wildcards;
    uint32_t entry_count, context_count, wildcard_count, answer_frames;
    int32_t first_wild_ending;
    vc_timing timing;
    uint32_t node_count, arc_count, intent_count;
} vc_graph;

vc_error vc_graph_load(vc_graph *graph, const void *data, size_t size, const vc_model *model);

static inline const vc_syllable *vc_arc_syllable(const vc_graph *graph, uint32_t arc) {
    return &graph->syllables[graph->arcs[arc].syllable];
}

/* Where an arc's scored states are listed: the nth of its initial is initial[n * step], and so for its final. */
typedef struct {
    const uint16_t *initial, *final;
    int step;
    int first, split; /* as in vc_syllable_states */
} vc_chain;

/* `room` holds the list if neither the graph nor the model has one. */
VC_INLINE vc_chain vc_arc_chain(const vc_graph *graph, const vc_model *model, uint32_t arc,
                                uint16_t room[VC_SYLLABLE_STATES]) {
    if (graph->states) {
        const vc_syllable_states *own = &graph->states[graph->arcs[arc].syllable];
        return (vc_chain){own->states + own->first, own->states + own->split, 1, own->first, own->split};
    }
    const vc_syllable *syllable = vc_arc_syllable(graph, arc);
    const vc_unit *initial = &model->units[syllable->initial], *final = &model->units[syllable->final];
    int split = initial->state_count;
    if (model->ties)
        return (vc_chain){model->ties + initial->first_state * VC_CONTEXTS + model->contexts[syllable->final],
                          model->ties + final->first_state * VC_CONTEXTS + model->contexts[syllable->initial],
                          VC_CONTEXTS, 0, split};
    for (int s = 0; s < VC_SYLLABLE_STATES; s++)
        room[s] = (uint16_t)(s < split ? initial->first_state + s : final->first_state + s - split);
    return (vc_chain){room, room + split, 1, 0, split};
}

/* The place of an arc's first state. */
static inline int vc_first_place(const vc_graph *graph, uint32_t arc) {
    return graph->states ? graph->states[graph->arcs[arc].syllable].first : 0;
}

/* The scored state at a place from `first` on. */
static inline int vc_chain_state(vc_chain chain, int place) {
    return place < chain.split ? chain.initial[(place - chain.first) * chain.step]
                               : chain.final[(place - chain.split) * chain.step];
}

/* An intent beyond the grammar's is an enrolled word's. */
static inline vc_intent_options vc_options_of(const vc_graph *graph, int32_t intent) {
    return graph->options && (uint32_t)intent < graph->intent_count ? graph->options[intent]
                                                                    : (vc_intent_options){-1, 0};
}

static inline vc_intent_turn vc_turn_of(const vc_graph *graph, int32_t intent) {
    if (graph->turns && (uint32_t)intent < graph->intent_count) return graph->turns[intent];
    return (vc_intent_turn){intent == VC_YES || intent == VC_NO ? VC_ANSWERS : VC_AWAKE, VC_NO_CONTEXT, 0};
}

static inline const char *vc_context_name(const vc_graph *graph, int context) {
    return context == VC_NO_CONTEXT ? NULL : graph->strings + graph->contexts[context].name;
}

/* `ending` is a node's intent, and not -1. */
static inline vc_ending_slots vc_ending_of(const vc_graph *graph, int32_t ending) {
    return graph->endings ? graph->endings[ending] : (vc_ending_slots){(uint32_t)ending, 0, 0};
}

/* Of the command that ends with this arc. */
static inline int32_t vc_intent_after(const vc_graph *graph, uint32_t arc) {
    return (int32_t)vc_ending_of(graph, graph->nodes[graph->arcs[arc].target].intent).intent;
}

/* Whether that command is obeyed as soon as it ends. */
static inline int vc_is_prompt(const vc_graph *graph, uint32_t arc) {
    return vc_options_of(graph, vc_intent_after(graph, arc)).anywhere != 0;
}

static inline vc_role vc_arc_role(const vc_graph *graph, uint32_t arc) {
    return graph->roles ? (vc_role)graph->roles[graph->arcs[arc].syllable] : VC_ROLE_COMMAND;
}

static inline int vc_arc_has(const vc_graph *graph, uint32_t arc, int flag) {
    return graph->flags && graph->flags[graph->arcs[arc].syllable] & flag;
}

/* NULL if it fills no slot. */
static inline const vc_output *vc_arc_output(const vc_graph *graph, uint32_t arc) {
    return graph->arcs[arc].output ? &graph->outputs[graph->arcs[arc].output - 1] : NULL;
}

static inline int vc_arc_is_wildcard(const vc_graph *graph, uint32_t arc) {
    return vc_arc_output(graph, arc) && vc_arc_output(graph, arc)->kind == VC_OUTPUT_WILDCARD;
}

/* Whether no command has begun at the node. */
static inline int vc_node_is_entry(const vc_graph *graph, uint32_t node) {
    return node < graph->entry_count || node == graph->asleep;
}

static inline int vc_hears_without_wake(const vc_graph *graph) {
    return graph->turns && graph->nodes[1].first_arc < graph->nodes[2].first_arc;
}

/* Whether a command ends at the node. */
static inline int vc_node_is_end(const vc_graph *graph, uint32_t node) { return graph->nodes[node].intent >= 0; }

/* And whether that command has a wildcard, or has none. */
static inline int vc_node_is_wild_end(const vc_graph *graph, uint32_t node) {
    return graph->nodes[node].intent >= graph->first_wild_ending;
}

static inline int vc_node_is_plain_end(const vc_graph *graph, uint32_t node) {
    return (uint32_t)graph->nodes[node].intent < (uint32_t)graph->first_wild_ending;
}

static inline int vc_node_goes_on(const vc_graph *graph, uint32_t node) {
    uint32_t first = graph->nodes[node].first_arc;
    return first < graph->nodes[node + 1].first_arc && vc_arc_role(graph, first) == VC_ROLE_COMMAND;
}

#endif
