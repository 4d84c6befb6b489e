/* The one codec under all formats: ASN.1's unaligned packed encoding rules (X.691). */
#ifndef PROTO_V2X_BITS_H
#define PROTO_V2X_BITS_H

#include "lib/base/util.h"
#include "proto/bytes.h"

#include <endian.h>
#include <string.h>

/* Of a constrained INTEGER, or of the size of a SEQUENCE OF. */
struct range {
    int64_t least;
    int64_t most;
};

static inline unsigned range_bits(struct range range)
{
    return 64 - (unsigned)__builtin_clzll((uint64_t)(range.most - range.least));
}

/* The nearest number of the range. NAN gives the least. */
static inline int32_t nearest_in(double value, int64_t least, int64_t most)
{
    return (int32_t)lround(clamp(value, (double)least, (double)most));
}

/* Once it has failed, a reader gives zeroes, so a format checks only at its end. */
struct bit_reader {
    struct bytes bytes;
    size_t at;
    size_t end;
    bool failed; /* It ran out, or met a value that the type doesn't have. */
};

static inline struct bit_reader bit_reader_of(struct bytes bytes)
{
    return (struct bit_reader){
        .bytes = bytes, .end = bytes.overrun ? 0 : 8 * bytes.left, .failed = bytes.overrun};
}

static inline void fail_reader(struct bit_reader *reader)
{
    reader->failed = true;
    reader->at = reader->end;
}

static inline void skip_bits(struct bit_reader *reader, size_t count)
{
    if (count > reader->end - reader->at)
        fail_reader(reader);
    else
        reader->at += count;
}

/* take_bits() within the last 64 bits, or after a failure. */
uint64_t take_last_bits(struct bit_reader *reader, unsigned count);

/* From 1 to 56 bits. */
static inline uint64_t take_bits(struct bit_reader *reader, unsigned count)
{
    size_t first = reader->at;
    uint64_t window;
    if (__builtin_expect(reader->end - first < 8 * sizeof window, 0))
        return take_last_bits(reader, count);
    reader->at += count;
    memcpy(&window, reader->bytes.at + first / 8, sizeof window);
    return be64toh(window) << first % 8 >> (64 - count);
}

static inline bool take_flag(struct bit_reader *reader)
{
    return take_bits(reader, 1);
}

/* For a range within that of int32_t. */
static inline int32_t take_number(struct bit_reader *reader, struct range range)
{
    int64_t number = range.least + (int64_t)take_bits(reader, range_bits(range));
    if (number <= range.most)
        return (int32_t)number;
    fail_reader(reader);
    return (int32_t)range.least;
}

/* A length without a bound. One that would need fragments, at 16,384, fits no frame. */
size_t take_length(struct bit_reader *reader);

/* A size whose range is extensible. */
size_t take_size(struct bit_reader *reader, struct range range);

/* Which of an extensible ENUMERATED's `count` first values it is, or -1 for a later one. */
int take_enumerated(struct bit_reader *reader, int count);

/* The same for an extensible CHOICE. A later alternative is skipped. */
int take_choice(struct bit_reader *reader, int count);

/* An open type, as a reader of its own. */
struct bit_reader take_open(struct bit_reader *reader);

/* What follows a SEQUENCE whose extension bit is set. */
void skip_extensions(struct bit_reader *reader);

/* Whether only the zeroes that fill the last byte are left. */
bool at_padding(struct bit_reader reader);

/* Writes into bytes that start as zero and are known to have room. Without bytes, it only counts.
 */
struct bit_writer {
    uint8_t *bytes;
    size_t at;
};

/* The lowest `count` bits of the value, the highest first. */
void put_bits(struct bit_writer *writer, uint64_t value, unsigned count);

static inline void put_number(struct bit_writer *writer, int64_t number, struct range range)
{
    put_bits(writer, (uint64_t)(number - range.least), range_bits(range));
}

/* What another writer has written, as an open type. */
void put_open(struct bit_writer *writer, const struct bit_writer *content);

static inline size_t bytes_written(const struct bit_writer *writer)
{
    return (writer->at + 7) / 8;
}

#endif
