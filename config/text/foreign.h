/* Binary files that people give in the place of a map or a trace, and how to convert each. */
#ifndef CONFIG_TEXT_FOREIGN_H
#define CONFIG_TEXT_FOREIGN_H

#include "config/text/fault.h"

#include <stddef.h>

/* False, with the way out, if a file that begins with these bytes is one of them. */
bool foreign_check(const char *path, const void *head, size_t size, struct fault *fault);

#endif
