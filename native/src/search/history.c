#include "history.h"

enum { LIVE = 1, RIVAL };

void vc_history_place(vc_history *history, uint32_t capacity, vc_arena *arena) {
    history->links = vc_take(arena, capacity, sizeof(vc_link));
    history->capacity = capacity;
}

void vc_history_start(vc_history *history) {
    for (uint32_t n = 0; n < history->capacity; n++) history->links[n].marked = 0;
    vc_history_sweep(history);
}

uint16_t vc_history_add(vc_history *history, vc_link link) {
    uint16_t index = history->first_spare;
    history->first_spare = history->links[index].previous;
    history->spare--;
    history->links[index] = link;
    return index;
}

static void mark(vc_history *history, uint16_t link, unsigned kind) {
    for (; link != VC_NO_LINK && !history->links[link].marked; link = history->links[link].previous) {
        history->links[link].marked = kind & 3;
        if (kind == RIVAL) history->links[link].rival = VC_NO_LINK;
    }
}

void vc_history_mark(vc_history *history, uint16_t link) { mark(history, link, LIVE); }

void vc_history_sweep(vc_history *history) {
    for (uint32_t n = 0; n < history->capacity; n++)
        if (history->links[n].marked == LIVE) mark(history, history->links[n].rival, RIVAL);
    history->first_spare = VC_NO_LINK;
    history->spare = 0;
    for (uint32_t n = 0; n < history->capacity; n++) {
        if (!history->links[n].marked) {
            history->links[n].previous = history->first_spare;
            history->first_spare = (uint16_t)n;
            history->spare++;
        }
        history->links[n].marked = 0;
    }
}

const vc_link *vc_history_first(const vc_history *history, const vc_link *last) {
    for (const vc_link *before; (before = vc_link_before(history, last)) != NULL;) last = before;
    return last;
}

int vc_history_boundary(const vc_history *history, uint16_t link) {
    while (link != VC_NO_LINK && !history->links[link].is_boundary) link = history->links[link].previous;
    return link == VC_NO_LINK ? 0 : history->links[link].end;
}

void vc_history_trace(const vc_history *history, const vc_link *last, vc_path *path) {
    int length = 1;
    for (const vc_link *link = last; (link = vc_link_before(history, link)) != NULL;) length++;
    path->length = length <= VC_LONGEST_PATH ? length : 0;
    if (!path->length) return;
    path->links[--length] = *last;
    for (; length; length--) path->links[length - 1] = history->links[path->links[length].previous];
}
