/* Shares out the caller's memory. With a null base it only counts, so sizing and building cannot disagree. */
#ifndef VC_ARENA_H
#define VC_ARENA_H

#include <stddef.h>

typedef struct {
    char *base;
    size_t used;
} vc_arena;

/* Room for `count` items of `size` bytes, not cleared. It is rounded up to 8 bytes, so that the next is aligned. */
static inline void *vc_take(vc_arena *arena, size_t count, size_t size) {
    void *memory = arena->base ? arena->base + arena->used : NULL;
    arena->used += (count * size + 7) / 8 * 8;
    return memory;
}

#endif
