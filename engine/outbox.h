/* A frame's datagrams. Its Schedule is kept as it was sent, for a Tick that asks again. */
#ifndef ENGINE_OUTBOX_H
#define ENGINE_OUTBOX_H

#include "engine/engine.h"
#include "proto/codec.h"

struct outbox {
    struct pull *grants;
    uint8_t *parts; /* Each after two bytes of length. */
    size_t parts_size;
    size_t parts_capacity;
};

bool outbox_init(struct outbox *outbox, uint32_t max_stations);
void outbox_free(struct outbox *outbox);

/* A bound on the size of this frame's pull request to a station. */
uint32_t outbox_longest_pull(const struct engine *engine, bool accepts_tiles);

/* Sends the pull requests, and keeps the Schedule. */
void outbox_send_pulls(struct engine *engine, const struct cmass_schedule *schedule);
void outbox_send_schedule(struct engine *engine, const struct address *to);

/* Adds a part to the Schedule that is kept. False if there is no room. */
bool outbox_keep_part(struct outbox *outbox, const uint8_t *bytes, size_t size);

/* Walks its parts, from a cursor of 0. NULL past the last. */
const uint8_t *outbox_next_part(const struct outbox *outbox, size_t *cursor, size_t *size);

/* Counts a failure, and so too a size of 0. */
void outbox_send_datagram(struct engine *engine, enum engine_port port, const struct address *to,
                          const uint8_t *bytes, size_t size);

#endif
