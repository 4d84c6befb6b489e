#include "sim/lists/cache.h"

#include "sim/memory.h"

#include <stdlib.h>
#include <string.h>

/* Of the first item whose key is no lower. */
static size_t place_of(const struct cache *cache, uint64_t key)
{
    size_t low = 0;
    for (size_t high = cache->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (((const struct cache_entry *)cache_at(cache, middle))->key < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void *cache_find(const struct cache *cache, uint64_t key)
{
    size_t place = place_of(cache, key);
    struct cache_entry *entry = place < cache->count ? cache_at(cache, place) : NULL;
    return entry && entry->key == key ? entry : NULL;
}

void *cache_keep(struct cache *cache, uint64_t key, uint64_t expires_us)
{
    struct cache_entry *entry = cache_find(cache, key);
    if (!entry) {
        if (cache->count == cache->capacity) {
            cache->capacity = 2 * cache->capacity + 16;
            cache->items = memory_resized(cache->items, cache->capacity, cache->item_size);
        }
        size_t place = place_of(cache, key);
        entry = cache_at(cache, place);
        memmove(cache_at(cache, place + 1), entry, (cache->count++ - place) * cache->item_size);
        memset(entry, 0, cache->item_size);
        entry->key = key;
    }
    entry->expires_us = expires_us > entry->expires_us ? expires_us : entry->expires_us;
    return entry;
}

void cache_expire(struct cache *cache, uint64_t now_us)
{
    size_t kept = 0;
    for (size_t i = 0; i < cache->count; i++) {
        const struct cache_entry *entry = cache_at(cache, i);
        if (entry->expires_us >= now_us)
            memmove(cache_at(cache, kept++), entry, cache->item_size);
    }
    cache->count = kept;
}

void cache_release(struct cache *cache)
{
    free(cache->items);
}
