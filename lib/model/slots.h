/* Gives each id a small number of its own, the lowest that is free, for as long as it stays. */
#ifndef LIB_MODEL_SLOTS_H
#define LIB_MODEL_SLOTS_H

#include "lib/base/bits.h"
#include "lib/base/pool.h"

#define NO_SLOT SIZE_MAX

struct slots {
    size_t capacity;
    size_t count;
    uint64_t *taken;
    size_t words; /* Of `taken`, as far as it was ever used. */
    uint64_t *ids;
    /* A chained hash table. Links are slots plus one, so that zeroed memory is an empty table. */
    uint32_t *heads;
    uint32_t *links;
    size_t head_mask;
};

void slots_init(struct slots *slots, struct pool *pool, size_t capacity);

size_t slots_find(const struct slots *slots, uint64_t id);

/* For an id that has none. NO_SLOT when all are taken. */
size_t slots_add(struct slots *slots, uint64_t id);

/* Puts an id back where it was. False if the slot does not exist, or either is in use. */
bool slots_restore(struct slots *slots, uint64_t id, size_t slot);

void slots_remove(struct slots *slots, size_t slot);

static inline bool slots_has(const struct slots *slots, size_t slot)
{
    return slot < slots->capacity && bits_has(slots->taken, slot);
}

#define FOR_EACH_SLOT(slot, slots) FOR_EACH_BIT (slot, (slots)->taken, (slots)->words)

#endif
