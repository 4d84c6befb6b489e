/* A file's bytes, unpacked if it is gzipped. The first stage of a source. */
#ifndef CONFIG_TEXT_UNPACK_H
#define CONFIG_TEXT_UNPACK_H

#include "config/text/fault.h"

#include <stdint.h>
#include <stdio.h>
#include <sys/types.h>

struct unpack;

/* Owns `file` from here on, also on a fault. `size` is 0 if it is unknown. */
struct unpack *unpack_open(FILE *file, const char *path, uint64_t size, struct fault *fault);
void unpack_close(struct unpack *unpack);

/* Gives fewer than `size` bytes only at the end. -1 on a fault. */
ssize_t unpack_read(struct unpack *unpack, uint8_t *buffer, size_t size, struct fault *fault);

/* From 0 to 1. */
double unpack_progress(const struct unpack *unpack);

#endif
