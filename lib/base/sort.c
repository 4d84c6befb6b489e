#include "lib/base/sort.h"

#include <stdint.h>
#include <string.h>

struct heap {
    unsigned char *base;
    size_t size;
    int (*compare)(const void *a, const void *b);
};

static void swap(const struct heap *heap, size_t i, size_t j)
{
    unsigned char *a = heap->base + i * heap->size;
    unsigned char *b = heap->base + j * heap->size;
    size_t k = 0;
    for (uint64_t word; k + sizeof word <= heap->size; k += sizeof word) {
        memcpy(&word, a + k, sizeof word);
        memcpy(a + k, b + k, sizeof word);
        memcpy(b + k, &word, sizeof word);
    }
    for (; k < heap->size; k++) {
        unsigned char byte = a[k];
        a[k] = b[k];
        b[k] = byte;
    }
}

static int is_less(const struct heap *heap, size_t i, size_t j)
{
    return heap->compare(heap->base + i * heap->size, heap->base + j * heap->size) < 0;
}

static void sift_down(const struct heap *heap, size_t root, size_t count)
{
    for (size_t child; (child = 2 * root + 1) < count; root = child) {
        if (child + 1 < count && is_less(heap, child, child + 1))
            child++;
        if (!is_less(heap, root, child))
            return;
        swap(heap, root, child);
    }
}

void sort_in_place(void *array, size_t count, size_t size,
                   int (*compare)(const void *a, const void *b))
{
    struct heap heap = {array, size, compare};
    for (size_t root = count / 2; root-- > 0;)
        sift_down(&heap, root, count);
    while (count-- > 1) {
        swap(&heap, 0, count);
        sift_down(&heap, 0, count);
    }
}
