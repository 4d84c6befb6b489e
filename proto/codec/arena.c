#include "proto/codec/arena.h"

#include <stdlib.h>

struct codec *codec_new(void)
{
    struct codec *codec = malloc(sizeof *codec + 2 * ARENA_SIZE + CODEC_MAX_DATAGRAM);
    if (!codec)
        return NULL;
    uint8_t *memory = (uint8_t *)(codec + 1);
    *codec = (struct codec){.decoding.bytes = memory,
                            .encoding.bytes = memory + ARENA_SIZE,
                            .datagram = memory + 2 * ARENA_SIZE};
    return codec;
}

void codec_free(struct codec *codec)
{
    free(codec);
}
