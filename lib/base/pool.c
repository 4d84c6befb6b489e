#include "lib/base/pool.h"

#include <stdlib.h>

struct pool_block {
    struct pool_block *next;
    void *array;
};

void *pool_take(struct pool *pool, size_t count, size_t size)
{
    struct pool_block *block = malloc(sizeof *block);
    void *array = calloc(count ? count : 1, size);
    if (!block || !array) {
        free(block);
        free(array);
        pool->failed = true;
        return NULL;
    }
    *block = (struct pool_block){pool->blocks, array};
    pool->blocks = block;
    return array;
}

void pool_free(struct pool *pool)
{
    while (pool->blocks) {
        struct pool_block *block = pool->blocks;
        pool->blocks = block->next;
        free(block->array);
        free(block);
    }
    pool->failed = false;
}
