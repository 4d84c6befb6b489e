#include "config/text/source.h"

#include "config/text/unpack.h"
#include "config/text/utf8.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define RAW_SIZE 65536
#define MOST_GROWTH 3 /* A byte of Windows-1252 takes up to three in UTF-8. */
#define BYTE_ORDER_MARK 0xfeff

struct source {
    struct unpack *unpack;
    const char *path;
    unsigned unit_bytes; /* 1, 2 or 4; 0 until the first block is in. */
    bool big_endian;
    bool unicode_only;
    bool after_cr;
    bool at_end;
    unsigned long line; /* Where decoding stands. */
    size_t raw_size;
    size_t text_size;
    size_t text_given;
    uint8_t raw[RAW_SIZE];
    char text[RAW_SIZE * MOST_GROWTH];
};

static struct source *open_stream(FILE *file, const char *path, uint64_t size, struct fault *fault)
{
    if (!file) {
        fault_at(fault, path, 0, "%s", strerror(errno));
        return NULL;
    }
    struct unpack *unpack = unpack_open(file, path, size, fault);
    if (!unpack)
        return NULL;
    struct source *source = calloc(1, sizeof *source);
    if (!source) {
        unpack_close(unpack);
        fault_at(fault, path, 0, "out of memory");
        return NULL;
    }
    source->unpack = unpack;
    source->path = path;
    source->line = 1;
    return source;
}

struct source *source_open(const char *path, struct fault *fault)
{
    FILE *file = fopen(path, "rbe");
    struct stat status;
    bool sized = file && fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode);
    return open_stream(file, path, sized ? (uint64_t)status.st_size : 0, fault);
}

struct source *source_open_bytes(const char *path, const void *bytes, size_t size,
                                 struct fault *fault)
{
    return open_stream(fmemopen((void *)(size > 0 ? bytes : ""), size, "rb"), path, size, fault);
}

void source_close(struct source *source)
{
    if (source)
        unpack_close(source->unpack);
    free(source);
}

void source_demand_unicode(struct source *source)
{
    source->unicode_only = true;
}

/* Without a BOM, the zeros around the first character tell, as our formats begin with ASCII. */
static void detect_encoding(struct source *source)
{
    uint8_t head[4] = {1, 1, 1, 1};
    memcpy(head, source->raw, source->raw_size < sizeof head ? source->raw_size : sizeof head);
    bool little = (head[0] == 0xff && head[1] == 0xfe) || (head[0] != 0 && head[1] == 0);
    bool big = (head[0] == 0xfe && head[1] == 0xff) || head[0] == 0;
    bool wide = little ? head[2] == 0 && head[3] == 0 : head[0] == 0 && head[1] == 0;
    source->unit_bytes = wide ? 4 : little || big ? 2 : 1;
    source->big_endian = big;
}

static uint32_t unit_at(const struct source *source, size_t at)
{
    uint32_t unit = 0;
    for (unsigned i = 0; i < source->unit_bytes; i++)
        unit = unit << 8 | source->raw[at + (source->big_endian ? i : source->unit_bytes - 1 - i)];
    return unit;
}

/* Like the next, returns the character's length in the file, or 0 if there is none. */
static size_t decode_wide(const struct source *source, size_t at, uint32_t *code)
{
    size_t left = source->raw_size - at;
    if (left < source->unit_bytes)
        return 0;
    *code = unit_at(source, at);
    if (source->unit_bytes == 2 && *code >> 10 == 0xd800 >> 10 && left >= 4) {
        uint32_t low = unit_at(source, at + 2);
        *code = 0x10000 + ((*code & 0x3ff) << 10 | (low & 0x3ff));
        return low >> 10 == 0xdc00 >> 10 ? 4 : 0;
    }
    return utf8_is_character(*code) ? source->unit_bytes : 0;
}

static size_t decode_narrow(const struct source *source, size_t at, uint32_t *code)
{
    /* Windows-1252 differs from Unicode's first 256 codes only in the 32 from 0x80 on. */
    static const uint16_t windows[32] = {
        0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178,
    };
    size_t length = utf8_decode(source->raw + at, source->raw_size - at, code);
    if (length > 0 || source->unicode_only)
        return length;
    uint8_t byte = source->raw[at];
    *code = byte < 0xa0 ? windows[byte % 32] : byte;
    return 1;
}

static void put_character(struct source *source, uint32_t code)
{
    bool ends_crlf = code == '\n' && source->after_cr;
    source->after_cr = code == '\r';
    /* Files that were joined have a BOM in the middle too. */
    if (ends_crlf || code == BYTE_ORDER_MARK)
        return;
    if (code == '\r' || code == '\n') {
        code = '\n';
        source->line++;
    }
    source->text_size += utf8_encode(code, source->text + source->text_size);
}

/* Nearly all of a long trace passes here. */
static size_t copy_ascii(struct source *source, size_t at, size_t end)
{
    size_t length = 0;
    while (at + length < end && source->raw[at + length] > '\r' && source->raw[at + length] < 0x80)
        length++;
    memcpy(source->text + source->text_size, source->raw + at, length);
    source->text_size += length;
    source->after_cr = source->after_cr && length == 0;
    return length;
}

static bool decode_block(struct source *source, struct fault *fault)
{
    /* The last bytes may be part of a character, and wait for the next block. */
    size_t end = source->at_end ? source->raw_size : source->raw_size - UTF8_MAX_BYTES;
    bool narrow = source->unit_bytes == 1;
    size_t at = 0;
    while ((at += narrow ? copy_ascii(source, at, end) : 0) < end) {
        uint32_t code = 0;
        size_t length = narrow ? decode_narrow(source, at, &code) : decode_wide(source, at, &code);
        if (length == 0)
            return fault_at(fault, source->path, source->line,
                            "this line's encoding is not valid UTF-%u; save the file as UTF-8",
                            8 * source->unit_bytes);
        if (code == 0)
            return fault_at(fault, source->path, source->line, "a NUL byte: this is no text file");
        put_character(source, code);
        at += length;
    }
    source->raw_size -= at;
    memmove(source->raw, source->raw + at, source->raw_size);
    return true;
}

/* Leaves text to give, unless the file has ended. */
static bool fill(struct source *source, struct fault *fault)
{
    while (source->text_given == source->text_size && !source->at_end) {
        ssize_t count = unpack_read(source->unpack, source->raw + source->raw_size,
                                    RAW_SIZE - source->raw_size, fault);
        if (count < 0)
            return false;
        source->raw_size += (size_t)count;
        source->at_end = source->raw_size < RAW_SIZE;
        source->text_given = source->text_size = 0;
        if (source->unit_bytes == 0)
            detect_encoding(source);
        if (!decode_block(source, fault))
            return false;
    }
    return true;
}

ssize_t source_read(struct source *source, char *buffer, size_t size, struct fault *fault)
{
    if (!fill(source, fault))
        return -1;
    size_t left = source->text_size - source->text_given;
    size_t count = left < size ? left : size;
    memcpy(buffer, source->text + source->text_given, count);
    source->text_given += count;
    return (ssize_t)count;
}

char *source_read_all(struct source *source, size_t max_bytes, size_t *size, struct fault *fault)
{
    char *all = NULL;
    size_t room = 0;
    *size = 0;
    while (fill(source, fault)) {
        size_t count = source->text_size - source->text_given;
        if (count > max_bytes - *size) {
            fault_at(fault, source->path, source->line,
                     "the file is too large: the limit is %zu bytes", max_bytes);
            break;
        }
        size_t needed = *size + count + 1;
        char *grown = all;
        if (needed > room) {
            room = needed + (needed < max_bytes / 2 ? needed : max_bytes + 1 - needed);
            grown = realloc(all, room);
        }
        if (!grown) {
            fault_at(fault, source->path, 0, "out of memory");
            break;
        }
        all = grown;
        memcpy(all + *size, source->text + source->text_given, count);
        source->text_given += count;
        *size += count;
        all[*size] = '\0';
        if (source->at_end)
            return all;
    }
    free(all);
    return NULL;
}

int source_first_byte(struct source *source, struct fault *fault)
{
    if (!fill(source, fault))
        return -1;
    for (size_t i = source->text_given; i < source->text_size; i++)
        if (!strchr(" \t\n", source->text[i]))
            return (unsigned char)source->text[i];
    return 0;
}

const char *source_path(const struct source *source)
{
    return source->path;
}

double source_progress(const struct source *source)
{
    return unpack_progress(source->unpack);
}
