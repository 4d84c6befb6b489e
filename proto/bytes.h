/* A bounded reader of bytes. Past the end it gives zeroes, and remembers that it ran out. */
#ifndef PROTO_BYTES_H
#define PROTO_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct bytes {
    const uint8_t *at;
    size_t left;
    bool overrun;
};

/* The next `size` bytes as a reader of their own, which is empty and overrun if there are fewer. */
static inline struct bytes bytes_take(struct bytes *bytes, size_t size)
{
    if (bytes->overrun || size > bytes->left) {
        *bytes = (struct bytes){.at = bytes->at, .overrun = true};
        return *bytes;
    }
    bytes->at += size;
    bytes->left -= size;
    return (struct bytes){.at = bytes->at - size, .left = size};
}

/* A number of up to 8 bytes, with the highest first. */
static inline uint64_t bytes_big(struct bytes *bytes, size_t size)
{
    struct bytes taken = bytes_take(bytes, size);
    uint64_t value = 0;
    for (size_t i = 0; i < taken.left; i++)
        value = value << 8 | taken.at[i];
    return value;
}

/* The same with the lowest first. */
static inline uint64_t bytes_little(struct bytes *bytes, size_t size)
{
    struct bytes taken = bytes_take(bytes, size);
    uint64_t value = 0;
    for (size_t i = taken.left; i-- > 0;)
        value = value << 8 | taken.at[i];
    return value;
}

/* IEEE 754, with the lowest byte first. */
static inline float bytes_float(struct bytes *bytes)
{
    union {
        uint32_t bits;
        float value;
    } number = {(uint32_t)bytes_little(bytes, 4)};
    return number.value;
}

static inline double bytes_double(struct bytes *bytes)
{
    union {
        uint64_t bits;
        double value;
    } number = {bytes_little(bytes, 8)};
    return number.value;
}

#endif
