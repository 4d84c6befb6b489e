/* Sorting within a frame. */
#ifndef LIB_BASE_SORT_H
#define LIB_BASE_SORT_H

#include <stddef.h>

/*
 * Like qsort(), which may allocate, while this never does. It is not stable, but gives the same
 * order on every machine.
 */
void sort_in_place(void *array, size_t count, size_t size,
                   int (*compare)(const void *a, const void *b));

#define ORDER_OF(a, b) (((a) > (b)) - ((a) < (b)))

#endif
