#include "proto/v2x/bits.h"

uint64_t take_last_bits(struct bit_reader *reader, unsigned count)
{
    size_t first = reader->at;
    skip_bits(reader, count);
    if (reader->failed)
        return 0;
    uint64_t window = 0;
    memcpy(&window, reader->bytes.at + first / 8, (first % 8 + count + 7) / 8);
    return be64toh(window) << first % 8 >> (64 - count);
}

size_t take_length(struct bit_reader *reader)
{
    if (!take_flag(reader))
        return (size_t)take_bits(reader, 7);
    if (take_flag(reader))
        fail_reader(reader);
    return (size_t)take_bits(reader, 14);
}

size_t take_size(struct bit_reader *reader, struct range range)
{
    return take_flag(reader) ? take_length(reader) : (size_t)take_number(reader, range);
}

int take_enumerated(struct bit_reader *reader, int count)
{
    if (!take_flag(reader))
        return take_number(reader, (struct range){0, count - 1});
    skip_bits(reader, take_flag(reader) ? 8 * take_length(reader) : 6);
    return -1;
}

int take_choice(struct bit_reader *reader, int count)
{
    int index = take_enumerated(reader, count);
    if (index < 0)
        take_open(reader);
    return index;
}

struct bit_reader take_open(struct bit_reader *reader)
{
    size_t size = take_length(reader);
    struct bit_reader content = *reader;
    skip_bits(reader, 8 * size);
    content.end = reader->at;
    if (reader->failed)
        fail_reader(&content);
    return content;
}

/* How many additions there are, which are present, and each as an open type. */
void skip_extensions(struct bit_reader *reader)
{
    size_t count = take_flag(reader) ? take_length(reader) : (size_t)take_bits(reader, 6) + 1;
    size_t present = 0;
    for (size_t i = 0; i < count && !reader->failed; i++)
        present += take_flag(reader);
    for (size_t i = 0; i < present && !reader->failed; i++)
        take_open(reader);
}

bool at_padding(struct bit_reader reader)
{
    size_t left = reader.end - reader.at;
    return !reader.failed && left < 8 && (left == 0 || take_bits(&reader, (unsigned)left) == 0);
}

void put_bits(struct bit_writer *writer, uint64_t value, unsigned count)
{
    while (writer->bytes && count > 0) {
        unsigned room = 8 - (unsigned)(writer->at % 8);
        unsigned part = count < room ? count : room;
        count -= part;
        writer->bytes[writer->at / 8] |=
            (uint8_t)((value >> count & ((1U << part) - 1)) << (room - part));
        writer->at += part;
    }
    writer->at += count;
}

void put_open(struct bit_writer *writer, const struct bit_writer *content)
{
    size_t size = bytes_written(content);
    put_bits(writer, size < 0x80 ? size : 0x8000 | size, size < 0x80 ? 8 : 16);
    for (size_t i = 0; i < size; i++)
        put_bits(writer, content->bytes[i], 8);
}
