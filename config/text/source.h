/*
 * A text file as people save it, streamed as clean UTF-8 in constant memory.
 *
 * It unpacks gzip, drops a BOM, decodes UTF-16 and UTF-32 (with or without a BOM), reads bytes that
 * are not UTF-8 as Windows-1252, and turns CRLF and CR into LF. A NUL is a fault: that is no text.
 */
#ifndef CONFIG_TEXT_SOURCE_H
#define CONFIG_TEXT_SOURCE_H

#include "config/text/fault.h"

#include <stddef.h>
#include <sys/types.h>

struct source;

/* NULL on a fault. `path` must outlive the source, and may name a pipe. */
struct source *source_open(const char *path, struct fault *fault);

/* Reads a copy of `bytes` in the place of the file. */
struct source *source_open_bytes(const char *path, const void *bytes, size_t size,
                                 struct fault *fault);

void source_close(struct source *source);

/* Makes a legacy encoding a fault, for formats that allow none. Call it before any read. */
void source_demand_unicode(struct source *source);

/* Up to `size` bytes, which may end within a character. 0 at the end, and -1 on a fault. */
ssize_t source_read(struct source *source, char *buffer, size_t size, struct fault *fault);

/* The rest, with a NUL after it, for the caller to free. NULL on a fault, or past max_bytes. */
char *source_read_all(struct source *source, size_t max_bytes, size_t *size, struct fault *fault);

/*
 * The first byte that is not white space, to tell formats apart: call it before any read. It
 * consumes nothing. 0 if the first 16 KiB have none, and -1 on a fault.
 */
int source_first_byte(struct source *source, struct fault *fault);

const char *source_path(const struct source *source);

/* How much of the file has been read, from 0 to 1. 0 for a pipe. */
double source_progress(const struct source *source);

#endif
