/* Shares out the caller's memory. With a null base it only counts, so sizing and building cannot disagree. */
#ifndef VC_ARENA_H
#define VC_ARENA_H

#include <stddef.h>

typedef struct {
    char *base;
    size_t used;
} vc_arena;

static inline void *vc_take(vc_arena *arena, size_t count, size_t size) {
    void *memory = arena->base ? arena->base + arena->used : NULL;
    arena->used += (count * size + 7) & ~(size_t)7;
    return memory;
}

#endif
