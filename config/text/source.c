#include "config/text/source.h"

#include "config/text/foreign.h"
#include "lib/base/util.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <unistr.h>
#include <zlib.h>

#define RAW_SIZE 65536
#define MOST_GROWTH 3 /* A byte of Windows-1252 takes up to three in UTF-8. */
#define LONGEST_CHARACTER 4

struct source {
    gzFile file;
    const char *path;
    off_t size;       /* 0 for a pipe. */
    const char *wide; /* The name of the encoding, if that is UTF-16 or UTF-32. */
    iconv_t decoder;  /* From that, or else from Windows-1252. */
    bool unicode_only;
    bool after_cr;
    bool at_end;
    unsigned long line; /* Where decoding stands. */
    size_t raw_size;
    const char *next; /* What is left to give of `text`. */
    size_t left;
    char raw[RAW_SIZE];
    char text[RAW_SIZE * MOST_GROWTH + 1];
};

static bool read_raw(struct source *source, struct fault *fault)
{
    size_t room = RAW_SIZE - source->raw_size;
    source->raw_size += gzfread(source->raw + source->raw_size, 1, room, source->file);
    int error = Z_OK;
    const char *cause = gzerror(source->file, &error);
    const char *named = strstr(cause, ">: "); /* zlib calls the file <fd:3>. */
    if (error == Z_BUF_ERROR)
        return fault_at(fault, source->path, 0, "the gzip data is cut short");
    return error == Z_OK || fault_at(fault, source->path, 0, "%s%s",
                                     error == Z_DATA_ERROR ? "the gzip data is damaged: " : "",
                                     named ? named + 3 : cause);
}

/* Without a BOM, the zeros around the first character tell, as our formats begin with ASCII. */
static const char *wide_encoding(const char *bytes, size_t size)
{
    uint8_t head[4] = {1, 1, 1, 1};
    memcpy(head, bytes, size < sizeof head ? size : sizeof head);
    if ((head[0] == 0xff && head[1] == 0xfe) || (head[0] != 0 && head[1] == 0))
        return head[2] == 0 && head[3] == 0 ? "UTF-32LE" : "UTF-16LE";
    if ((head[0] == 0xfe && head[1] == 0xff) || head[0] == 0)
        return head[1] == 0 ? "UTF-32BE" : "UTF-16BE";
    return NULL;
}

/* Owns `fd`, which is -1 after a failure that errno names. */
static struct source *open_descriptor(int fd, const char *path, struct fault *fault)
{
    struct stat status;
    struct source *source = fd >= 0 && fstat(fd, &status) == 0 ? calloc(1, sizeof *source) : NULL;
    if (!source || !(source->file = gzdopen(fd, "rb"))) {
        fault_at(fault, path, 0, "%s", strerror(errno));
        if (fd >= 0)
            close(fd);
        free(source);
        return NULL;
    }
    source->path = path;
    source->size = S_ISREG(status.st_mode) ? status.st_size : 0;
    source->line = 1;
    if (read_raw(source, fault) && foreign_check(path, source->raw, source->raw_size, fault)) {
        source->wide = wide_encoding(source->raw, source->raw_size);
        source->decoder = iconv_open("UTF-8", source->wide ? source->wide : "CP1252");
        /* A small system may lack iconv's modules, and can still read UTF-8. */
        source->unicode_only = (intptr_t)source->decoder == -1;
        if (!source->unicode_only || !source->wide)
            return source;
        fault_at(fault, path, 1, "this system can't read %s; save the file as UTF-8", source->wide);
    }
    gzclose(source->file);
    free(source);
    return NULL;
}

struct source *source_open(const char *path, struct fault *fault)
{
    return open_descriptor(open(path, O_RDONLY | O_CLOEXEC), path, fault);
}

struct source *source_open_bytes(const char *path, const void *bytes, size_t size,
                                 struct fault *fault)
{
    int fd = memfd_create("text", MFD_CLOEXEC);
    if (fd >= 0 && pwrite(fd, bytes, size, 0) != (ssize_t)size) {
        close(fd);
        fd = -1;
    }
    return open_descriptor(fd, path, fault);
}

void source_close(struct source *source)
{
    if (!source)
        return;
    if ((intptr_t)source->decoder != -1)
        iconv_close(source->decoder);
    gzclose(source->file);
    free(source);
}

void source_demand_unicode(struct source *source)
{
    source->unicode_only = true;
}

/* Moves raw bytes to the text, up to a bad character or a cut one. Returns the text's end. */
static char *decode(struct source *source)
{
    char *in = source->raw;
    char *out = source->text;
    size_t *left = &source->raw_size;
    size_t room = sizeof source->text;
    if (source->wide)
        iconv(source->decoder, &in, left, &out, &room);
    while (!source->wide) {
        const char *bad = (const char *)u8_check((const uint8_t *)in, *left);
        size_t count = bad ? (size_t)(bad - in) : *left;
        out = mempcpy(out, in, count);
        in += count;
        *left -= count;
        if (*left < (source->at_end ? 1 : LONGEST_CHARACTER) || source->unicode_only)
            break;
        if (iconv(source->decoder, &(char *){in}, &(size_t){1}, &out, &room) == (size_t)-1)
            out = stpcpy(out, "\uFFFD");
        in++, --*left;
    }
    memmove(source->raw, in, *left);
    return out;
}

/* Mends the line ends and counts them, and drops each BOM: files that were joined have several. */
static bool tidy(struct source *source, const char *end, struct fault *fault)
{
    const char *in = source->text;
    char *out = source->text;
    while (in < end && *in) {
        size_t count = 1 + strcspn(in + 1, "\r\n\xef");
        size_t dropped = strncmp(in, "\uFEFF", 3) == 0 ? 3 : *in == '\n' && source->after_cr;
        memmove(out, in + dropped, count - dropped);
        source->after_cr = *in == '\r' && count == 1;
        if (!dropped && (*out == '\r' || *out == '\n')) {
            *out = '\n';
            source->line++;
        }
        out += count - dropped;
        in += count;
    }
    source->next = source->text;
    source->left = (size_t)(out - source->text);
    *out = '\0';
    return in == end ||
           fault_at(fault, source->path, source->line, "a NUL byte: this is no text file");
}

/* Leaves text to give, unless the file has ended. */
static bool fill(struct source *source, struct fault *fault)
{
    while (source->left == 0 && !source->at_end) {
        if (!read_raw(source, fault))
            return false;
        source->at_end = source->raw_size < RAW_SIZE;
        char *end = decode(source);
        *end = '\0';
        if (!tidy(source, end, fault))
            return false;
        if (source->raw_size >= (source->at_end ? 1 : LONGEST_CHARACTER))
            return fault_at(fault, source->path, source->line,
                            "this line's encoding is not valid %.6s; save the file as UTF-8",
                            source->wide ? source->wide : "UTF-8");
    }
    return true;
}

ssize_t source_read(struct source *source, char *buffer, size_t size, struct fault *fault)
{
    if (!fill(source, fault))
        return -1;
    size_t count = source->left < size ? source->left : size;
    memcpy(buffer, source->next, count);
    source->next += count;
    source->left -= count;
    return (ssize_t)count;
}

char *source_read_all(struct source *source, size_t max_bytes, size_t *size, struct fault *fault)
{
    char *all = NULL;
    size_t room = 0;
    *size = 0;
    for (ssize_t count = 0; count >= 0; *size += (size_t)count) {
        if (*size > max_bytes) {
            fault_at(fault, source->path, source->line,
                     "the file is too large: the limit is %zu bytes", max_bytes);
            break;
        }
        if (*size == room) {
            room = room < max_bytes / 2 ? 2 * room + 1 : max_bytes + 1;
            char *grown = realloc(all, room);
            if (!grown) {
                fault_at(fault, source->path, 0, "out of memory");
                break;
            }
            all = grown;
        }
        all[*size] = '\0';
        if ((count = source_read(source, all + *size, room - *size, fault)) == 0)
            return all;
    }
    free(all);
    return NULL;
}

int source_first_byte(struct source *source, struct fault *fault)
{
    return fill(source, fault) ? (unsigned char)source->next[strspn(source->next, " \t\n")] : -1;
}

const char *source_path(const struct source *source)
{
    return source->path;
}

double source_progress(const struct source *source)
{
    return source->size > 0 ? lesser((double)gzoffset(source->file) / (double)source->size, 1) : 0;
}
