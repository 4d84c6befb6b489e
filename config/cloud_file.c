#include "config/cloud_file.h"

#include "config/text/source.h"
#include "perception/points/formats.h"

#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

static bool is_kitti(const char *path)
{
    return !fnmatch("*.bin?(.gz)", path, FNM_CASEFOLD | FNM_EXTMATCH);
}

bool cloud_file_is_named(const char *path)
{
    return !fnmatch("*.@(bin|pcd)?(.gz)", path, FNM_CASEFOLD | FNM_EXTMATCH);
}

static uint8_t *read_all(const char *path, size_t *size, struct fault *fault)
{
    gzFile file = gzopen(path, "rbe");
    uint8_t *bytes = NULL;
    const char *cause = file ? NULL : strerror(errno);
    *size = 0;
    for (size_t room = (size_t)2 << 20; !cause; room *= 2) {
        uint8_t *grown = realloc(bytes, room + 1);
        bytes = grown ? grown : bytes;
        int got = grown ? gzread(file, bytes + *size, (unsigned)(room + 1 - *size)) : -1;
        int error = Z_ERRNO;
        if (grown)
            gzerror(file, &error);
        *size += got > 0 ? (size_t)got : 0;
        if (error != Z_OK)
            cause = error == Z_ERRNO ? strerror(errno) : "its gzip stream is damaged or cut short";
        else if (*size > CLOUD_MAX_FILE)
            cause = "it is larger than 128 MiB";
        else if (*size <= room)
            break;
    }
    if (file)
        gzclose(file);
    if (!cause)
        return bytes;
    free(bytes);
    fault_at(fault, path, 0, "%s", cause);
    return NULL;
}

/* A PCD's header is ASCII, so a NUL among its first bytes means UTF-16 or UTF-32. */
static uint8_t *as_utf8(const char *path, uint8_t *bytes, size_t *size, struct fault *fault)
{
    if (*size < 4 || !memchr(bytes, 0, 4))
        return bytes;
    struct source *source = source_open_bytes(path, bytes, *size, fault);
    free(bytes);
    if (!source)
        return NULL;
    char *text = source_read_all(source, CLOUD_MAX_FILE, size, fault);
    source_close(source);
    return (uint8_t *)text;
}

bool cloud_file_load(const char *path, struct cloud *cloud, struct fault *fault)
{
    size_t size = 0;
    uint8_t *bytes = read_all(path, &size, fault);
    if (bytes && !is_kitti(path))
        bytes = as_utf8(path, bytes, &size, fault);
    if (!bytes)
        return false;
    struct cloud_fault found;
    bool read = (is_kitti(path) ? kitti_read : pcd_read)(bytes, size, cloud, &found);
    free(bytes);
    return read || fault_at(fault, path, found.line, "%s", found.cause);
}
