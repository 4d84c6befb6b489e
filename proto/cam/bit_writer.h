/* Writes bits, the highest first, into bytes that start as zero and are known to have room. */
#ifndef PROTO_CAM_BIT_WRITER_H
#define PROTO_CAM_BIT_WRITER_H

#include <stddef.h>
#include <stdint.h>

struct bit_writer {
    uint8_t *bytes;
    size_t at;
};

/* The lowest `count` bits of the value. */
static inline void put_bits(struct bit_writer *writer, uint64_t value, unsigned count)
{
    for (; count-- > 0; writer->at++)
        writer->bytes[writer->at / 8] |= (uint8_t)((value >> count & 1) << (7 - writer->at % 8));
}

static inline size_t bytes_written(const struct bit_writer *writer)
{
    return (writer->at + 7) / 8;
}

#endif
