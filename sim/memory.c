#include "sim/memory.h"

#include <stdio.h>
#include <stdlib.h>

void *memory_checked(void *block)
{
    if (!block) {
        fputs("cmass-sim: out of memory\n", stderr);
        _Exit(EXIT_FAILURE);
    }
    return block;
}

void *memory_zeroed(size_t count, size_t size)
{
    return memory_checked(calloc(count ? count : 1, size ? size : 1));
}

void *memory_resized(void *block, size_t count, size_t size)
{
    /* Rounding up spares most moves of an array that is resized in every frame. */
    return memory_checked(reallocarray(block, (count | 15) + 1, size));
}
