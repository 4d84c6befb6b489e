#include "proto/report/members.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define CHUNK_SIZE 16384

/* Holds the copies of names, texts and metrics, which never move. */
struct chunk {
    struct chunk *next;
    size_t used;
    size_t size;
    _Alignas(8) char bytes[];
};

struct writer {
    enum writer_format format;
    bool failed;
    struct report_member *members;
    size_t count;
    size_t capacity;
    size_t open[WRITER_MAX_DEPTH];
    size_t depth;
    const struct metric *next_metric;
    struct chunk *chunks;
};

void *writer_scratch(struct writer *writer, size_t size)
{
    if (!writer)
        return NULL;
    size = (size + 7) / 8 * 8;
    struct chunk *chunk = writer->chunks;
    if (!chunk || size > chunk->size - chunk->used) {
        chunk = malloc(sizeof *chunk + size + CHUNK_SIZE);
        if (!chunk) {
            writer->failed = true;
            return NULL;
        }
        *chunk = (struct chunk){.next = writer->chunks, .size = size + CHUNK_SIZE};
        writer->chunks = chunk;
    }
    chunk->used += size;
    return chunk->bytes + chunk->used - size;
}

/* The length of the sound UTF-8 sequence there, or 0. */
static size_t sequence_length(const uint8_t *at)
{
    if (at[0] < 0x80)
        return 1;
    if (at[0] < 0xc2 || at[0] > 0xf4)
        return 0;
    size_t length = at[0] < 0xe0 ? 2 : at[0] < 0xf0 ? 3 : 4;
    uint8_t least = at[0] == 0xe0 ? 0xa0 : at[0] == 0xf0 ? 0x90 : 0x80;
    uint8_t most = at[0] == 0xed ? 0x9f : at[0] == 0xf4 ? 0x8f : 0xbf;
    if (at[1] < least || at[1] > most)
        return 0;
    for (size_t i = 2; i < length; i++)
        if (at[i] >> 6 != 2)
            return 0;
    return length;
}

static const char *copy_text(struct writer *writer, const char *text)
{
    size_t size = text ? strlen(text) + 1 : 1;
    char *copy = size > 1 ? writer_scratch(writer, size) : NULL;
    if (!copy)
        return "";
    memcpy(copy, text, size);
    for (char *at = copy; *at;) {
        size_t length = sequence_length((const uint8_t *)at);
        if (length == 0)
            *at++ = '?';
        at += length;
    }
    return copy;
}

static bool add(struct writer *writer, enum member_type type, const char *name, const char *text)
{
    if (!writer || writer->failed)
        return false;
    if (writer->count == writer->capacity) {
        size_t capacity = 2 * writer->capacity + 64;
        struct report_member *members = reallocarray(writer->members, capacity, sizeof *members);
        if (!members) {
            writer->failed = true;
            return false;
        }
        writer->members = members;
        writer->capacity = capacity;
    }
    writer->members[writer->count++] = (struct report_member){.type = type,
                                                              .span = 1,
                                                              .name = copy_text(writer, name),
                                                              .text = copy_text(writer, text),
                                                              .metric = writer->next_metric};
    writer->next_metric = NULL;
    return true;
}

static void begin(struct writer *writer, enum member_type type, const char *name)
{
    if (!add(writer, type, name, NULL))
        return;
    assert(writer->depth < WRITER_MAX_DEPTH);
    writer->open[writer->depth++] = writer->count - 1;
}

struct writer *writer_new(enum writer_format format)
{
    struct writer *writer = calloc(1, sizeof *writer);
    if (writer)
        writer->format = format;
    write_object(writer, NULL);
    return writer;
}

enum writer_format writer_format(const struct writer *writer)
{
    return writer ? writer->format : WRITER_TEXT;
}

static char *render(const struct writer *writer, size_t *size)
{
    char *output = NULL;
    FILE *out = open_memstream(&output, size);
    if (!out)
        return NULL;
    if (writer->format == WRITER_TEXT)
        render_text(writer->members, out);
    else if (writer->format == WRITER_JSON)
        render_json(writer->members, out);
    else
        render_metrics(writer->members, out);
    if (ftell(out) == 0)
        fputc('\n', out);
    bool failed = ferror(out);
    if (fclose(out) != 0 || failed) {
        free(output);
        return NULL;
    }
    return output;
}

char *writer_finish(struct writer *writer, size_t *size)
{
    if (!writer)
        return NULL;
    write_end(writer);
    assert(writer->failed || writer->depth == 0);
    size_t ignored;
    char *output = writer->failed ? NULL : render(writer, size ? size : &ignored);
    while (writer->chunks) {
        struct chunk *next = writer->chunks->next;
        free(writer->chunks);
        writer->chunks = next;
    }
    free(writer->members);
    free(writer);
    return output;
}

void write_object(struct writer *writer, const char *name)
{
    begin(writer, MEMBER_OBJECT, name);
}

void write_list(struct writer *writer, const char *name)
{
    begin(writer, MEMBER_LIST, name);
}

void write_end(struct writer *writer)
{
    if (!writer || writer->failed)
        return;
    assert(writer->depth > 0);
    size_t first = writer->open[--writer->depth];
    writer->members[first].span = writer->count - first;
}

void write_uint(struct writer *writer, const char *name, uint64_t value)
{
    char text[24];
    snprintf(text, sizeof text, "%" PRIu64, value);
    add(writer, MEMBER_NUMBER, name, text);
}

void write_bool(struct writer *writer, const char *name, bool value)
{
    add(writer, MEMBER_BOOL, name, value ? "true" : "false");
}

void write_null(struct writer *writer, const char *name)
{
    add(writer, MEMBER_NULL, name, "null");
}

void write_real(struct writer *writer, const char *name, double value, int decimals)
{
    if (!isfinite(value)) {
        write_null(writer, name);
        return;
    }
    char text[48];
    if ((size_t)snprintf(text, sizeof text, "%.*f", decimals, value) >= sizeof text)
        snprintf(text, sizeof text, "%.17g", value);
    bool negative_zero = text[0] == '-' && text[strspn(text, "-0.")] == '\0';
    add(writer, MEMBER_NUMBER, name, text + negative_zero);
}

void write_string(struct writer *writer, const char *name, const char *value)
{
    if (value)
        add(writer, MEMBER_STRING, name, value);
    else
        write_null(writer, name);
}

void write_metric(struct writer *writer, const struct metric *metric)
{
    struct metric *copy = writer_scratch(writer, sizeof *copy);
    if (!copy)
        return;
    *copy = *metric;
    copy->name = copy_text(writer, metric->name);
    copy->help = copy_text(writer, metric->help);
    copy->label = copy_text(writer, metric->label);
    writer->next_metric = copy;
}

void write_counter(struct writer *writer, const char *name, uint64_t value, const char *metric,
                   const char *help)
{
    write_metric(writer, &(struct metric){.name = metric, .type = METRIC_COUNTER, .help = help});
    write_uint(writer, name, value);
}

void write_gauge(struct writer *writer, const char *name, uint64_t value, const char *metric,
                 const char *help)
{
    write_metric(writer, &(struct metric){.name = metric, .type = METRIC_GAUGE, .help = help});
    write_uint(writer, name, value);
}
