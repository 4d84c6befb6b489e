/* The codec's memory: taken in order, and given back all at once. */
#ifndef PROTO_CODEC_ARENA_H
#define PROTO_CODEC_ARENA_H

#include "proto/codec.h"

/* The densest sound datagram unpacks to about 2.5 MB. */
#define ARENA_SIZE ((size_t)4 << 20)

struct arena {
    uint8_t *bytes;
    size_t used;
    bool exhausted;
};

struct codec {
    struct arena decoding;
    struct arena encoding;
    uint8_t *datagram; /* CODEC_MAX_DATAGRAM bytes, for the parts being sent. */
};

static inline void arena_clear(struct arena *arena)
{
    arena->used = 0;
    arena->exhausted = false;
}

/* Not zeroed. NULL when it does not fit. */
static inline void *arena_take(struct arena *arena, size_t count, size_t size)
{
    size_t total;
    if (__builtin_mul_overflow(count, size, &total) || total > ARENA_SIZE - arena->used) {
        arena->exhausted = true;
        return NULL;
    }
    void *taken = arena->bytes + arena->used;
    arena->used += (total + 7) / 8 * 8;
    return taken;
}

#endif
