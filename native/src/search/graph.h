/* A checked view of a compiled grammar: a graph with a syllable on each arc. See docs/formats.md. */
#ifndef VC_GRAPH_H
#define VC_GRAPH_H

#include "model.h"

enum { VC_START = 0, VC_SYLLABLE_STATES = 5 };

/* What a syllable is there for. A node's arcs of the command come before its others. */
typedef enum {
    VC_ROLE_COMMAND,
    VC_ROLE_FILLER,
    VC_ROLE_NEGATION,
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

/* Fills a slot. An integer is added to those before it in the same slot, so that 二十 and 六 make 26. */
typedef struct {
    uint32_t name, text; /* offsets of strings */
    int32_t kind, integer;
} vc_output;

/* What a node's intent stands for, in a graph that has slots which are filled unsaid. */
typedef struct {
    uint32_t intent, first_output, outputs;
} vc_ending_slots;

typedef struct {
    uint32_t units_checksum;
    uint32_t active_arcs, active_nodes, links; /* the room that the search gets */
} vc_graph_head;

typedef struct {
    const vc_graph_head *head;
    const vc_node *nodes;
    const vc_arc *arcs;
    const vc_syllable *syllables;
    const vc_output *outputs;
    const uint32_t *intents;        /* offsets of their names */
    const vc_ending_slots *endings; /* NULL if there are none */
    const char *strings;
    const uint8_t *roles; /* of the syllables; NULL if all are of the command */
    uint32_t asleep;      /* the node from which only the wake phrase leads on; VC_START if there is none */
    uint32_t node_count, arc_count;
} vc_graph;

vc_error vc_graph_load(vc_graph *graph, const void *data, size_t size, const vc_model *model);

static inline const vc_syllable *vc_arc_syllable(const vc_graph *graph, uint32_t arc) {
    return &graph->syllables[graph->arcs[arc].syllable];
}

/* `ending` is a node's intent, and not -1. */
static inline vc_ending_slots vc_ending_of(const vc_graph *graph, int32_t ending) {
    return graph->endings ? graph->endings[ending] : (vc_ending_slots){(uint32_t)ending, 0, 0};
}

static inline vc_role vc_arc_role(const vc_graph *graph, uint32_t arc) {
    return graph->roles ? (vc_role)graph->roles[graph->arcs[arc].syllable] : VC_ROLE_COMMAND;
}

static inline int vc_node_goes_on(const vc_graph *graph, uint32_t node) {
    uint32_t first = graph->nodes[node].first_arc;
    return first < graph->nodes[node + 1].first_arc && vc_arc_role(graph, first) == VC_ROLE_COMMAND;
}

#endif
