/* The codec's memory: taken in order, and given back all at once. */
#ifndef PROTO_CODEC_ARENA_H
#define PROTO_CODEC_ARENA_H

#include "proto/codec.h"

/* The densest sound datagram unpacks to about 2.5 MB. */
#define ARENA_SIZE ((size_t)4 << 20)

/* Room for a beacon with dozens of fields that we don't know. */
#define BEACON_ARENA_SIZE 8192

struct arena {
    uint8_t *bytes;
    size_t size; /* How much of it may be taken. */
    size_t used;
    bool exhausted;
};

struct codec {
    struct arena decoding;
    struct arena encoding;
    uint8_t *datagram; /* CODEC_MAX_DATAGRAM bytes, for the parts being sent. */
};

static inline void arena_clear(struct arena *arena, size_t size)
{
    arena->size = size;
    arena->used = 0;
    arena->exhausted = false;
}

/* Not zeroed. NULL when it does not fit. */
static inline void *arena_take(struct arena *arena, size_t count, size_t size)
{
    size_t total;
    if (__builtin_mul_overflow(count, size, &total) || total > arena->size - arena->used) {
        arena->exhausted = true;
        return NULL;
    }
    void *taken = arena->bytes + arena->used;
    arena->used += (total + 7) / 8 * 8;
    return taken;
}

#endif
