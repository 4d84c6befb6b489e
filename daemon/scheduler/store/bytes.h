/* Bytes on their way to a disk. All zero is empty. */
#ifndef DAEMON_SCHEDULER_STORE_BYTES_H
#define DAEMON_SCHEDULER_STORE_BYTES_H

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct bytes {
    uint8_t *data;
    size_t size;
    size_t capacity;
};

/* False, with nothing changed, when out of memory. */
static inline bool bytes_append(struct bytes *bytes, const void *more, size_t size)
{
    if (!bytes->data || size > bytes->capacity - bytes->size) {
        size_t capacity = (bytes->size + size) / 2 * 3 + 65536;
        uint8_t *data = realloc(bytes->data, capacity);
        if (!data)
            return false;
        bytes->data = data;
        bytes->capacity = capacity;
    }
    memcpy(bytes->data + bytes->size, more, size);
    bytes->size += size;
    return true;
}

static inline void bytes_free(struct bytes *bytes)
{
    free(bytes->data);
    *bytes = (struct bytes){0};
}

#endif
