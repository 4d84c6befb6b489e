/*
 * What a car makes of the lists that it hears, without any fusion: it holds the newest mention of
 * each sender's each id for a while, and moves it on at its velocity.
 */
#ifndef SIM_LISTS_RECEIVER_H
#define SIM_LISTS_RECEIVER_H

#include "sim/lists/cache.h"
#include "sim/lists/list.h"

/* A standing object is named once a second, and a sender may be one frame late with that. */
#define RECEIVER_HOLD_S 1.1

struct claim {
    struct cache_entry entry; /* The station's id is the key's upper half. */
    uint64_t heard_us;
    struct mention mention;
};

struct receiver {
    uint64_t hold_us;
    struct cache claims;
};

struct receiver receiver_holding(double hold_s);

/* Passes over what is known to be an echo. */
void receiver_hear(struct receiver *receiver, const struct object_list *list);

/* Those that were heard less than the hold before now_us, by rising station. */
const struct claim *receiver_claims(struct receiver *receiver, uint64_t now_us, size_t *count);

void receiver_release(struct receiver *receiver);

#endif
