#include "lib/model/slots.h"

void slots_init(struct slots *slots, struct pool *pool, size_t capacity)
{
    size_t heads = 64;
    while (heads < capacity)
        heads *= 2;
    *slots = (struct slots){.capacity = capacity, .head_mask = heads - 1};
    POOL_ARRAY(pool, slots->taken, bits_words(capacity));
    POOL_ARRAY(pool, slots->ids, capacity);
    POOL_ARRAY(pool, slots->heads, heads);
    POOL_ARRAY(pool, slots->links, capacity);
}

static uint32_t *head_of(const struct slots *slots, uint64_t id)
{
    uint64_t hash = (id ^ id >> 32) * 0x9e3779b97f4a7c15U;
    return &slots->heads[hash >> 40 & slots->head_mask];
}

size_t slots_find(const struct slots *slots, uint64_t id)
{
    for (uint32_t link = *head_of(slots, id); link; link = slots->links[link - 1])
        if (slots->ids[link - 1] == id)
            return link - 1;
    return NO_SLOT;
}

static void take(struct slots *slots, uint64_t id, size_t slot)
{
    uint32_t *head = head_of(slots, id);
    slots->links[slot] = *head;
    *head = (uint32_t)slot + 1;
    slots->ids[slot] = id;
    bits_add(slots->taken, slot);
    slots->count++;
    if (slots->words <= slot / 64)
        slots->words = slot / 64 + 1;
}

size_t slots_add(struct slots *slots, uint64_t id)
{
    if (slots->count == slots->capacity)
        return NO_SLOT;
    size_t word = 0;
    while (slots->taken[word] == UINT64_MAX)
        word++;
    uint64_t vacant = ~slots->taken[word];
    size_t slot = bits_pop(&vacant, word);
    take(slots, id, slot);
    return slot;
}

bool slots_restore(struct slots *slots, uint64_t id, size_t slot)
{
    if (slot >= slots->capacity || slots_has(slots, slot) || slots_find(slots, id) != NO_SLOT)
        return false;
    take(slots, id, slot);
    return true;
}

void slots_remove(struct slots *slots, size_t slot)
{
    uint32_t *link = head_of(slots, slots->ids[slot]);
    while (*link != slot + 1)
        link = &slots->links[*link - 1];
    *link = slots->links[slot];
    bits_remove(slots->taken, slot);
    slots->count--;
}
