#include "config/text/unpack.h"

#include "lib/base/util.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#define GZIP_MAGIC "\x1f\x8b"
#define GZIP_ONLY 16 /* Added to zlib's window bits. */

struct unpack {
    FILE *file;
    const char *path;
    uint64_t size;
    uint64_t bytes_read;
    bool gzipped;
    bool within_member;
    z_stream stream; /* next_in and avail_in say what is left of `block`, gzipped or not. */
    uint8_t block[65536];
};

static bool refill(struct unpack *unpack, struct fault *fault)
{
    size_t count = fread(unpack->block, 1, sizeof unpack->block, unpack->file);
    if (ferror(unpack->file))
        return fault_at(fault, unpack->path, 0, "%s", strerror(errno));
    unpack->bytes_read += count;
    unpack->stream.next_in = unpack->block;
    unpack->stream.avail_in = (uInt)count;
    return true;
}

static bool begins_with(const struct unpack *unpack, const char *magic)
{
    size_t length = strlen(magic);
    return unpack->stream.avail_in >= length && memcmp(unpack->block, magic, length) == 0;
}

static bool detect_packing(struct unpack *unpack, struct fault *fault)
{
    static const struct {
        const char *magic;
        const char *what;
    } others[] = {
        {"PK\x03\x04", "a zip archive or a workbook"},
        {"\xfd\x37zXZ", "packed with xz"},
        {"BZh91AY", "packed with bzip2"},
        {"\x28\xb5\x2f\xfd", "packed with zstd"},
    };
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (begins_with(unpack, others[i].magic))
            return fault_at(fault, unpack->path, 1, "this is %s; give plain text or gzip",
                            others[i].what);
    if (!begins_with(unpack, GZIP_MAGIC))
        return true;
    unpack->gzipped = inflateInit2(&unpack->stream, MAX_WBITS + GZIP_ONLY) == Z_OK;
    return unpack->gzipped || fault_at(fault, unpack->path, 0, "out of memory");
}

struct unpack *unpack_open(FILE *file, const char *path, uint64_t size, struct fault *fault)
{
    struct unpack *unpack = calloc(1, sizeof *unpack);
    if (!unpack) {
        fclose(file);
        fault_at(fault, path, 0, "out of memory");
        return NULL;
    }
    unpack->file = file;
    unpack->path = path;
    unpack->size = size;
    if (refill(unpack, fault) && detect_packing(unpack, fault))
        return unpack;
    unpack_close(unpack);
    return NULL;
}

void unpack_close(struct unpack *unpack)
{
    if (!unpack)
        return;
    if (unpack->gzipped)
        inflateEnd(&unpack->stream);
    fclose(unpack->file);
    free(unpack);
}

static void copy_some(z_stream *stream)
{
    uInt count = stream->avail_in < stream->avail_out ? stream->avail_in : stream->avail_out;
    memcpy(stream->next_out, stream->next_in, count);
    stream->next_in += count;
    stream->avail_in -= count;
    stream->next_out += count;
    stream->avail_out -= count;
}

/* A gzip file is any number of members, one after another, and perhaps a padding of zeros. */
static bool inflate_some(struct unpack *unpack, struct fault *fault)
{
    z_stream *stream = &unpack->stream;
    if (!unpack->within_member && *stream->next_in == 0) {
        stream->next_in++;
        stream->avail_in--;
        return true;
    }
    int result = inflate(stream, Z_NO_FLUSH);
    unpack->within_member = result != Z_STREAM_END;
    if (result == Z_STREAM_END)
        result = inflateReset(stream);
    if (result == Z_BUF_ERROR)
        return fault_at(fault, unpack->path, 0, "the gzip data is cut short");
    return result == Z_OK || fault_at(fault, unpack->path, 0, "the gzip data is damaged: %s",
                                      stream->msg ? stream->msg : zError(result));
}

ssize_t unpack_read(struct unpack *unpack, uint8_t *buffer, size_t size, struct fault *fault)
{
    z_stream *stream = &unpack->stream;
    stream->next_out = buffer;
    stream->avail_out = (uInt)size;
    while (stream->avail_out > 0) {
        if (stream->avail_in == 0 && !refill(unpack, fault))
            return -1;
        if (stream->avail_in == 0 && !unpack->within_member)
            break;
        if (!unpack->gzipped)
            copy_some(stream);
        else if (!inflate_some(unpack, fault))
            return -1;
    }
    return (ssize_t)(size - stream->avail_out);
}

double unpack_progress(const struct unpack *unpack)
{
    if (unpack->size == 0)
        return 0;
    return lesser((double)(unpack->bytes_read - unpack->stream.avail_in) / (double)unpack->size, 1);
}
