#include "config/text/fault.h"

#include "config/text/utf8.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* A quoted text may hold terminal escapes, or be cut within a character. */
static void make_printable(char *text)
{
    const char *end = text + strlen(text);
    while (text < end) {
        uint32_t code = 0;
        size_t length = utf8_decode(text, (size_t)(end - text), &code);
        if (length == 0 || utf8_is_control(code)) {
            length = 1;
            *text = '?';
        }
        text += length;
    }
}

bool fault_at(struct fault *fault, const char *path, unsigned long line, const char *format, ...)
{
    /* Written aside first, so that an argument may be the fault's old text. */
    struct fault made;
    int used = 0;
    if (path && line > 0)
        used = snprintf(made.text, sizeof made.text, "%.1024s:%lu: ", path, line);
    else if (path)
        used = snprintf(made.text, sizeof made.text, "%.1024s: ", path);

    va_list arguments;
    va_start(arguments, format);
    vsnprintf(made.text + used, sizeof made.text - (size_t)used, format, arguments);
    va_end(arguments);
    make_printable(made.text);
    *fault = made;
    return false;
}
