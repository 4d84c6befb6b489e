/* Allocation for a batch program, which has nothing better to do without memory than to end. */
#ifndef SIM_MEMORY_H
#define SIM_MEMORY_H

#include <stddef.h>

/* Returns `block`, or ends the program with a message if that is NULL. */
void *memory_checked(void *block) __attribute__((returns_nonnull));

/* Never NULL, not even for a count of 0. */
void *memory_zeroed(size_t count, size_t size) __attribute__((returns_nonnull));
void *memory_resized(void *block, size_t count, size_t size) __attribute__((returns_nonnull));

#define NEW(type, count) ((type *)memory_zeroed((count), sizeof(type)))

/* Keeps the items that fit. New ones are not cleared. */
#define RESIZE(array, count) ((array) = memory_resized((array), (count), sizeof *(array)))

#endif
