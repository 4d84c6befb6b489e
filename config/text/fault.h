/* What is wrong with a user's file, and where. */
#ifndef CONFIG_TEXT_FAULT_H
#define CONFIG_TEXT_FAULT_H

#include <stdbool.h>

struct fault {
    char text[1536]; /* "FILE:LINE: cause", on one line, without control characters. */
};

/*
 * Always returns false, for `return fault_at(...)`. Lines count from 1. A line of 0 is left out,
 * and so is a NULL path. Quote a user's text with a bound, as in '%.60s'.
 */
bool fault_at(struct fault *fault, const char *path, unsigned long line, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

#endif
