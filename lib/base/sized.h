/* Reads the public structs that begin with their size, from callers built against any release. */
#ifndef LIB_BASE_SIZED_H
#define LIB_BASE_SIZED_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#define SIZE_THROUGH(type, member) (offsetof(type, member) + sizeof(((type *)0)->member))

/*
 * Copies the caller's struct over `ours`, which holds the defaults for members that the caller
 * doesn't know. False if it is shorter than least_size, the size that was first released.
 */
static inline bool sized_read(void *ours, size_t our_size, const void *theirs, size_t least_size)
{
    size_t their_size;
    memcpy(&their_size, theirs, sizeof their_size);
    if (their_size < least_size)
        return false;
    memcpy(ours, theirs, their_size < our_size ? their_size : our_size);
    memcpy(ours, &our_size, sizeof our_size);
    return true;
}

/* The element of an array of such structs, whose stride is the size of the first. */
static inline const void *sized_element(const void *array, size_t index)
{
    size_t stride;
    memcpy(&stride, array, sizeof stride);
    return (const char *)array + index * stride;
}

#endif
