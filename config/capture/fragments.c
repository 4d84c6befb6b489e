#include "config/capture/fragments.h"

#include <stdlib.h>
#include <string.h>

struct waiting {
    uint64_t serial; /* Rises with each datagram begun. 0: the place is free. */
    uint8_t key[sizeof((struct piece *)0)->key];
    uint64_t begun_us;
    uint64_t counted;
    size_t filled;
    size_t reach; /* The end of the farthest piece. */
    bool has_last;
    bool has[FRAGMENTS_MAX_BYTES];
    uint8_t bytes[FRAGMENTS_MAX_BYTES];
};

struct fragments {
    uint64_t serial;
    uint64_t unjoined;
    struct waiting waiting[FRAGMENTS_MAX_WAITING];
};

struct fragments *fragments_new(void)
{
    return calloc(1, sizeof(struct fragments));
}

static bool belongs(const struct waiting *waiting, const struct piece *piece, uint64_t time_us)
{
    size_t end = piece->offset + piece->data.size;
    if (time_us > waiting->begun_us + FRAGMENTS_PATIENCE_US ||
        (waiting->has_last && end > waiting->reach) || (piece->is_last && end < waiting->reach))
        return false;
    for (size_t at = piece->offset; at < end; at++)
        if (waiting->has[at] && waiting->bytes[at] != piece->data.bytes[at - piece->offset])
            return false;
    return true;
}

static struct waiting *place_for(struct fragments *fragments, const struct piece *piece,
                                 uint64_t time_us)
{
    struct waiting *place = fragments->waiting;
    for (struct waiting *each = place; each < fragments->waiting + FRAGMENTS_MAX_WAITING; each++) {
        bool same = each->serial > 0 && memcmp(each->key, piece->key, sizeof each->key) == 0;
        if (same && belongs(each, piece, time_us))
            return each;
        if (same || each->serial < place->serial)
            place = each;
        if (same)
            break;
    }
    memset(place, 0, offsetof(struct waiting, has) + place->reach);
    memcpy(place->key, piece->key, sizeof place->key);
    place->serial = ++fragments->serial;
    place->begun_us = time_us;
    return place;
}

struct rest fragments_add(struct fragments *fragments, const struct piece *piece, uint64_t time_us,
                          bool counted)
{
    size_t end = piece->offset + piece->data.size;
    fragments->unjoined += counted;
    if (end > FRAGMENTS_MAX_BYTES)
        return (struct rest){0};
    struct waiting *waiting = place_for(fragments, piece, time_us);
    memcpy(waiting->bytes + piece->offset, piece->data.bytes, piece->data.size);
    for (size_t at = piece->offset; at < end; at++) {
        waiting->filled += !waiting->has[at];
        waiting->has[at] = true;
    }
    waiting->reach = end > waiting->reach ? end : waiting->reach;
    waiting->has_last |= piece->is_last;
    waiting->counted += counted;
    if (!waiting->has_last || waiting->filled < waiting->reach)
        return (struct rest){0};
    waiting->serial = 0;
    fragments->unjoined -= waiting->counted;
    return (struct rest){waiting->bytes, waiting->reach};
}

uint64_t fragments_unjoined(const struct fragments *fragments)
{
    return fragments->unjoined;
}
