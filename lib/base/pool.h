/* Arrays that are allocated together, checked once, and freed together. */
#ifndef LIB_BASE_POOL_H
#define LIB_BASE_POOL_H

#include <stdbool.h>
#include <stddef.h>

/* Starts as all zero. */
struct pool {
    struct pool_block *blocks;
    bool failed; /* Some array could not be had, and is NULL. */
};

/* Zeroed. A large array takes up memory only as far as it is used. */
void *pool_take(struct pool *pool, size_t count, size_t size);
#define POOL_ARRAY(pool, array, count) ((array) = pool_take((pool), (count), sizeof *(array)))

/* Leaves the pool ready for use. */
void pool_free(struct pool *pool);

#endif
