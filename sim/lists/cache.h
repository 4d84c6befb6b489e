/* A table of items by rising key, each of which is forgotten once its time is up. */
#ifndef SIM_LISTS_CACHE_H
#define SIM_LISTS_CACHE_H

#include <stddef.h>
#include <stdint.h>

/* The first member of every item. */
struct cache_entry {
    uint64_t key;
    uint64_t expires_us;
};

struct cache {
    size_t item_size;
    size_t count;
    size_t capacity;
    char *items;
};

#define CACHE_OF(type) ((struct cache){.item_size = sizeof(type)})

/* An item stays in its place until the next one is added, or any expires. */
static inline void *cache_at(const struct cache *cache, size_t index)
{
    return cache->items + index * cache->item_size;
}

/* NULL if there is none. */
void *cache_find(const struct cache *cache, uint64_t key);

/* The item with this key, which is all zero if it is new. It is kept until expires_us at least. */
void *cache_keep(struct cache *cache, uint64_t key, uint64_t expires_us);

/* Forgets those that expired before now_us. */
void cache_expire(struct cache *cache, uint64_t now_us);

void cache_release(struct cache *cache);

#endif
